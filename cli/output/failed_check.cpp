#include "cli/output/failed_check.h"

#include "cli/output/console.h"
#include "host/files.h"

namespace arbiter::cli {

Result<ExitStatus> report_failed_check(const Error& cause, const std::string& path, bool json) {
  print_error(cause.at(host::display_name(path)));
  if (json) ARBITER_TRY(print_json({{"verified", false}, {"error", cause.message}}));
  return ExitStatus::kAnswerIsNo;
}

}  // namespace arbiter::cli
