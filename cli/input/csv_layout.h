#pragma once

#include <cstddef>
#include <string_view>

#include "cli/input/csv_rows.h"

namespace arbiter::cli::input {

/// The header must start within this many lines.
inline constexpr size_t kMaxTitleLines = 20;

struct CsvLayout {
  CsvRow header;
  CsvRows body;
  bool has_title = false;  ///< Text above the header was passed over.

  /// The first column has values, but no name.
  bool has_index_column() const;
};

/// Finds the separator and the header. A title is a line of one cell, a `#` line, or narrower
/// lines that a blank one sets apart from the table. `text` must outlive the layout.
Result<CsvLayout> find_csv_layout(std::string_view text);

}  // namespace arbiter::cli::input
