#include <charconv>
#include <chrono>

#include "cli/cases/steps.h"
#include "cli/input/field_name.h"
#include "cli/input/json_requests.h"
#include "cli/input/plain_value.h"
#include "host/clock.h"

namespace arbiter::cli::cases {
namespace {

/// From 0 to `most`.
std::optional<int64_t> whole_number(std::string_view text, int64_t most) {
  int64_t number = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), number);
  if (failure != std::errc() || end != text.end() || number < 0 || number > most) {
    return std::nullopt;
  }
  return number;
}

/// `2026-01-31`, `2026-01-31T09:30:00Z` or `2026-01-31T09:30:00.250Z`.
std::optional<int64_t> time_of_date(std::string text) {
  if (text.size() == 10) text += "T00:00:00Z";
  if (text.size() == 20) text.insert(19, ".000");
  if (text.size() != 24) return std::nullopt;
  const auto part = [&](size_t at, size_t size) {
    return static_cast<int>(
        whole_number(std::string_view(text).substr(at, size), 9999).value_or(0));
  };
  const std::chrono::sys_days day = std::chrono::year(part(0, 4)) / part(5, 2) / part(8, 2);
  const int64_t hours = int64_t{day.time_since_epoch().count()} * 24 + part(11, 2);
  const int64_t ms = ((hours * 60 + part(14, 2)) * 60 + part(17, 2)) * 1000 + part(20, 3);
  if (ms < 0 || ms > ledger::kMaxTimeMs || host::format_time(ms) != text) return std::nullopt;
  return ms;
}

Result<codec::Value> read_field_value(LineScanner& in, std::string& spelling) {
  if (in.at_space()) return codec::Value("");
  if (in.at("\"") || in.at("[") || in.at("{")) {
    ARBITER_ASSIGN(codec::Value value, in.json());
    if (value.text() != nullptr) spelling = *value.text();
    return value;
  }
  const std::string_view word = in.word();
  spelling = word;
  for (const std::string_view quote : {"'", "“", "”", "‘", "„"}) {
    if (word.starts_with(quote)) return in.error_at(word, "strings take straight double quotes");
  }
  if (word == "true" || word == "false") return codec::Value(word == "true");
  if (word.ends_with(',') || word.ends_with(';') ||
      !input::cell_value(word, input::DecimalMark::kUnstated, ',')) {
    return in.error_at(word, "this value is unclear",
                       "separate fields with spaces, write numbers like 1500.25, and put other "
                       "text in double quotes");
  }
  return input::plain_value(word);
}

Status read_field(LineScanner& in, std::string_view name, ledger::Request& request) {
  if (!in.take('=')) {
    return in.error_at(name, "expected name=value",
                       "leave out spaces around `=`, and put a value with spaces in double quotes");
  }
  const auto field = input::FieldName::parse(name);
  if (!field) return in.error_at(name, field.error().message);
  std::string spelling;
  ARBITER_ASSIGN(codec::Value value, read_field_value(in, spelling));
  if (!field->is_in_event() && (value.list() != nullptr || value.map() != nullptr)) {
    return in.error_at(name, "this must be a string");
  }
  const Status assigned = field->assign(request, spelling, std::move(value));
  if (!assigned) return in.error_at(name, assigned.error().message);
  return {};
}

}  // namespace

Result<Action> read_request(LineScanner& in) {
  SendRequest send;
  LineScanner ahead = in;
  if (const std::string_view count = ahead.word(); ahead.take_word("times")) {
    send.times = whole_number(count, kMaxRepeats).value_or(0);
    if (send.times == 0) {
      return in.error_at(count, fmt::format("expected a count from 1 to {}", kMaxRepeats));
    }
    in = ahead;
  }
  if (in.at("{")) {
    ARBITER_ASSIGN(codec::Value object, in.json());
    auto located = input::request_from(*object.map());
    if (!located) return in.error_at(in.read_so_far(), located.error().message);
    send.located = *std::move(located);
  } else if (in.at_line_end()) {
    return in.error_at(in.read_so_far(), "this request is empty",
                       "write name=value pairs or a JSON object, which may be {}");
  } else {
    while (!in.at_line_end()) ARBITER_TRY(read_field(in, in.word("="), send.located.request));
  }
  const Status within = ledger::check_limits(send.located.request);
  if (!within) return in.error_at(in.read_so_far(), within.error().message);
  return Action(std::move(send));
}

Result<Action> read_at(LineScanner& in) {
  const std::string_view text = in.rest_of_line();
  std::optional<int64_t> ms = whole_number(text, ledger::kMaxTimeMs);
  if (!ms) ms = time_of_date(std::string(text));
  if (ms) return Action(MoveTime{*ms});
  return in.error_at(text, "expected a time from 1970 to 9999",
                     "write ms since 1970, or UTC as 2026-01-31 or 2026-01-31T09:30:00Z");
}

Result<Action> read_wait(LineScanner& in) {
  const std::string_view text = in.rest_of_line();
  const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::string_view given =
      text.substr(std::min(text.find_first_not_of(' ', digits), text.size()));
  for (const auto& [unit, ms] :
       {std::pair("ms", 1), {"s", 1000}, {"m", 60'000}, {"h", 3'600'000}, {"d", 86'400'000}}) {
    const auto count = whole_number(text.substr(0, digits), ledger::kMaxTimeMs / ms);
    if (count && given == unit) return Action(MoveTime{*count * ms, true});
  }
  return in.error_at(text, "expected a whole number and a unit", "write 500ms, 30s, 5m, 2h or 7d");
}

}  // namespace arbiter::cli::cases
