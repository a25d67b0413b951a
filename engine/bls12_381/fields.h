#pragma once

#include "engine/bls12_381/prime_field.h"

/// The curve's field, and the tower over it: i² = -1, v³ = 1 + i, and w² = v. The inverse of zero
/// is zero in each.
namespace arbiter::bls12_381 {

/// The curve's parameter z is minus this.
inline constexpr Limbs<1> kMinusZ = {0xd201'0000'0001'0000};

struct BasePrime {
  static constexpr Limbs<6> kLimbs = limbs_of<6>(
      "1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf"
      "6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab");
};

using Fp = PrimeField<BasePrime>;

/// c0 + c1·i
struct Fp2 {
  static Fp2 one() { return {Fp::one(), {}}; }

  bool is_zero() const { return c0.is_zero() && c1.is_zero(); }
  bool operator==(const Fp2&) const = default;
  Fp2 operator+(const Fp2& other) const;
  Fp2 operator-(const Fp2& other) const;
  Fp2 operator-() const { return Fp2() - *this; }
  Fp2 operator*(const Fp2& other) const;
  Fp2 operator*(const Fp& factor) const;
  Fp2 squared() const;
  Fp2 inverse() const;
  Fp2 conjugate() const { return {c0, -c1}; }
  Fp2 times_v_cubed() const;

  Fp c0;
  Fp c1;
};

/// c0 + c1·v + c2·v²
struct Fp6 {
  static Fp6 one() { return {Fp2::one(), {}, {}}; }

  bool operator==(const Fp6&) const = default;
  Fp6 operator+(const Fp6& other) const;
  Fp6 operator-(const Fp6& other) const;
  Fp6 operator*(const Fp6& other) const;
  Fp6 operator*(const Fp2& factor) const;
  /// Times a + b·v.
  Fp6 times_linear(const Fp2& a, const Fp2& b) const;
  Fp6 times_v() const { return {c2.times_v_cubed(), c0, c1}; }
  Fp6 inverse() const;

  Fp2 c0;
  Fp2 c1;
  Fp2 c2;
};

/// c0 + c1·w
struct Fp12 {
  static Fp12 one() { return {Fp6::one(), {}}; }

  bool operator==(const Fp12&) const = default;
  Fp12 operator*(const Fp12& other) const;
  Fp12 squared() const;
  Fp12 inverse() const;
  Fp12 conjugate() const { return {c0, Fp6() - c1}; }
  /// To the power of the prime.
  Fp12 frobenius() const;

  Fp6 c0;
  Fp6 c1;
};

/// Either root, if there is one.
std::optional<Fp> square_root(const Fp& square);
std::optional<Fp2> square_root(const Fp2& square);

/// What raising to the power of the prime multiplies w^exponent by. The exponent is below 6.
const Fp2& frobenius_factor(size_t exponent);

}  // namespace arbiter::bls12_381
