#pragma once

#include <string>
#include <vector>

#include "bench/harness/watchers.h"
#include "bench/workloads/payments.h"
#include "bench/workloads/token_quota.h"

namespace arbiter::bench {

/// Something of all that an arbiter does in service, in portions of a second. Answers are checked.
class MixedLoad {
 public:
  static std::string rules();

  /// Both must outlive this.
  MixedLoad(const Server& arbiterd, const Watchers& watchers)
      : arbiterd_(arbiterd), watchers_(watchers) {}

  /// Deploys the contract, and registers the fold.
  Status open();
  Status send_portion(int second);
  Status audit() const { return payments_.audit(arbiterd_); }

 private:
  Status decide(const Connection& connection);
  Status read(const Connection& connection);
  Status use_http_and_the_ledger() const;
  Status prove_and_change_rules(int second) const;
  /// Runs `arbiter` against the daemon, and gives its output.
  Result<std::string> command(std::vector<std::string> arguments) const;
  Result<uint64_t> entries() const;

  const Server& arbiterd_;
  const Watchers& watchers_;
  TokenQuota quota_;
  Payments payments_;
  Random random_;
};

}  // namespace arbiter::bench
