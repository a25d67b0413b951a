#include "cli/output/entry_csv.h"

#include <algorithm>
#include <array>

#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"

namespace arbiter::cli {
namespace {

/// The apostrophe is among them so that a reader can take ours off again.
bool may_start_formula(std::string_view text) {
  static constexpr std::array kSigns = {"=", "+", "-", "@", "＝", "＋", "－", "＠", "'"};
  text.remove_prefix(std::min(text.find_first_not_of(" \""), text.size()));
  return std::any_of(kSigns.begin(), kSigns.end(),
                     [&](const char* sign) { return text.starts_with(sign); });
}

/// Where `;` divides columns, as in much of Europe, a cell starts after each, quotes or not.
std::string guarded_text(std::string_view raw) {
  const std::string text = diagnostics::printable(raw);
  std::string guarded;
  for (size_t at = 0; at < text.size(); ++at) {
    if ((at == 0 || text[at - 1] == ';') && may_start_formula(std::string_view(text).substr(at)))
      guarded += '\'';
    guarded += text[at];
  }
  return guarded;
}

/// It starts with a bracket, and stays the same JSON value.
std::string guarded_json(const codec::Value& value) {
  std::string guarded;
  for (const char byte : diagnostics::printable(codec::to_json(value)))
    byte == ';' ? guarded += "\\u003b" : guarded += byte;
  return guarded;
}

std::string quoted_cell(std::string text, uint64_t& cut_cells) {
  if (text.size() > kMaxCellBytes) {
    size_t end = kMaxCellBytes;
    while ((text[end] & 0xC0) == 0x80) --end;
    text.replace(end, std::string::npos, "…");
    ++cut_cells;
  }
  std::string cell = "\"";
  for (const char byte : text) cell.append(byte == '"' ? 2 : 1, byte);
  return cell + '"';
}

}  // namespace

std::string csv_row(const LedgerEntry& entry, uint64_t& cut_cells) {
  const auto text = [&](std::string_view raw) { return quoted_cell(guarded_text(raw), cut_cells); };
  const auto json = [&](const codec::Value& value) {
    return quoted_cell(guarded_json(value), cut_cells);
  };
  const ledger::Request& request = entry.request;
  const Outcome& outcome = entry.outcome;
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{}\r\n", entry.index, entry.round_id,
                     host::format_time(entry.time_ms), text(request.caller), text(request.tool),
                     text(request.id), outcome.admitted, text(outcome.rule), text(outcome.reason),
                     text(outcome.detail), json(outcome.effects), json(request.event));
}

}  // namespace arbiter::cli
