#include "cli/input/csv_requests.h"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <vector>

#include "cli/input/csv_layout.h"
#include "cli/input/field_name.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

using diagnostics::quote;

/// Nothing for a column without a name. The last has one.
using Columns = std::vector<std::optional<FieldName>>;

Result<Columns> read_columns(const CsvRow& header) {
  Columns columns;
  std::set<std::string> seen;
  ledger::Request with_every_column;
  for (const std::string& cell : header.cells) {
    std::optional<FieldName>& column = columns.emplace_back();
    if (cell.empty()) continue;
    if (codec::is_number(cell) || cell.find_first_of("{\"\n") != std::string::npos) {
      return invalid("{} is not a column's name; CSV must start with a header, and JSON with {{",
                     quote(cell));
    }
    ARBITER_ASSIGN(column, FieldName::parse(cell));
    if (!seen.insert(column->text()).second) {
      return invalid("the column {} appears twice", quote(cell));
    }
    ARBITER_TRY(column->assign(with_every_column, cell, {}));
  }
  while (!columns.back()) columns.pop_back();
  return columns;
}

/// Rows may end in more separators than the header, but only if all do: in one row alone, that is
/// the trace of a cell that was split.
Status check_width(size_t cells, size_t first_row_cells, const CsvRow& header, size_t named) {
  const size_t widest = std::max(cells, first_row_cells);
  if (cells < named || (widest > header.cells.size() && cells > first_row_cells)) {
    return invalid("the header on line {} has {} cells, but this row has {}", header.line, named,
                   cells);
  }
  if (widest > header.cells.size() && cells < first_row_cells) {
    return invalid("the first row has {} cells, but this row has {}", first_row_cells, cells);
  }
  return {};
}

/// Such as `$`, `-` or `(ms)`. A blank cell counts.
bool is_unit(const std::string& cell) {
  return cell.find_first_not_of("-$%#: ") == std::string::npos || cell == "€" || cell == "£" ||
         (cell.starts_with('(') && cell.ends_with(')'));
}

bool is_total(const CsvRow& row, size_t named_columns) {
  constexpr std::array<std::string_view, 6> kLabels = {"Total",  "TOTAL",       "Totals",
                                                       "Total:", "Grand Total", "Sum"};
  return row.filled_cells() < named_columns &&
         std::find(kLabels.begin(), kLabels.end(), row.cells[0]) != kLabels.end();
}

/// What a spreadsheet has around its data must not be recorded as a request.
Status check_is_data(const CsvRow& row, bool is_first, CsvRows following, const CsvRow& header) {
  if (row.cells == header.cells) return invalid("the header appears again; were two files joined?");
  if (is_first && row.cells.size() > 1 &&
      std::all_of(row.cells.begin(), row.cells.end(), is_unit)) {
    return invalid("this looks like a row of units, not a request; remove it");
  }
  if (!is_total(row, header.filled_cells())) return {};
  CsvRow next;
  if (const Result<bool> more = following.next(next); !more || *more) return {};
  return invalid("this looks like a row of totals, not a request; remove it");
}

Result<ledger::Request> request_of(const CsvRow& row, const Columns& columns, DecimalMark mark,
                                   char separator) {
  ledger::Request request;
  for (size_t i = 0; i < row.cells.size(); ++i) {
    const std::string& cell = row.cells[i];
    if (cell.empty() || (i == 0 && !columns[0])) continue;
    if (i >= columns.size() || !columns[i]) {
      return invalid(
          "cell {} holds {}, but the header has no name for that column; name or remove it", i + 1,
          quote(cell));
    }
    const FieldName& column = *columns[i];
    auto value = column.is_in_event() ? cell_value(cell, mark, separator) : codec::Value();
    if (!value) return value.error().at("column " + quote(column.text()));
    ARBITER_TRY(column.assign(request, cell, *std::move(value)));
  }
  return request;
}

Result<bool> next_row(TextWindow& window, CsvRows& rows, CsvRow& row) {
  ARBITER_TRY(window.top_up(rows.rest()));
  const size_t line = rows.line();
  Result<bool> found = rows.next(row);
  const bool has_open_quote =
      !found && rows.rest().starts_with('"') && rows.rest().find('"', 1) == std::string_view::npos;
  if ((rows.at_end() || has_open_quote) && !window.is_last()) return TextWindow::overrun(line);
  return found;
}

}  // namespace

Status read_csv_requests(TextWindow& window, DecimalMark mark, const RequestVisitor& visit) {
  ARBITER_ASSIGN(const CsvLayout layout, find_csv_layout(window.text()));
  const Result<Columns> columns = read_columns(layout.header);
  if (!columns) return at_line(columns.error(), layout.header.line);

  CsvRows rows = layout.body;
  size_t first_row_cells = 0;
  for (CsvRow row;;) {
    ARBITER_ASSIGN(const bool found, next_row(window, rows, row));
    if (!found) return {};
    const Status is_data = check_is_data(row, first_row_cells == 0, rows, layout.header);
    if (!is_data) return at_line(is_data.error(), row.line);
    if (first_row_cells == 0) first_row_cells = row.cells.size();
    const Status fits =
        check_width(row.cells.size(), first_row_cells, layout.header, columns->size());
    if (!fits) return at_line(fits.error(), row.line);
    const bool is_only_an_index =
        !columns->front() && row.filled_cells() == 1 && !row.cells[0].empty();
    if (is_only_an_index) continue;
    auto request = request_of(row, *columns, mark, rows.separator());
    if (!request) return at_line(request.error(), row.line);
    LocatedRequest located{*std::move(request), row.line};
    ARBITER_TRY(visit(located));
  }
}

}  // namespace arbiter::cli::input
