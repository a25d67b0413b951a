#pragma once

#include "cli/input/located_request.h"
#include "cli/input/plain_value.h"
#include "cli/input/text_window.h"

namespace arbiter::cli::input {

/// One request a row. An empty cell is an absent field. A first column with no name is passed over,
/// since pandas and R put their row index there.
Status read_csv_requests(TextWindow& window, DecimalMark mark, const RequestVisitor& visit);

}  // namespace arbiter::cli::input
