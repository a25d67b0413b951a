#include "cli/input/plain_value.h"

#include <algorithm>
#include <optional>
#include <string>

#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

std::optional<codec::Value> plain_number(std::string_view text) {
  // An exponent is more often a piece of a hash, or a long id that a spreadsheet has rounded.
  if (text.find_first_of("eE") != std::string_view::npos) return std::nullopt;
  return codec::Value::from_number(text);
}

bool is_grouped_by_thousands(std::string_view digits, char group_mark) {
  if (digits.starts_with('0') || digits.size() % 4 == 0) return false;
  for (size_t i = 0; i < digits.size(); ++i) {
    if ((digits[i] == group_mark) != ((digits.size() - i) % 4 == 0)) return false;
  }
  return true;
}

std::optional<codec::Value> local_number(std::string_view text, char decimal_mark) {
  if (text.find_first_not_of("-0123456789.,") != std::string_view::npos) return std::nullopt;
  const char group_mark = decimal_mark == '.' ? ',' : '.';
  const size_t whole_end = std::min(text.find(decimal_mark), text.size());
  std::string plain(text.substr(0, whole_end));
  if (plain.find(group_mark) != std::string::npos) {
    const std::string_view digits = std::string_view(plain).substr(plain.starts_with('-') ? 1 : 0);
    if (!is_grouped_by_thousands(digits, group_mark)) return std::nullopt;
    std::erase(plain, group_mark);
  }
  if (whole_end < text.size()) plain.append(".").append(text.substr(whole_end + 1));
  return plain_number(plain);
}

}  // namespace

codec::Value plain_value(std::string_view text) {
  if (auto number = plain_number(text)) return *std::move(number);
  return codec::to_nfc(text);
}

Result<codec::Value> cell_value(std::string_view text, DecimalMark mark, char separator) {
  if (mark != DecimalMark::kUnstated) {
    if (auto number = local_number(text, mark == DecimalMark::kComma ? ',' : '.')) {
      return *std::move(number);
    }
    if (plain_number(text)) {
      return invalid("{} has a decimal point, but --decimal-mark is comma",
                     diagnostics::quote(text));
    }
    return codec::Value(codec::to_nfc(text));
  }
  const bool has_comma = text.find(',') != std::string_view::npos;
  const bool has_point = text.find('.') != std::string_view::npos;
  if (has_comma ? local_number(text, ',') || local_number(text, '.')
                : has_point && separator == ';' && local_number(text, ',')) {
    return invalid(
        "the number {} depends on the decimal mark; pass --decimal-mark comma or "
        "--decimal-mark point",
        diagnostics::quote(text));
  }
  return plain_value(text);
}

}  // namespace arbiter::cli::input
