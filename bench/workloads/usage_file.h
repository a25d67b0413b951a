#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "bench/harness/servers.h"

namespace arbiter::bench {

/// A file with a request from each actor, in random order, which writes three of that actor's keys.
/// It must be the only client of its network.
class UsageFile {
 public:
  static constexpr size_t kActors = 100'000;

  static std::string rules();
  static Result<UsageFile> create(const std::filesystem::path& folder);

  /// Times the whole process of `arbiter admit --file`. Each request must be admitted.
  Result<Timing> admit(const Server& arbiterd);

  /// Checks the ledger's length, and the three keys of a sample of the actors.
  Status audit(const Server& arbiterd) const;

 private:
  std::filesystem::path path_;
  std::vector<int64_t> tokens_by_actor_;
  int64_t times_admitted_ = 0;
};

}  // namespace arbiter::bench
