#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bench/harness/servers.h"
#include "bench/workloads/agents.h"

namespace arbiter::v1 {
class Decision;
class Request;
}  // namespace arbiter::v1

namespace arbiter::bench {

class CallerKeys;

enum class RequestIds : uint8_t { kNone, kUnique };
enum class Agents : uint8_t { kAtRandom, kInTurn };
enum class Transport : uint8_t { kCalls, kStream };

/// Random agents spend from token budgets, in requests of about 200 bytes. Each must be admitted
/// with a receipt. It must outlive its traffic, and be the only client of its network.
class TokenQuota {
 public:
  static std::string rules();

  /// A network of signed callers needs `keys`, which must outlive this.
  explicit TokenQuota(CallerKeys* keys = nullptr, size_t agents = kAgentCount)
      : keys_(keys), spent_by_agent_(agents) {}

  Traffic calls(RequestIds ids);
  Traffic stream(int requests_per_message, Agents order = Agents::kAtRandom);
  /// Dry runs, which spend nothing.
  Traffic checks();
  /// Exactly `count` messages of one request each. All are signed now, before any clock starts.
  Result<Traffic> signed_one_by_one(size_t count, Transport transport);

  uint64_t sent() const { return sent_; }

  /// Checks that the ledger and the state hold all that was sent, that a sample of the receipts
  /// verifies offline, and that the budget is enforced. Call it once, after all traffic.
  Status audit(const Server& arbiterd) const;

 private:
  /// Gives the agent.
  size_t fill_next(v1::Request& request, RequestIds ids, Agents order = Agents::kAtRandom);
  Status check(const v1::Decision& decision);

  CallerKeys* keys_;
  Random random_;
  uint64_t sent_ = 0;
  std::vector<int64_t> spent_by_agent_;
  std::vector<std::string> sampled_receipts_;
};

}  // namespace arbiter::bench
