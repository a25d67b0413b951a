#pragma once

#include "cli/cases/case.h"
#include "cli/cases/line_scanner.h"

/// Each reads what follows its keyword.
namespace arbiter::cli::cases {

Result<Action> read_given(LineScanner& in);
Result<Action> read_expect(LineScanner& in);
Result<Action> read_request(LineScanner& in);
Result<Action> read_at(LineScanner& in);
Result<Action> read_wait(LineScanner& in);

}  // namespace arbiter::cli::cases
