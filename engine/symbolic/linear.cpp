#include "engine/symbolic/linear.h"

namespace arbiter::symbolic {

Wide checked_sum(Wide a, Wide b) {
  Wide sum = 0;
  if (__builtin_add_overflow(a, b, &sum)) throw TooWide();
  return sum;
}

Wide checked_product(Wide a, Wide b) {
  Wide product = 0;
  if (__builtin_mul_overflow(a, b, &product)) throw TooWide();
  return product;
}

Wide floored_quotient(Wide dividend, Wide divisor) {
  if (divisor == -1) return checked_product(dividend, -1);
  const bool rounded_up = dividend % divisor != 0 && (dividend < 0) != (divisor < 0);
  return dividend / divisor - (rounded_up ? 1 : 0);
}

Wide power_of_ten(int64_t exponent) {
  return exponent == 0 ? 1 : checked_product(10, power_of_ten(exponent - 1));
}

std::optional<Wide> number_named(std::string_view text) {
  if (text == "0") return 0;
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  if (text.empty() || text.starts_with('0') ||
      text.find_first_not_of("0123456789") != std::string_view::npos) {
    return std::nullopt;
  }
  Wide number = 0;
  for (const char digit : text) number = checked_sum(checked_product(number, 10), digit - '0');
  return negative ? -number : number;
}

Linear Linear::of(Variable variable) {
  Linear form;
  form.parts.emplace_back(variable, 1);
  return form;
}

Wide Linear::factor_of(Variable variable) const {
  for (const auto& [one, factor] : parts) {
    if (one == variable) return factor;
  }
  return 0;
}

Wide Linear::value_in(const std::vector<Wide>& values) const {
  Wide value = constant;
  for (const auto& [variable, factor] : parts) {
    value = checked_sum(value, checked_product(factor, values[variable]));
  }
  return value;
}

Linear operator+(const Linear& a, const Linear& b) {
  Linear sum(checked_sum(a.constant, b.constant));
  sum.parts.reserve(a.parts.size() + b.parts.size());
  auto other = b.parts.begin();
  for (auto part : a.parts) {
    while (other != b.parts.end() && other->first < part.first) sum.parts.push_back(*other++);
    if (other != b.parts.end() && other->first == part.first) {
      part.second = checked_sum(part.second, (other++)->second);
    }
    if (part.second != 0) sum.parts.push_back(part);
  }
  sum.parts.insert(sum.parts.end(), other, b.parts.end());
  return sum;
}

Linear operator-(const Linear& a, const Linear& b) {
  return a + b * -1;
}

Linear operator*(Linear a, Wide factor) {
  if (factor == 0) return {};
  a.constant = checked_product(a.constant, factor);
  for (auto& part : a.parts) part.second = checked_product(part.second, factor);
  return a;
}

}  // namespace arbiter::symbolic
