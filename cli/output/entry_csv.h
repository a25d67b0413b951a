#pragma once

#include <string>
#include <string_view>

#include "cli/output/replies.h"

/// Entries as RFC 4180 rows, of one line each, in which a spreadsheet finds no formula.
namespace arbiter::cli {

/// With a byte-order mark, without which Excel does not take the file for UTF-8.
inline constexpr std::string_view kEntryCsvHeader =
    "\xEF\xBB\xBFindex,round_id,time,caller,tool,id,admitted,rule,reason,detail,effects,event\r\n";

/// Excel spills what a cell has beyond 32,767 characters into others, unquoted.
inline constexpr size_t kMaxCellBytes = 32'000;

/// Adds to `cut_cells` those that were too long.
std::string csv_row(const LedgerEntry& entry, uint64_t& cut_cells);

}  // namespace arbiter::cli
