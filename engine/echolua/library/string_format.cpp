#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <optional>
#include <string>

#include "engine/echolua/library/byte_set.h"
#include "engine/echolua/library/script_floats.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/string_parts.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using numbers::Number;
using vm::Call;
using vm::Value;

constexpr size_t kMaxModifierBytes = 20;
constexpr int kDefaultPlaces = 6;

constexpr ByteSet kModifiers = [] {
  ByteSet set = ascii::kDigits;
  for (const char byte : std::string_view("-+ #.")) set.add(byte);
  return set;
}();

/// One `%` of a format.
struct Directive {
  std::string_view text;  ///< From its `%` to its conversion.
  char conversion = '\0';
  std::string_view flags;
  size_t width = 0;
  std::optional<int> precision;

  bool has_modifiers() const { return text.size() > 2; }
  bool has_flag(char flag) const { return std::count(flags.begin(), flags.end(), flag) != 0; }

  std::string_view sign(bool is_negative) const {
    if (is_negative) return "-";
    if (has_flag('+')) return "+";
    return has_flag(' ') ? " " : "";
  }
};

/// Takes at most two digits off the front.
int take_number(std::string_view& rest) {
  int number = 0;
  for (int taken = 0; taken < 2 && ascii::kDigits.has(rest[0]); ++taken) {
    number = 10 * number + (rest[0] - '0');
    rest.remove_prefix(1);
  }
  return number;
}

class Formatter {
 public:
  explicit Formatter(Call& call) : call_(call), machine_(call.machine), result_(call.machine) {}

  vm::String& format() {
    std::string_view rest = call_.string(0);
    for (size_t percent = 0; (percent = rest.find('%')) != std::string_view::npos;) {
      machine_.charge(string_fuel::kDirective);
      result_.add(rest.substr(0, percent));
      rest.remove_prefix(percent);
      rest.remove_prefix(add_directive(rest));
    }
    result_.add(rest);
    return result_.finish();
  }

 private:
  /// Gives the length of the directive with which `rest` starts.
  size_t add_directive(std::string_view rest) {
    if (rest.starts_with("%%")) {
      result_.add('%');
      return 2;
    }
    if (++place_ >= call_.count()) call_.refuse(place_, "no value");
    size_t last = 1;
    for (; last < rest.size() && kModifiers.has(rest[last]); ++last) {
      if (last > kMaxModifierBytes) vm::raise_message(machine_, "invalid format (too long)");
    }
    directive_ = {rest.substr(0, last + 1), last < rest.size() ? rest[last] : '\0'};
    add_argument();
    return last + 1;
  }

  void add_argument() {
    switch (directive_.conversion) {
      case 'c':
        return add_byte();
      case 's':
        return add_string();
      case 'q':
        return add_literal();
      case 'd':
      case 'i':
        return add_signed();
      case 'u':
        return add_unsigned(10);
      case 'o':
        return add_unsigned(8);
      case 'x':
      case 'X':
        return add_unsigned(16);
      case 'a':
      case 'A':
      case 'e':
      case 'E':
      case 'f':
      case 'g':
      case 'G':
        return is_fold() ? add_exact() : add_float();
      case 'p':
        refuse_conversion(" (an address would not be deterministic)");
      default:
        refuse_conversion("");
    }
  }

  bool is_fold() const { return machine_.profile == Profile::kFold; }

  [[noreturn]] void refuse_conversion(std::string_view cause) const {
    vm::fail(machine_, "invalid conversion '{}' to 'format'{}", directive_.text, cause);
  }

  void read_modifiers(std::string_view allowed_flags, bool allows_precision) {
    if (!directive_.has_modifiers()) return;
    machine_.charge(string_fuel::kDirective + directive_.text.size());
    std::string_view rest = directive_.text.substr(1);
    directive_.flags = rest.substr(0, rest.find_first_not_of(allowed_flags));
    rest.remove_prefix(directive_.flags.size());
    if (rest[0] != '0') directive_.width = take_number(rest);
    if (allows_precision && rest[0] == '.') {
      rest.remove_prefix(1);
      directive_.precision = take_number(rest);
    }
    if (rest.size() != 1) {
      vm::fail(machine_, "invalid conversion specification: '{}'", directive_.text);
    }
  }

  /// Pads to the width. Zeros go between `prefix` and `body`: `zeros` of them, or if
  /// `may_pad_with_zeros` and the flags say so, all that the width has room for.
  void add_padded(std::string_view prefix, size_t zeros, std::string_view body,
                  bool may_pad_with_zeros) {
    const size_t size = prefix.size() + zeros + body.size();
    const size_t padding = directive_.width - std::min(directive_.width, size);
    if (padding == 0 && size == body.size()) return result_.add(body);
    const bool is_left = directive_.has_flag('-');
    const bool pads_with_zeros = may_pad_with_zeros && !is_left && directive_.has_flag('0');
    if (!is_left && !pads_with_zeros) result_.fill(padding, ' ');
    result_.add(prefix);
    result_.fill(zeros + (pads_with_zeros ? padding : 0), '0');
    result_.add(body);
    if (is_left) result_.fill(padding, ' ');
  }

  void add_byte() {
    read_modifiers("-", false);
    const int64_t code = call_.integer(place_);
    if (is_fold() && (code < 0 || code > 255)) call_.refuse(place_, "value out of range");
    const auto byte = static_cast<char>(code);
    add_padded("", 0, {&byte, 1}, false);
  }

  void add_string() {
    std::string_view text = vm::to_string(machine_, call_[place_]).view();
    if (!directive_.has_modifiers()) return result_.add(text);
    machine_.charge(elc::fuel::of_bytes(text.size()));
    if (text.find('\0') != std::string_view::npos) call_.refuse(place_, "string contains zeros");
    read_modifiers("-", true);
    if (directive_.precision) text = text.substr(0, *directive_.precision);
    add_padded("", 0, text, false);
  }

