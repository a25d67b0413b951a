#include <algorithm>
#include <limits>

#include "engine/echolua/library/matcher.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/string_parts.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Value;

constexpr ByteSet kMagic = [] {
  ByteSet set{};
  for (const char byte : std::string_view("^$*+?.([%-")) set.add(byte);
  return set;
}();

Value of_offset(size_t offset) {
  return {vm::Tag::kInteger, offset};
}

bool is_plain(vm::Machine& machine, std::string_view pattern) {
  machine.charge(elc::fuel::of_scanning(pattern.size()));
  return std::none_of(pattern.begin(), pattern.end(), [](char byte) { return kMagic.has(byte); });
}

/// The captures, or the whole match if there are none.
size_t result_count(const Matcher& matcher) {
  return std::max<size_t>(matcher.capture_count(), 1);
}

Returned give_match(Call& call, const Matcher& matcher) {
  const size_t count = result_count(matcher);
  for (size_t index = 0; index < count; ++index) call.push(matcher.capture(index));
  return Call::give_last(count);
}

Returned find(Call& call) {
  const std::string_view subject = call.string(0);
  const std::string_view pattern = call.string(1);
  const size_t start = start_offset(call.integer_or(2, 1), subject.size());
  if (start > subject.size()) return call.give(Value());
  if (call[3].is_truthy() || is_plain(call.machine, pattern)) {
    const std::optional<size_t> place = find_plain(call.machine, subject, pattern, start);
    if (!place) return call.give(Value());
    return call.give(of_offset(*place + 1), of_offset(*place + pattern.size()));
  }
  Matcher matcher(call.machine, subject, pattern, true);
  if (!matcher.search(start)) return call.give(Value());
  call.push(of_offset(matcher.begin() + 1));
  call.push(of_offset(matcher.end()));
  for (size_t index = 0; index < matcher.capture_count(); ++index) {
    call.push(matcher.capture(index));
  }
  return Call::give_last(2 + matcher.capture_count());
}

Returned match(Call& call) {
  const std::string_view subject = call.string(0);
  Matcher matcher(call.machine, subject, call.string(1), true);
  const bool is_found = matcher.search(start_offset(call.integer_or(2, 1), subject.size()));
  return is_found ? give_match(call, matcher) : call.give(Value());
}

/// The captures of an iterator of `gmatch`.
enum Iteration : size_t { kSubject, kPattern, kStart, kLastEnd };

Returned next_match(Call& call) {
  vm::require_mutable(call.machine, call.self());
  const std::span<Value> state = call.self().captures();
  Matcher matcher(call.machine, text_of(state[kSubject]), text_of(state[kPattern]), false);
  if (!matcher.search(state[kStart].bits, state[kLastEnd].bits)) return call.give();
  state[kStart] = state[kLastEnd] = of_offset(matcher.end());
  return give_match(call, matcher);
}

Returned gmatch(Call& call) {
  const size_t size = call.string(0).size();
  call.string(1);
  const Value state[] = {call[0], call[1], of_offset(start_offset(call.integer_or(2, 1), size)),
                         of_offset(Matcher::kNowhere)};
  return call.give(call.machine.new_native("string.gmatch", next_match, state));
}

void add_escape(vm::Machine& machine, TextBuilder& result, const Matcher& matcher, char escape) {
  if (escape == '%') return result.add('%');
  if (escape == '0') return result.add(matcher.text());
  if (!ascii::kDigits.has(escape)) {
    vm::raise_message(machine, "invalid use of '%' in replacement string");
  }
  const size_t index = escape - '1';
  if (index >= result_count(matcher)) vm::fail(machine, "invalid capture index %{}", index + 1);
  const std::optional<std::string_view> text = matcher.capture_text(index);
  result.add(text ? *text : vm::to_string(machine, matcher.capture(index)).view());
}

void add_expansion(vm::Machine& machine, TextBuilder& result, const Matcher& matcher,
                   std::string_view rest) {
  for (size_t percent = 0; (percent = rest.find('%')) != std::string_view::npos;) {
    machine.charge(string_fuel::kReplacement);
    result.add(rest.substr(0, percent));
    add_escape(machine, result, matcher, percent + 1 < rest.size() ? rest[percent + 1] : '\0');
    rest.remove_prefix(percent + 2);
  }
  result.add(rest);
}

Value call_with_captures(vm::Machine& machine, Value function, const Matcher& matcher) {
  machine.charge(string_fuel::kCallback);
  ScratchArray<Value, 4> arguments(machine.heap);
  for (size_t index = 0; index < result_count(matcher); ++index) {
    std::construct_at(arguments.extend(1), matcher.capture(index));
  }
  return vm::call(machine, function, std::span<const Value>(arguments.data(), arguments.size()));
}

void add_replacement(vm::Machine& machine, TextBuilder& result, const Matcher& matcher,
                     Value replacer) {
  machine.charge(string_fuel::kReplacement);
  if (replacer.is_string()) return add_expansion(machine, result, matcher, text_of(replacer));
  const Value value = replacer.is_table() ? vm::index(machine, replacer, matcher.capture(0))
                                          : call_with_captures(machine, replacer, matcher);
  if (!value.is_truthy()) return result.add(matcher.text());
  if (value.is_string()) return result.add(text_of(value));
  if (!value.is_number()) vm::fail(machine, "invalid replacement value (a {})", type_name(value));
  result.add(vm::number_to_string(machine, value.number()).view());
}

Returned gsub(Call& call) {
  const std::string_view subject = call.string(0);
  const std::string_view pattern = call.string(1);
  int64_t most = call.integer_or(3, std::numeric_limits<int64_t>::max());
  if (call[2].is_number()) call.string(2);
  const Value replacer = call[2];
  if (!replacer.is_string() && !replacer.is_table() && !replacer.is_function()) {
    call.refuse_type(2, "string/function/table");
  }

  Matcher matcher(call.machine, subject, pattern, true);
  if (matcher.is_anchored()) most = std::min<int64_t>(most, 1);
  TextBuilder result(call.machine);
  size_t done = 0;
  int64_t count = 0;
  for (; count < most && matcher.search(done, count == 0 ? Matcher::kNowhere : done); ++count) {
    result.add(subject.substr(done, matcher.begin() - done));
    add_replacement(call.machine, result, matcher, replacer);
    done = matcher.end();
  }
  if (count == 0) return call.give(call[0], Value::of_integer(0));
  result.add(subject.substr(done));
  return call.give(result.finish(), Value::of_integer(count));
}

constexpr vm::NamedFunction kSearchFunctions[] = {{"string.find", find},
                                                  {"string.gmatch", gmatch},
                                                  {"string.gsub", gsub},
                                                  {"string.match", match}};

}  // namespace

void add_string_searches(vm::Machine& machine, vm::Table& string) {
  vm::add_functions(machine, string, kSearchFunctions);
}

}  // namespace arbiter::echolua::library
