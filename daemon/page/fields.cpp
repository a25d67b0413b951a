#include "daemon/page/fields.h"

#include <charconv>

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/entry.h"

namespace arbiter::daemon::page {
namespace {

std::string effect_text(const codec::List& effect) {
  std::string text = *effect.front().text() + "(";
  for (size_t i = 1; i < effect.size(); ++i) {
    if (i > 1) text += ", ";
    codec::append_json(text, effect[i]);
  }
  return text + ")";
}

}  // namespace

Result<std::optional<uint64_t>> number_parameter(const HttpRequest& request,
                                                 std::string_view name) {
  const std::optional<std::string_view> text = request.parameter(name);
  if (!text) return std::optional<uint64_t>();
  uint64_t number = 0;
  const char* end = text->data() + text->size();
  const std::from_chars_result read = std::from_chars(text->data(), end, number);
  if (read.ec != std::errc() || read.ptr != end || number > INT64_MAX)
    return invalid("{}: expected a number from 0, not {}", name, diagnostics::quote(*text));
  return std::optional(number);
}

std::string text_parameter(const HttpRequest& request, std::string_view name) {
  return codec::to_nfc(request.parameter(name).value_or(""));
}

std::string shortened(std::string_view text, size_t max_bytes) {
  if (text.size() <= max_bytes) return std::string(text);
  size_t end = max_bytes;
  while (end > 0 && (text[end] & 0xC0) == 0x80) --end;
  return std::string(text.substr(0, end)) + "…";
}

codec::Map verdict_of(const kappa::Decision& outcome) {
  return {{"admitted", outcome.admitted()},
          {"rule", outcome.rule},
          {"reason", name_of(outcome.reason)},
          {"detail", outcome.detail}};
}

codec::Map outcome_of(const kappa::Decision& outcome) {
  const codec::Value effects = ledger::effects_of(outcome);
  codec::List calls;
  for (const codec::Value& effect : *effects.list())
    calls.emplace_back(effect_text(*effect.list()));
  codec::Map fields = verdict_of(outcome);
  fields.set("effects", std::move(calls));
  return fields;
}

}  // namespace arbiter::daemon::page
