#include "daemon/counters/counters.h"

#include <algorithm>

#include "engine/contracts/report_summary.h"

namespace arbiter::daemon {

void LatencyHistogram::observe(int64_t duration_us, uint64_t times) {
  const auto* bound =
      std::lower_bound(kLatencyBoundsUs.begin(), kLatencyBoundsUs.end(), duration_us);
  buckets[bound - kLatencyBoundsUs.begin()].add(times);
  sum_us.add(duration_us * times);
}

void Counters::count_round(std::span<const ledger::Entry> entries) {
  rounds.add();
  for (auto run = entries.begin(); run != entries.end();) {
    const kappa::Reason reason = run->outcome.reason;
    const auto end = std::find_if(run, entries.end(), [reason](const ledger::Entry& entry) {
      return entry.outcome.reason != reason;
    });
    decisions[static_cast<uint8_t>(reason)].add(end - run);
    run = end;
  }
  for (const ledger::Entry& entry : entries) {
    if (entry.outcome.report.empty()) continue;
    const contracts::ReportSummary report = contracts::summarise_report(entry.outcome.report);
    (report.has_failed ? contract_failures : contract_successes).add();
    contract_gas.add(report.gas_used);
  }
}

Counters& counters() {
  static constinit Counters all;
  return all;
}

}  // namespace arbiter::daemon