  void add_digits(std::string_view prefix, uint64_t size, int base) {
    machine_.charge(elc::fuel::of_number_text(Number::integer(0)));
    std::array<char, 22> buffer;
    char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), size, base).ptr;
    if (directive_.conversion == 'X') {
      std::transform(buffer.data(), end, buffer.data(), ascii::to_upper);
    }
    if (size == 0 && directive_.precision == 0) end = buffer.data();
    const std::string_view digits(buffer.data(), end);
    size_t zeros =
        std::max<size_t>(directive_.precision.value_or(0), digits.size()) - digits.size();
    if (base == 8 && directive_.has_flag('#') && zeros == 0 && digits != "0") zeros = 1;
    add_padded(prefix, zeros, digits, !directive_.precision);
  }

  void add_signed() {
    const int64_t value = call_.integer(place_);
    read_modifiers("-+ 0", true);
    const auto bits = static_cast<uint64_t>(value);
    add_digits(directive_.sign(value < 0), value < 0 ? -bits : bits, 10);
  }

  /// Octal and hexadecimal show a pattern of bits, but `%u` would show another number.
  void add_unsigned(int base) {
    const int64_t value = call_.integer(place_);
    if (base == 10 && value < 0 && is_fold()) call_.refuse(place_, "value out of range");
    read_modifiers(base == 10 ? "-0" : "-#0", true);
    const bool has_prefix = base == 16 && value != 0 && directive_.has_flag('#');
    const char prefix[] = {'0', directive_.conversion};
    add_digits({prefix, has_prefix ? sizeof prefix : 0}, value, base);
  }

  void charge_for_digits(size_t count) {
    machine_.charge(elc::fuel::of_number_text(Number::fixed(1)) + string_fuel::kDigit * count);
  }

  void add_exact() {
    if (directive_.conversion != 'f') {
      refuse_conversion(" (a fold has no floating point: use '%f' or '%s')");
    }
    const Number number = call_.number(place_);
    read_modifiers("-+ #0", true);
    const int places = directive_.precision.value_or(kDefaultPlaces);
    std::string text = numbers::to_decimal_places(number, places);
    if (places == 0 && directive_.has_flag('#')) text += '.';
    const bool is_negative = text.starts_with('-');
    const std::string_view digits = std::string_view(text).substr(is_negative ? 1 : 0);
    charge_for_digits(digits.size());
    add_padded(directive_.sign(is_negative), 0, digits, true);
  }

  void add_float() {
    const Number number = call_.number(place_);
    read_modifiers("-+ #0", true);
    const char style = ascii::to_lower(directive_.conversion);
    script::FloatText text =
        script::format_float(number, style, directive_.precision, directive_.has_flag('#'));
    charge_for_digits(std::max<size_t>(text.digits.size(), directive_.precision.value_or(0)));
    std::string prefix(directive_.sign(text.is_negative));
    if (style == 'a' && text.is_finite) prefix += {'0', style == directive_.conversion ? 'x' : 'X'};
    if (style != directive_.conversion) {
      std::transform(text.digits.begin(), text.digits.end(), text.digits.begin(), ascii::to_upper);
    }
    add_padded(prefix, 0, text.digits, text.is_finite);
  }

  /// `%q`: source text that gives the value back.
  void add_literal() {
    if (directive_.has_modifiers()) {
      vm::raise_message(machine_, "specifier '%q' cannot have modifiers");
    }
    const Value value = call_[place_];
    if (value.is_string()) return add_quoted(text_of(value));
    if (value.tag == vm::Tag::kFloat) return add_float_literal(value.number());
    // Without its sign this one would not be an integer.
    if (value.is(Value::of_integer(std::numeric_limits<int64_t>::min()))) {
      return result_.add("0x8000000000000000");
    }
    if (!value.is_number() && !value.is_boolean() && !value.is_nil()) {
      call_.refuse(place_, "value has no literal form");
    }
    result_.add(vm::to_string(machine_, value).view());
  }

  void add_float_literal(Number number) {
    const script::FloatText text = script::format_float(number, 'a', std::nullopt, false);
    charge_for_digits(text.digits.size());
    if (text.is_negative) result_.add('-');
    if (!text.is_finite) return result_.add(text.digits == "inf" ? "1e9999" : "(0/0)");
    result_.add("0x");
    result_.add(text.digits);
  }

  void add_quoted(std::string_view text) {
    machine_.charge(string_fuel::kDecodedByte * text.size());
    result_.add('"');
    for (size_t at = 0; at < text.size(); ++at) {
      const char byte = text[at];
      if (byte != '\n' && ascii::kControls.has(byte)) {
        add_code(byte, at + 1 < text.size() && ascii::kDigits.has(text[at + 1]));
        continue;
      }
      if (byte == '"' || byte == '\\' || byte == '\n') result_.add('\\');
      result_.add(byte);
    }
    result_.add('"');
  }

  void add_code(uint8_t code, bool needs_three_digits) {
    machine_.charge(string_fuel::kDecodedByte);
    result_.add('\\');
    for (int unit = 100; unit != 0; unit /= 10) {
      if (needs_three_digits || code >= unit || unit == 1) {
        result_.add(static_cast<char>('0' + code / unit % 10));
      }
    }
  }

  Call& call_;
  vm::Machine& machine_;
  TextBuilder result_;
  size_t place_ = 0;  ///< Of the argument that is being written.
  Directive directive_;
};

}  // namespace

vm::Returned string_format(Call& call) {
  return call.give(Formatter(call).format());
}

}  // namespace arbiter::echolua::library
