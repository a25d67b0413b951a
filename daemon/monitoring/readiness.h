#pragma once

#include <string>

#include "daemon/replica/replica_status.h"

namespace arbiter::daemon {

/// How long a round that is known of may go without its certificate here.
inline constexpr int64_t kMaxCertificateWaitMs = 5000;
/// So far behind, there is no need to wait that long to tell.
inline constexpr uint64_t kMaxReadyLagRounds = 1024;

/// The last round that peers say is certified. Of what arbiters in touch say, it passes over as
/// many of the highest as may be lies, so that no faulty arbiter can make the others look late.
uint64_t certified_elsewhere(const ReplicaStatus& status);

/// Judges whether callers should be sent here. For one thread, which looks every so often.
class Readiness {
 public:
  struct Rounds {
    uint64_t head_id = 0;
    uint64_t certified_id = 0;
  };

  /// Empty when it is ready.
  std::string obstacle(const ReplicaStatus& status, Rounds rounds, int64_t steady_ms);

 private:
  bool keeps_up(uint64_t known_id, uint64_t certified_id, int64_t steady_ms);

  uint64_t awaited_id_ = 0;
  int64_t awaited_since_ms_ = 0;
  bool is_late_ = false;
};

}  // namespace arbiter::daemon
