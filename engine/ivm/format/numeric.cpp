#include "engine/ivm/format/numeric.h"

#include <algorithm>

#include <boost/multiprecision/cpp_int.hpp>

#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

namespace mp = boost::multiprecision;

constexpr norito::Schema kNumericSchema("iroha_primitives::numeric::Numeric");
constexpr unsigned kMantissaBits = 512;
constexpr size_t kMaxMantissaBytes = kMantissaBits / 8;
constexpr size_t kMaxNumericDigits = 200;
/// So many always fit 63 bits.
constexpr size_t kSmallNumericDigits = 18;

/// Holds the product of two mantissas, on the stack.
using Wide =
    mp::number<mp::cpp_int_backend<1088, 1088, mp::signed_magnitude, mp::unchecked>, mp::et_off>;

Wide shifted_decimal(Wide number, uint32_t places) {
  for (; places >= 9; places -= 9) number *= 1'000'000'000U;
  for (; places > 0; --places) number *= 10U;
  return number;
}

/// Negates a little-endian two's complement number.
void negate_bytes(std::string& bytes) {
  unsigned carry = 1;
  for (char& byte : bytes) {
    carry += static_cast<uint8_t>(~byte);
    byte = static_cast<char>(carry);
    carry >>= 8;
  }
}

bool has_sign_bit(char byte) {
  return (static_cast<uint8_t>(byte) & 0x80) != 0;
}

}  // namespace

/// Converts between the stored form and the one that can be computed with.
struct NumericMantissa {
  /// At a scale that is not below the number's own.
  static Wide of(const Numeric& number, uint32_t scale) {
    Wide wide;
    size_t words = number.magnitude_.size();
    while (words > 1 && number.magnitude_[words - 1] == 0) --words;
    while (words-- > 0) {
      wide <<= 64;
      wide |= number.magnitude_[words];
    }
    wide = shifted_decimal(wide, scale - number.scale_);
    return number.negative_ ? -wide : wide;
  }

  static std::optional<Numeric> make(const Wide& mantissa, uint32_t scale) {
    Numeric number;
    number.scale_ = scale;
    number.negative_ = mantissa.sign() < 0;
    Wide rest = abs(mantissa);
    for (size_t i = 0; i < number.magnitude_.size() && !rest.is_zero(); ++i, rest >>= 64) {
      number.magnitude_[i] = static_cast<uint64_t>(rest & ~uint64_t{0});
    }
    if (!rest.is_zero() || scale > Numeric::kMaxScale) return std::nullopt;
    // In two's complement, only the least number has the top bit in its magnitude.
    constexpr Numeric::Magnitude kLeast = {0, 0, 0, 0, 0, 0, 0, uint64_t{1} << 63};
    const bool is_least = number.negative_ && number.magnitude_ == kLeast;
    if (number.magnitude_.back() >= kLeast.back() && !is_least) return std::nullopt;
    return number;
  }

  /// Most mantissas are so small that a sum of two fits a word, which is much quicker.
  static bool is_small(const Numeric& number) {
    return number.magnitude_ == Numeric::Magnitude{number.magnitude_[0] & (INT64_MAX >> 1)};
  }
  static bool are_small(const Numeric& a, const Numeric& b) {
    return a.scale_ == b.scale_ && is_small(a) && is_small(b);
  }
  static int64_t small(const Numeric& number) {
    const auto magnitude = static_cast<int64_t>(number.magnitude_[0]);
    return number.negative_ ? -magnitude : magnitude;
  }
  static Numeric make_small(int64_t mantissa, uint32_t scale) {
    Numeric number(mantissa);
    number.scale_ = scale;
    return number;
  }

  template <typename Operation>
  static std::optional<Numeric> aligned(const Numeric& a, const Numeric& b, Operation operation) {
    if (are_small(a, b)) return make_small(operation(small(a), small(b)), a.scale_);
    const uint32_t scale = std::max(a.scale_, b.scale_);
    return make(operation(of(a, scale), of(b, scale)), scale);
  }
};

Numeric::Numeric(int64_t integer) : negative_(integer < 0) {
  const auto bits = static_cast<uint64_t>(integer);
  magnitude_[0] = negative_ ? 0 - bits : bits;
}

Result<Numeric> Numeric::parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  const size_t point = text.find('.');
  const std::string_view whole = text.substr(0, point);
  const std::string_view fraction = point == text.npos ? "" : text.substr(point + 1);
  const std::string digits = std::string(whole).append(fraction);
  if (whole.empty() || text.ends_with('.') || digits.find_first_not_of("0123456789") != text.npos) {
    return invalid("expected a decimal number, such as 12.50");
  }
  if (digits.size() <= kSmallNumericDigits) {
    int64_t mantissa = 0;
    for (const char digit : digits) mantissa = mantissa * 10 + (digit - '0');
    return NumericMantissa::make_small(negative ? -mantissa : mantissa,
                                       static_cast<uint32_t>(fraction.size()));
  }
  if (digits.size() <= kMaxNumericDigits) {
    Wide mantissa;
    for (const char digit : digits) mantissa = mantissa * 10U + (digit - '0');
    const auto number = NumericMantissa::make(negative ? -mantissa : mantissa,
                                              static_cast<uint32_t>(fraction.size()));
    if (number) return *number;
  }
  return invalid("a Numeric has at most {} bits and {} decimal places", kMantissaBits, kMaxScale);
}

