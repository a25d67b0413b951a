#include "cli/output/readable.h"

#include <algorithm>

#include "cli/output/contract_report.h"
#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"

namespace arbiter::cli {
namespace {

using diagnostics::printable;

std::string verdict_with_detail(const Outcome& outcome) {
  return verdict_of(outcome) + (outcome.detail.empty() ? "" : ": " + printable(outcome.detail));
}

std::string readable_effect(const codec::Value& effect) {
  const codec::List* parts = effect.list();
  if (parts == nullptr || parts->empty()) return readable(effect);
  std::string arguments;
  for (size_t i = 1; i < parts->size(); ++i) {
    arguments += (i > 1 ? ", " : "") + codec::to_json((*parts)[i]);
  }
  return fmt::format("{}({})", readable(parts->front()), printable(arguments));
}

std::string readable_trace(const kappa::RuleTrace& trace) {
  std::string text = fmt::format("\n  {}, line {}: {}", printable(trace.rule), trace.line,
                                 kappa::name_of(trace.result));
  if (!trace.term.empty()) text += " at " + printable(trace.term);
  for (const kappa::RuleTrace::TracedValue& traced : trace.values) {
    text += fmt::format("\n      {} = {}", printable(traced.expression), printable(traced.value));
  }
  return text;
}

/// A contract's code would fill screens, and its hash is there.
std::string readable_request(const LedgerEntry& entry) {
  ledger::Request request = entry.request;
  if (entry.outcome.report) request.event.erase("code");
  return readable(codec::Value(ledger::to_map(request)));
}

/// A list has a line for each item, and an object in it one for each member.
std::string readable_field(const codec::Map::Field& field, size_t indent) {
  const codec::Value& value = field.second;
  if (field.first == "time_ms" && value.integer() != nullptr) {
    return fmt::format("{} ({})", *value.integer(), host::format_time(*value.integer()));
  }
  if (value.list() == nullptr) return readable(value);
  if (value.list()->empty()) return "none";
  std::string text;
  const auto add_line = [&](const std::string& line) {
    text += (text.empty() ? "" : "\n" + std::string(indent, ' ')) + line;
  };
  for (const codec::Value& item : *value.list()) {
    if (item.map() == nullptr) {
      add_line(readable(item));
      continue;
    }
    for (const codec::Map::Field& member : *item.map()) {
      add_line(member.first + " " + readable(member.second));
    }
  }
  return text;
}

}  // namespace

std::string counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string verdict_of(const Outcome& outcome) {
  std::string text = outcome.admitted ? "admitted" : "denied";
  if (!outcome.rule.empty()) text += " by " + printable(outcome.rule);
  if (!outcome.reason.empty()) text += " (" + printable(outcome.reason) + ")";
  if (outcome.report && !outcome.report->error.empty())
    text += ", and failed with " + printable(outcome.report->error);
  return text;
}

std::string readable(const codec::Value& value) {
  return printable(value.text() != nullptr ? *value.text() : codec::to_json(value));
}

std::string readable(const Decision& decision, bool with_effects) {
  std::string text = verdict_with_detail(decision.outcome);
  if (decision.placement) {
    text += fmt::format("  [entry {}", decision.placement->index);
    if (decision.finality) {
      text += fmt::format(", round {}, {}", decision.placement->round_id,
                          consensus::name_of(*decision.finality));
    }
    text += decision.placement->repeated ? ", repeated]" : "]";
  }
  if (decision.explanation) {
    for (const kappa::RuleTrace& trace : *decision.explanation) text += readable_trace(trace);
  }
  if (with_effects) {
    for (const codec::Value& effect : decision.outcome.effects) {
      text += "\n  effect: " + readable_effect(effect);
    }
    if (decision.outcome.report) text += "\n" + readable(*decision.outcome.report);
  }
  if (!decision.receipt.empty()) text += "\n  receipt: " + codec::to_base64(decision.receipt);
  return text;
}

std::string readable(const LedgerEntry& entry) {
  const std::optional<contracts::Report>& report = entry.outcome.report;
  return fmt::format("{}  {}  round {}  {}  {}{}", entry.index, host::format_time(entry.time_ms),
                     entry.round_id, readable_request(entry), verdict_with_detail(entry.outcome),
                     report ? "\n" + readable(*report) : "");
}

std::string readable(const Record& record) {
  size_t width = 0;
  for (const codec::Map::Field& field : record) width = std::max(width, field.first.size() + 2);
  std::string text;
  for (const codec::Map::Field& field : record) {
    if (field.second == codec::Value("")) continue;
    text += fmt::format("{}{:<{}}{}", text.empty() ? "" : "\n", field.first, width,
                        readable_field(field, width));
  }
  return text;
}

std::string readable_table(const std::vector<Row>& rows) {
  std::vector<size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], printable(row[i]).size());
  }
  std::string text;
  for (const Row& row : rows) {
    if (!text.empty()) text += '\n';
    for (size_t i = 0; i < row.size(); ++i)
      text += fmt::format("  {:<{}}", printable(row[i]), widths[i]);
    text.erase(text.find_last_not_of(' ') + 1);
  }
  return text;
}

std::string readable_block(std::string_view text) {
  std::string block;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    block += (block.empty() ? "  " : "\n  ") + printable(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return block;
}

}  // namespace arbiter::cli
