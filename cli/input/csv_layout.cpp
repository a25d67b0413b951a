#include "cli/input/csv_layout.h"

#include <optional>
#include <string>
#include <tuple>

#include "cli/input/field_name.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

constexpr std::string_view kSeparators = ",;\t|";

/// One way to read the file, as a table of two or more columns.
struct Reading {
  CsvLayout layout;
  bool first_row_fits = false;
  bool is_tied = false;  ///< Another separator does as well.

  size_t width() const { return layout.header.filled_cells(); }
  /// An earlier header wins, so that a faulty table is refused and not taken for a title.
  auto rank() const {
    return std::tuple(-static_cast<int64_t>(layout.header.line), first_row_fits, width());
  }
};

bool is_blank(std::string_view line) {
  return line.find_first_not_of(" ,;\t|\"") == std::string_view::npos;
}

bool reads_row(CsvRows& rows, CsvRow& row) {
  const Result<bool> read = rows.next(row);
  return read && *read;
}

bool names_caller_or_tool(std::string_view cell) {
  const auto name = FieldName::parse(cell);
  return name && !name->is_in_event();
}

/// Tells `,tool` above `0,search` from a title in the second column.
bool heads_an_indexed_column(const CsvRow& row, CsvRows following) {
  CsvRow first;
  return row.cells.size() == 2 && row.cells[0].empty() && reads_row(following, first) &&
         codec::is_number(first.cells[0]);
}

/// Takes Excel's `sep=;` line, if that is what comes next.
std::optional<char> take_stated_separator(CsvRows& rows) {
  CsvRows after = rows;
  std::string line(after.take_line());
  std::erase(line, '"');
  if (line.size() < 5 || !(line.starts_with("sep=") || line.starts_with("SEP=")) ||
      static_cast<uint8_t>(line[4]) >= 0x80 || !is_blank(line.substr(5))) {
    return std::nullopt;
  }
  rows = after;
  return line[4];
}

std::optional<Reading> read_as_table(CsvRows rows) {
  bool has_title = false;
  for (CsvRow row; rows.line() <= kMaxTitleLines && reads_row(rows, row); has_title = true) {
    if (names_caller_or_tool(row.cells[0]) && row.filled_cells() == 1) break;
    if (row.filled_cells() == 1 && !heads_an_indexed_column(row, rows)) continue;
    if (row.cells[0].starts_with("# ")) continue;
    Reading reading{{row, rows, has_title}};
    CsvRow first;
    const bool has_rows = reads_row(rows, first);
    // More likely the last cell of a single column than a header.
    if (has_title && !has_rows && rows.at_end()) break;
    reading.first_row_fits =
        has_rows && first.cells.size() >= reading.width() &&
        first.filled_cells() <= reading.width() + (row.cells[0].empty() ? 1 : 0);
    return reading;
  }
  return std::nullopt;
}

std::optional<Reading> best_reading(const CsvRows& start, std::string_view separators) {
  std::optional<Reading> best;
  for (const char separator : separators) {
    std::optional<Reading> reading = read_as_table(start.separated_by(separator));
    if (!reading) continue;
    if (!best || reading->rank() > best->rank()) {
      best = std::move(reading);
    } else if (reading->rank() == best->rank()) {
      best->is_tied = true;
    }
  }
  return best;
}

/// A wider table below the first blank line after `upper`'s header, if `upper` is only a title.
std::optional<Reading> reading_below(const Reading& upper, std::string_view separators) {
  CsvRows rows = upper.layout.body;
  while (!rows.at_end() && rows.line() <= kMaxTitleLines) {
    if (!is_blank(rows.take_line())) continue;
    std::optional<Reading> lower = best_reading(rows, separators);
    if (!lower || !lower->first_row_fits || lower->width() <= upper.width()) break;
    lower->layout.has_title = true;
    return lower;
  }
  return std::nullopt;
}

Result<CsvLayout> read_as_one_column(CsvRows rows) {
  CsvRow header;
  ARBITER_ASSIGN(const bool found, rows.next(header));
  if (!found) return invalid("there are no requests");
  if (header.cells[0].find_first_of(" #/") != std::string::npos) {
    return invalid(
        "line {}: {} is neither JSON nor a CSV header; separate columns with commas, semicolons "
        "or tabs, and start the header within {} lines",
        header.line, diagnostics::quote(header.cells[0]), kMaxTitleLines);
  }
  return CsvLayout{std::move(header), rows};
}

}  // namespace

bool CsvLayout::has_index_column() const {
  if (!header.cells[0].empty()) return false;
  CsvRows rows = body;
  for (CsvRow row; reads_row(rows, row);) {
    if (!row.cells[0].empty()) return true;
  }
  return false;
}

Result<CsvLayout> find_csv_layout(std::string_view text) {
  CsvRows start(text);
  const std::optional<char> stated = take_stated_separator(start);
  const std::string separators = stated ? std::string(1, *stated) : std::string(kSeparators);

  std::optional<Reading> reading = best_reading(start, separators);
  if (!reading) return read_as_one_column(start.separated_by(separators[0]));
  if (auto lower = reading_below(*reading, separators)) reading = std::move(lower);
  if (reading->is_tied) {
    return invalid(
        "line {}: more than one character could separate the columns; name it in a first line "
        "such as sep=;",
        reading->layout.header.line);
  }
  return std::move(reading->layout);
}

}  // namespace arbiter::cli::input