Result<Numeric> Numeric::decode(std::string_view payload) {
  ARBITER_ASSIGN(std::string_view body, norito::unframe(kNumericSchema, payload));
  const std::string_view mantissa = norito::take_field(body).value_or("");
  const std::string_view scale = norito::only_field(body).value_or("");
  if (mantissa.size() < 4 || mantissa.size() > 4 + kMaxMantissaBytes || scale.size() != 4 ||
      norito::from_little_endian(mantissa.substr(0, 4)) != mantissa.size() - 4) {
    return invalid("a malformed Numeric");
  }
  Numeric number;
  number.scale_ = static_cast<uint32_t>(norito::from_little_endian(scale));
  std::string bytes(mantissa.substr(4));
  number.negative_ = !bytes.empty() && has_sign_bit(bytes.back());
  if (number.negative_) negate_bytes(bytes);
  if (number.scale_ > kMaxScale) return invalid("a Numeric has over {} decimal places", kMaxScale);
  for (size_t i = 0; i < bytes.size(); ++i) {
    number.magnitude_[i / 8] |= uint64_t{static_cast<uint8_t>(bytes[i])} << (i % 8 * 8);
  }
  return number;
}

std::string Numeric::encode() const {
  size_t words = magnitude_.size();
  while (words > 1 && magnitude_[words - 1] == 0) --words;
  std::string bytes;
  for (size_t i = 0; i < words; ++i) bytes += norito::little_endian(magnitude_[i]);
  bytes += '\0';
  if (negative_) negate_bytes(bytes);
  // The shortest form that keeps its sign.
  const char padding = negative_ ? '\xff' : '\0';
  while (bytes.size() > 1 && bytes.back() == padding &&
         has_sign_bit(bytes[bytes.size() - 2]) == negative_) {
    bytes.pop_back();
  }
  return norito::frame(kNumericSchema,
                       norito::field(norito::little_endian(bytes.size(), 4) + bytes) +
                           norito::field(norito::little_endian(scale_, 4)));
}

std::string Numeric::text() const {
  std::string digits = NumericMantissa::is_small(*this)
                           ? std::to_string(magnitude_[0])
                           : abs(NumericMantissa::of(*this, scale_)).str();
  if (digits.size() <= scale_) digits.insert(0, scale_ + 1 - digits.size(), '0');
  if (scale_ > 0) digits.insert(digits.size() - scale_, 1, '.');
  return negative_ ? "-" + digits : digits;
}

std::optional<int64_t> Numeric::to_int() const {
  const Numeric whole = scale_ == 0 ? *this : *rescaled(0);
  const uint64_t low = whole.magnitude_[0];
  const uint64_t most = uint64_t{INT64_MAX} + (negative_ ? 1 : 0);
  if (whole.magnitude_ != Magnitude{low} || low > most || whole != *this) return std::nullopt;
  return static_cast<int64_t>(negative_ ? 0 - low : low);
}

std::optional<Numeric> Numeric::plus(const Numeric& other) const {
  return NumericMantissa::aligned(*this, other, std::plus<>());
}

std::optional<Numeric> Numeric::minus(const Numeric& other) const {
  return NumericMantissa::aligned(*this, other, std::minus<>());
}

std::optional<Numeric> Numeric::times(const Numeric& other) const {
  return NumericMantissa::make(
      NumericMantissa::of(*this, scale_) * NumericMantissa::of(other, other.scale_),
      scale_ + other.scale_);
}

std::optional<Numeric> Numeric::divided_by(const Numeric& other) const {
  if (other.is_zero()) return std::nullopt;
  const uint32_t scale = std::max(scale_, other.scale_);
  return NumericMantissa::make(
      NumericMantissa::of(*this, scale + other.scale_) / NumericMantissa::of(other, other.scale_),
      scale);
}

std::optional<Numeric> Numeric::remainder(const Numeric& other) const {
  if (other.is_zero()) return std::nullopt;
  return NumericMantissa::aligned(*this, other, std::modulus<>());
}

std::optional<Numeric> Numeric::rescaled(uint32_t scale) const {
  if (scale > kMaxScale) return std::nullopt;
  if (scale >= scale_) return NumericMantissa::make(NumericMantissa::of(*this, scale), scale);
  return NumericMantissa::make(
      NumericMantissa::of(*this, scale_) / shifted_decimal(1, scale_ - scale), scale);
}

std::strong_ordering Numeric::operator<=>(const Numeric& other) const {
  if (NumericMantissa::are_small(*this, other))
    return NumericMantissa::small(*this) <=> NumericMantissa::small(other);
  const uint32_t scale = std::max(scale_, other.scale_);
  return NumericMantissa::of(*this, scale).compare(NumericMantissa::of(other, scale)) <=> 0;
}

}  // namespace arbiter::ivm
