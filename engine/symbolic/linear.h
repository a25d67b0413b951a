#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace arbiter::symbolic {

using Wide = __int128_t;
using Variable = uint32_t;

/// Unwinds from arithmetic that passes 128 bits, to where the result can be done without.
struct TooWide {};

Wide checked_sum(Wide a, Wide b);
Wide checked_product(Wide a, Wide b);
/// Requires `divisor != 0`.
Wide floored_quotient(Wide dividend, Wide divisor);
Wide power_of_ten(int64_t exponent);

/// The integer whose decimal text this is, exactly: not for `007` or `-0`.
std::optional<Wide> number_named(std::string_view text);

/// A constant plus multiples of integer variables.
struct Linear {
  /// By variable, and no factor is 0.
  using Parts = std::vector<std::pair<Variable, Wide>>;

  Parts parts;
  Wide constant = 0;

  Linear(Wide number = 0) : constant(number) {}
  static Linear of(Variable variable);

  bool is_constant() const { return parts.empty(); }
  Wide factor_of(Variable variable) const;
  Wide value_in(const std::vector<Wide>& values) const;

  bool operator==(const Linear&) const = default;
  /// An order for maps, and not that of the values.
  bool operator<(const Linear& other) const {
    return std::tie(parts, constant) < std::tie(other.parts, other.constant);
  }
};

Linear operator+(const Linear& a, const Linear& b);
Linear operator-(const Linear& a, const Linear& b);
Linear operator*(Linear a, Wide factor);

}  // namespace arbiter::symbolic
