#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <gmp.h>

#include "engine/codec/bytes.h"

/// Arithmetic modulo a prime. Nothing in this folder takes constant time, so it is for verifying,
/// and must never see a secret.
namespace arbiter::bls12_381 {

static_assert(GMP_NUMB_BITS == 64);

/// A number, from its lowest word.
template <size_t Size>
using Limbs = std::array<mp_limb_t, Size>;

/// From lower-case hex.
template <size_t Size>
constexpr Limbs<Size> limbs_of(std::string_view hex) {
  Limbs<Size> limbs{};
  for (size_t i = 0; i < hex.size(); ++i) {
    const char digit = hex[hex.size() - 1 - i];
    limbs[i / 16] |= static_cast<mp_limb_t>(digit <= '9' ? digit - '0' : digit - 'a' + 10)
                     << (i % 16 * 4);
  }
  return limbs;
}

template <size_t Size>
Limbs<Size> quotient(Limbs<Size> number, mp_limb_t divisor) {
  mpn_divrem_1(number.data(), 0, number.data(), Size, divisor);
  return number;
}

template <size_t Size>
constexpr bool bit_of(const Limbs<Size>& number, size_t index) {
  return (number[index / 64] >> (index % 64) & 1) != 0;
}

template <typename Field, size_t Size>
Field power(const Field& base, const Limbs<Size>& exponent) {
  Field result = Field::one();
  for (size_t bit = 64 * Size; bit-- > 0;) {
    result = result.squared();
    if (bit_of(exponent, bit)) result = result * base;
  }
  return result;
}

/// `Prime::kLimbs` must leave its top bit clear, so that no sum carries out. An element is held
/// reduced, in Montgomery's form.
template <typename Prime>
class PrimeField {
 public:
  static constexpr size_t kSize = Prime::kLimbs.size();
  static constexpr size_t kBytes = 8 * kSize;
  using Number = Limbs<kSize>;
  static constexpr Number kModulus = Prime::kLimbs;

  PrimeField() = default;
  explicit PrimeField(uint64_t word) : PrimeField(reducing(Number{word})) {}

  static const PrimeField& one() {
    static const PrimeField kOne(1);
    return kOne;
  }

  static PrimeField reducing(const Number& number) {
    static const PrimeField kSquaredRadix = squared_radix();
    PrimeField raw;
    raw.limbs_ = number;
    return raw * kSquaredRadix;
  }

  /// Nothing unless it is below the modulus.
  static std::optional<PrimeField> exactly(const Number& number) {
    if (mpn_cmp(number.data(), kModulus.data(), kSize) >= 0) return std::nullopt;
    return reducing(number);
  }

  static PrimeField from_hex(std::string_view hex) { return reducing(limbs_of<kSize>(hex)); }

  /// Of up to kBytes big-endian bytes, in whole words.
  static Number number_in(std::string_view bytes) {
    Number number{};
    for (size_t i = 0; i < bytes.size() / 8; ++i) {
      number[i] = codec::from_big_endian(bytes.substr(bytes.size() - 8 * (i + 1)));
    }
    return number;
  }

  Number number() const {
    Limbs<2 * kSize> wide{};
    std::ranges::copy(limbs_, wide.begin());
    return divided_by_radix(wide).limbs_;
  }

  /// Big-endian.
  std::string bytes() const {
    const Number words = number();
    std::string text;
    for (size_t i = kSize; i-- > 0;) text += codec::to_big_endian(words[i]);
    return text;
  }

  bool is_zero() const { return limbs_ == Number{}; }
  bool operator==(const PrimeField&) const = default;

  PrimeField operator+(const PrimeField& other) const {
    PrimeField sum;
    mpn_add_n(sum.limbs_.data(), limbs_.data(), other.limbs_.data(), kSize);
    sum.reduce_once();
    return sum;
  }

  PrimeField operator-(const PrimeField& other) const {
    PrimeField rest;
    if (mpn_sub_n(rest.limbs_.data(), limbs_.data(), other.limbs_.data(), kSize) != 0) {
      mpn_add_n(rest.limbs_.data(), rest.limbs_.data(), kModulus.data(), kSize);
    }
    return rest;
  }

  PrimeField operator-() const { return PrimeField() - *this; }

  PrimeField operator*(const PrimeField& other) const {
    Limbs<2 * kSize> wide;
    mpn_mul_n(wide.data(), limbs_.data(), other.limbs_.data(), kSize);
    return divided_by_radix(wide);
  }

  PrimeField squared() const {
    Limbs<2 * kSize> wide;
    mpn_sqr(wide.data(), limbs_.data(), kSize);
    return divided_by_radix(wide);
  }

  /// Zero for zero.
  PrimeField inverse() const {
    Number exponent;
    mpn_sub_1(exponent.data(), kModulus.data(), kSize, 2);
    return power(*this, exponent);
  }

 private:
  static_assert(kModulus.back() >> 63 == 0);

  /// Minus the inverse of the modulus, in one word. Each of Newton's steps doubles the good bits.
  static constexpr mp_limb_t kCancelling = [] {
    mp_limb_t inverse = 1;
    for (int step = 0; step < 6; ++step) inverse *= 2 - kModulus[0] * inverse;
    return 0 - inverse;
  }();

  static PrimeField squared_radix() {
    PrimeField result;
    result.limbs_[0] = 1;
    for (size_t bit = 0; bit < 128 * kSize; ++bit) result = result + result;
    return result;
  }

  static PrimeField divided_by_radix(Limbs<2 * kSize>& wide) {
    // Each step clears a word, whose place then keeps that step's carry.
    for (size_t i = 0; i < kSize; ++i) {
      wide[i] = mpn_addmul_1(&wide[i], kModulus.data(), kSize, wide[i] * kCancelling);
    }
    PrimeField result;
    mpn_add_n(result.limbs_.data(), &wide[kSize], wide.data(), kSize);
    result.reduce_once();
    return result;
  }

  void reduce_once() {
    if (mpn_cmp(limbs_.data(), kModulus.data(), kSize) < 0) return;
    mpn_sub_n(limbs_.data(), limbs_.data(), kModulus.data(), kSize);
  }

  Number limbs_{};
};

}  // namespace arbiter::bls12_381
