#include "engine/bls12_381/fields.h"

namespace arbiter::bls12_381 {

Fp2 Fp2::operator+(const Fp2& other) const {
  return {c0 + other.c0, c1 + other.c1};
}

Fp2 Fp2::operator-(const Fp2& other) const {
  return {c0 - other.c0, c1 - other.c1};
}

Fp2 Fp2::operator*(const Fp2& other) const {
  const Fp low = c0 * other.c0;
  const Fp high = c1 * other.c1;
  return {low - high, (c0 + c1) * (other.c0 + other.c1) - low - high};
}

Fp2 Fp2::operator*(const Fp& factor) const {
  return {c0 * factor, c1 * factor};
}

Fp2 Fp2::squared() const {
  return {(c0 + c1) * (c0 - c1), (c0 + c0) * c1};
}

Fp2 Fp2::inverse() const {
  return conjugate() * (c0.squared() + c1.squared()).inverse();
}

Fp2 Fp2::times_v_cubed() const {
  return {c0 - c1, c0 + c1};
}

Fp6 Fp6::operator+(const Fp6& other) const {
  return {c0 + other.c0, c1 + other.c1, c2 + other.c2};
}

Fp6 Fp6::operator-(const Fp6& other) const {
  return {c0 - other.c0, c1 - other.c1, c2 - other.c2};
}

Fp6 Fp6::operator*(const Fp6& other) const {
  const Fp2 low = c0 * other.c0;
  const Fp2 middle = c1 * other.c1;
  const Fp2 high = c2 * other.c2;
  return {low + ((c1 + c2) * (other.c1 + other.c2) - middle - high).times_v_cubed(),
          (c0 + c1) * (other.c0 + other.c1) - low - middle + high.times_v_cubed(),
          (c0 + c2) * (other.c0 + other.c2) - low - high + middle};
}

Fp6 Fp6::operator*(const Fp2& factor) const {
  return {c0 * factor, c1 * factor, c2 * factor};
}

Fp6 Fp6::times_linear(const Fp2& a, const Fp2& b) const {
  const Fp2 low = c0 * a;
  const Fp2 middle = c1 * b;
  return {low + (c2 * b).times_v_cubed(), (c0 + c1) * (a + b) - low - middle, middle + c2 * a};
}

Fp6 Fp6::inverse() const {
  const Fp6 adjugate = {c0.squared() - (c1 * c2).times_v_cubed(),
                        c2.squared().times_v_cubed() - c0 * c1, c1.squared() - c0 * c2};
  const Fp2 norm = c0 * adjugate.c0 + (c2 * adjugate.c1 + c1 * adjugate.c2).times_v_cubed();
  return adjugate * norm.inverse();
}

Fp12 Fp12::operator*(const Fp12& other) const {
  const Fp6 low = c0 * other.c0;
  const Fp6 high = c1 * other.c1;
  return {low + high.times_v(), (c0 + c1) * (other.c0 + other.c1) - low - high};
}

Fp12 Fp12::squared() const {
  const Fp6 cross = c0 * c1;
  return {(c0 + c1) * (c0 + c1.times_v()) - cross - cross.times_v(), cross + cross};
}

Fp12 Fp12::inverse() const {
  const Fp6 scale = (c0 * c0 - (c1 * c1).times_v()).inverse();
  return Fp12{c0 * scale, c1 * scale}.conjugate();
}

Fp12 Fp12::frobenius() const {
  const auto image = [](const Fp2& coefficient, size_t exponent) {
    return coefficient.conjugate() * frobenius_factor(exponent);
  };
  return {{image(c0.c0, 0), image(c0.c1, 2), image(c0.c2, 4)},
          {image(c1.c0, 1), image(c1.c1, 3), image(c1.c2, 5)}};
}

std::optional<Fp> square_root(const Fp& square) {
  // The prime is 3 modulo 4, so this is the power (p + 1) / 4.
  const Fp root = power(square, quotient(Fp::kModulus, 4)) * square;
  return root.squared() == square ? std::optional(root) : std::nullopt;
}

std::optional<Fp2> square_root(const Fp2& square) {
  if (square.c1.is_zero()) {
    // Of a number and its negation, one is a square.
    if (const auto real = square_root(square.c0)) return Fp2{*real, {}};
    return Fp2{{}, square_root(-square.c0).value()};
  }
  const auto length = square_root(square.c0.squared() + square.c1.squared());
  if (!length) return std::nullopt;
  // The product of these two is -(c1 / 2)², so again one is a square.
  static const Fp kHalf = Fp(2).inverse();
  auto real = square_root((square.c0 + *length) * kHalf);
  if (!real) real = square_root((square.c0 - *length) * kHalf).value();
  return Fp2{*real, square.c1 * (*real + *real).inverse()};
}

const Fp2& frobenius_factor(size_t exponent) {
  static const auto kFactors = [] {
    // w⁶ = v³, and the prime is 1 modulo 6.
    const Fp2 factor = power(Fp2::one().times_v_cubed(), quotient(Fp::kModulus, 6));
    std::array<Fp2, 6> factors = {Fp2::one()};
    for (size_t i = 1; i < factors.size(); ++i) factors[i] = factors[i - 1] * factor;
    return factors;
  }();
  return kFactors.at(exponent);
}

}  // namespace arbiter::bls12_381
