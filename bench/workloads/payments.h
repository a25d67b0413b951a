#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bench/harness/servers.h"
#include "bench/workloads/agents.h"

namespace arbiter::bench {

/// Random agents pay one another through a contract. Each call must succeed, with a receipt. It
/// must outlive its traffic, and be the only client of its network.
class Payments {
 public:
  static std::string rules();

  /// Deploys the contract, and gives each agent its funds.
  Status open(const Server& arbiterd);
  Traffic stream(int requests_per_message);

  /// Checks that a sample of the balances is what was paid, and verifies a sample of the receipts.
  Status audit(const Server& arbiterd) const;

 private:
  Random random_;
  std::vector<int64_t> balances_;
  std::vector<std::string> sampled_receipts_;
};

}  // namespace arbiter::bench
