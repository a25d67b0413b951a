#include "cli/output/query_report.h"

#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"

namespace arbiter::cli {
namespace {

Status print_value(const QueryAnswer& answer) {
  ARBITER_TRY(print_line(readable(answer.value)));
  if (!answer.proof) return {};
  ARBITER_TRY(print_line(fmt::format("  round {}, state root {}", answer.round_id.value_or(0),
                                     codec::to_hex(answer.proof->state_root))));
  for (const ledger::ProvedKey& read : answer.proof->reads) {
    ARBITER_TRY(
        print_line(fmt::format("  proof of {}: key {}", read.value.empty() ? "absence" : "presence",
                               codec::to_hex(read.key))));
  }
  return print_line("With --json, this prints the proofs for `arbiter verify` to check.");
}

}  // namespace

Result<ExitStatus> report_query(const QueryAnswer& answer, bool json) {
  if (json) {
    ARBITER_TRY(print_json(json_line(answer)));
  } else if (answer.reason.empty()) {
    ARBITER_TRY(print_value(answer));
  } else {
    print_error(invalid("{}: {}", answer.reason, answer.detail));
  }
  return answer.reason.empty() ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

}  // namespace arbiter::cli
