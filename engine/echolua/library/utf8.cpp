#include <array>
#include <bit>
#include <optional>

#include "engine/echolua/library/library.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/string_parts.h"
#include "engine/echolua/library/text_builder.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Value;

/// Lua keeps the first form of UTF-8, with 31 bits in up to six bytes. Entry n is the first
/// code that needs more than n bytes.
constexpr std::array<int64_t, 7> kCodeLimits = {0,         0x80,       0x800,      0x1'0000,
                                                0x20'0000, 0x400'0000, 0x8000'0000};
constexpr char kCharacterPattern[] = "[\0-\x7F\xC2-\xFD][\x80-\xBF]*";
constexpr std::string_view kInvalid = "invalid UTF-8 code";

bool is_scalar_value(int64_t code) {
  return code <= 0x10'ffff && (code < 0xd800 || code > 0xdfff);
}

bool continues_at(std::string_view text, size_t at) {
  return at < text.size() && (text[at] & 0xc0) == 0x80;
}

/// Moves `at` past a valid sequence. `is_lax` admits surrogates and codes beyond Unicode.
inline std::optional<int64_t> decode(vm::Machine& machine, std::string_view text, size_t& at,
                                     bool is_lax) {
  const uint8_t lead = text[at];
  if (lead < kCodeLimits[1]) {
    machine.charge(string_fuel::kDecodedByte);
    ++at;
    return lead;
  }
  const size_t size = std::countl_one(lead);
  machine.charge(string_fuel::kDecodedByte * size);
  if (size == 1 || size >= kCodeLimits.size()) return std::nullopt;
  int64_t code = lead & (0x7f >> size);
  for (size_t next = at + 1; next < at + size; ++next) {
    if (!continues_at(text, next)) return std::nullopt;
    code = code << 6 | (text[next] & 0x3f);
  }
  if (code < kCodeLimits[size - 1] || (!is_lax && !is_scalar_value(code))) return std::nullopt;
  at += size;
  return code;
}

void encode(TextBuilder& result, int64_t code) {
  size_t size = 1;
  while (code >= kCodeLimits[size]) ++size;
  char* const bytes = result.extend(size);
  for (size_t at = size - 1; at != 0; --at, code >>= 6) {
    bytes[at] = static_cast<char>(0x80 | (code & 0x3f));
  }
  bytes[0] = static_cast<char>(size == 1 ? code : 0xff00 >> size | code);
}

Returned from_codes(Call& call) {
  call.machine.charge((string_fuel::kValue + string_fuel::kDecodedByte) * call.count());
  TextBuilder result(call.machine);
  for (size_t place = 0; place < call.count(); ++place) {
    const int64_t code = call.integer(place);
    if (code < 0 || code >= kCodeLimits.back()) call.refuse(place, "value out of range");
    encode(result, code);
  }
  return call.give(result.finish());
}

Returned codepoint(Call& call) {
  const std::string_view text = call.string(0);
  const int64_t first = from_start(call.integer_or(1, 1), text.size());
  const int64_t last = from_start(call.integer_or(2, std::max<int64_t>(first, 0)), text.size());
  if (first < 1) call.refuse(1, "out of bounds");
  if (last > std::ssize(text)) call.refuse(2, "out of bounds");
  const bool is_lax = call[3].is_truthy();
  size_t count = 0;
  for (size_t at = first - 1; static_cast<int64_t>(at) < last;) {
    const std::optional<int64_t> code = decode(call.machine, text, at, is_lax);
    if (!code) vm::raise_message(call.machine, kInvalid);
    if (++count > vm::kMaxValues)
      vm::raise_past_limit(call.machine, "string slice too long", vm::kMaxValues);
    call.machine.charge(string_fuel::kValue);
    call.push(Value::of_integer(*code));
  }
  return Call::give_last(count);
}

Returned count_characters(Call& call) {
  const std::string_view text = call.string(0);
  const int64_t first = from_start(call.integer_or(1, 1), text.size());
  const int64_t last = from_start(call.integer_or(2, -1), text.size());
  if (first < 1 || first > std::ssize(text) + 1) call.refuse(1, "initial position out of bounds");
  if (last > std::ssize(text)) call.refuse(2, "final position out of bounds");
  const bool is_lax = call[3].is_truthy();
  int64_t count = 0;
  for (size_t at = first - 1; static_cast<int64_t>(at) < last; ++count) {
    if (!decode(call.machine, text, at, is_lax)) {
      return call.give(Value(), Value(vm::Tag::kInteger, at + 1));
    }
  }
  return call.give(Value::of_integer(count));
}

/// The nearest offset in that direction, `at` included, where no character is under way.
size_t boundary_from(vm::Machine& machine, std::string_view text, size_t at, int direction) {
  for (;; at += direction) {
    machine.charge(string_fuel::kDecodedByte);
    if (at == 0 || !continues_at(text, at)) return at;
  }
}

Returned offset(Call& call) {
  const std::string_view text = call.string(0);
  int64_t count = call.integer(1);
  const int64_t position =
      from_start(call.integer_or(2, count >= 0 ? 1 : std::ssize(text) + 1), text.size());
  if (position < 1 || position > std::ssize(text) + 1) call.refuse(2, "position out of bounds");
  size_t at = position - 1;
  if (count == 0) {
    at = boundary_from(call.machine, text, at, -1);
  } else if (continues_at(text, at)) {
    vm::raise_message(call.machine, "initial position is a continuation byte");
  }
  for (; count < 0 && at > 0; ++count) at = boundary_from(call.machine, text, at - 1, -1);
  for (; count > 1 && at < text.size(); --count) at = boundary_from(call.machine, text, at + 1, 1);
  const bool has_arrived = count == 0 || count == 1;
  return call.give(has_arrived ? Value(vm::Tag::kInteger, at + 1) : Value());
}

/// Its second argument is the position of the character before, or 0.
template <bool kIsLax>
Returned next_code(Call& call) {
  const std::string_view text = call.string(0);
  size_t at = call.integer_or(1, 0);
  if (at < text.size()) at = boundary_from(call.machine, text, at, 1);
  if (at >= text.size()) return call.give();
  const Value position(vm::Tag::kInteger, at + 1);
  const std::optional<int64_t> code = decode(call.machine, text, at, kIsLax);
  // The next call would pass over a stray continuation byte.
  if (!code || continues_at(text, at)) vm::raise_message(call.machine, kInvalid);
  return call.give(position, Value::of_integer(*code));
}

/// Its captures are the strict iterator and the lax one.
Returned codes(Call& call) {
  call.string(0);
  const Value iterator = call.self().captures()[call[1].is_truthy() ? 1 : 0];
  return call.give(iterator, call[0], Value::of_integer(0));
}

constexpr vm::NamedFunction kUtf8Functions[] = {{"utf8.char", from_codes},
                                                {"utf8.codepoint", codepoint},
                                                {"utf8.len", count_characters},
                                                {"utf8.offset", offset}};

}  // namespace

void open_utf8(vm::Machine& machine) {
  vm::Table& utf8 = vm::global_table(machine, "utf8");
  vm::add_functions(machine, utf8, kUtf8Functions);
  const Value iterators[] = {machine.new_native("utf8.codes", next_code<false>),
                             machine.new_native("utf8.codes", next_code<true>)};
  vm::add_value(machine, utf8, "codes", machine.new_native("utf8.codes", codes, iterators));
  vm::add_value(machine, utf8, "charpattern",
                machine.new_string({kCharacterPattern, sizeof kCharacterPattern - 1}));
}

}  // namespace arbiter::echolua::library
