#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/ivm/format/tlv.h"

namespace arbiter::ivm {

/// A signed decimal: a 512-bit two's complement mantissa over 10^scale. Comparison is by value,
/// so 1.0 equals 1. An operation gives nothing when its result does not fit, or its divisor is
/// zero.
class Numeric {
 public:
  static constexpr TlvType kType = TlvType::kNoritoBytes;
  static constexpr uint32_t kMaxScale = 28;

  Numeric() = default;  ///< Zero.
  explicit Numeric(int64_t integer);

  /// `-12.50`: digits, with an optional sign and fraction. The scale is that of the text.
  static Result<Numeric> parse(std::string_view text);
  static Result<Numeric> decode(std::string_view payload);
  std::string text() const;
  std::string encode() const;

  uint32_t scale() const { return scale_; }
  bool is_zero() const { return magnitude_ == Magnitude{}; }
  bool is_negative() const { return negative_; }
  /// Nothing unless it is a whole number that fits.
  std::optional<int64_t> to_int() const;

  // The scale of a product is the sum of the two. That of the others is the larger one.
  std::optional<Numeric> plus(const Numeric& other) const;
  std::optional<Numeric> minus(const Numeric& other) const;
  std::optional<Numeric> times(const Numeric& other) const;
  /// Cut toward zero.
  std::optional<Numeric> divided_by(const Numeric& other) const;
  std::optional<Numeric> remainder(const Numeric& other) const;
  /// Cut toward zero.
  std::optional<Numeric> rescaled(uint32_t scale) const;

  std::strong_ordering operator<=>(const Numeric& other) const;
  bool operator==(const Numeric& other) const { return std::is_eq(*this <=> other); }

 private:
  friend struct NumericMantissa;
  using Magnitude = std::array<uint64_t, 8>;  ///< Lowest word first.

  Magnitude magnitude_{};
  uint32_t scale_ = 0;
  bool negative_ = false;
};

}  // namespace arbiter::ivm
