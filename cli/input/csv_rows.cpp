#include "cli/input/csv_rows.h"

#include <algorithm>
#include <array>

#include "cli/input/text_window.h"

namespace arbiter::cli::input {
namespace {

// With the no-break space, zero-width space and byte-order mark that pasted text brings along.
constexpr std::array<std::string_view, 5> kPadding = {" ", "\t", "\xC2\xA0", "\xE2\x80\x8B",
                                                      "\xEF\xBB\xBF"};

std::string_view without_trailing_padding(std::string_view text) {
  while (true) {
    const auto padding = std::find_if(kPadding.begin(), kPadding.end(),
                                      [&](std::string_view end) { return text.ends_with(end); });
    if (padding == kPadding.end()) return text;
    text.remove_suffix(padding->size());
  }
}

}  // namespace

size_t CsvRow::filled_cells() const {
  return cells.size() - std::count(cells.begin(), cells.end(), std::string_view());
}

CsvRows CsvRows::separated_by(char separator) const {
  CsvRows rows = *this;
  rows.separator_ = separator;
  return rows;
}

Result<bool> CsvRows::next(CsvRow& row) {
  while (!rest_.empty()) {
    row.line = line_;
    row.cells.clear();
    const size_t left_bytes = rest_.size();
    for (bool more = true; more;) {
      if (row.cells.size() == kMaxCsvColumns) {
        return invalid("line {}: a row may have {} columns", row.line, kMaxCsvColumns);
      }
      ARBITER_TRY(read_cell(row.cells.emplace_back()));
      if (left_bytes - rest_.size() > kWindowReachBytes) return TextWindow::overrun(row.line);
      more = rest_.starts_with(separator_);
      if (!rest_.empty()) rest_.remove_prefix(1);
    }
    ++line_;
    if (row.filled_cells() > 0) return true;
  }
  return false;
}

std::string_view CsvRows::take_line() {
  const std::string_view text = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
  ++line_;
  return text;
}

Status CsvRows::read_cell(std::string& cell) {
  skip_padding();
  if (rest_.starts_with('"')) return read_quoted_cell(cell);
  size_t size = 0;
  while (size < rest_.size() && rest_[size] != separator_ && rest_[size] != '\n') ++size;
  if (size > kWindowReachBytes) return TextWindow::overrun(line_);
  cell = without_trailing_padding(rest_.substr(0, size));
  rest_.remove_prefix(size);
  return {};
}

Status CsvRows::read_quoted_cell(std::string& cell) {
  const size_t opening_line = line_;
  while (true) {
    const size_t quote = rest_.find('"', 1);
    if (quote == std::string_view::npos) {
      return invalid("line {}: a quote opens here and is never closed", opening_line);
    }
    if (cell.size() + quote > kWindowReachBytes) return TextWindow::overrun(opening_line);
    cell += rest_.substr(1, quote - 1);
    rest_.remove_prefix(quote + 1);
    if (!rest_.starts_with('"')) break;
    cell += '"';
  }
  line_ += std::count(cell.begin(), cell.end(), '\n');
  skip_padding();
  if (rest_.empty() || rest_.front() == separator_ || rest_.front() == '\n') return {};
  return invalid("line {}: text follows the closing quote of a cell; write a quote in it as \"\"",
                 opening_line);
}

void CsvRows::skip_padding() {
  while (!rest_.starts_with(separator_)) {
    const auto padding =
        std::find_if(kPadding.begin(), kPadding.end(),
                     [&](std::string_view start) { return rest_.starts_with(start); });
    if (padding == kPadding.end()) return;
    rest_.remove_prefix(padding->size());
  }
}

}  // namespace arbiter::cli::input
