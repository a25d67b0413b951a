#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/result.h"

namespace arbiter::cli::input {

inline constexpr size_t kMaxCsvColumns = 16'384;

struct CsvRow {
  size_t line = 0;  ///< Where it starts.
  std::vector<std::string> cells;

  size_t filled_cells() const;
};

/// Splits text into rows as RFC 4180 does, and trims the space outside quotes. A copy goes on
/// from the same place. The text must outlive it.
class CsvRows {
 public:
  explicit CsvRows(std::string_view text) : rest_(text) {}

  CsvRows separated_by(char separator) const;
  char separator() const { return separator_; }
  size_t line() const { return line_; }

  /// Reads the next row that has any content. False at the end.
  Result<bool> next(CsvRow& row);

  /// The next line as it stands, with no regard for quotes.
  std::string_view take_line();
  bool at_end() const { return rest_.empty(); }
  /// What is still to be read. Whoever moves the text must move this with it.
  std::string_view& rest() { return rest_; }

 private:
  Status read_cell(std::string& cell);
  Status read_quoted_cell(std::string& cell);
  void skip_padding();

  std::string_view rest_;
  char separator_ = ',';
  size_t line_ = 1;
};

}  // namespace arbiter::cli::input
