#pragma once

#include "engine/bls12_381/fields.h"
#include "engine/diagnostics/result.h"

namespace arbiter::bls12_381 {

/// A point of y² = x³ + 4 over Fp, or of its twist y² = x³ + 4(1 + i) over Fp2. It stands for
/// (x / z², y / z³), and for infinity when z is zero.
template <typename Field>
struct Point {
  /// Of a compressed point: 48 bytes in G1, and 96 in G2.
  static constexpr size_t kBytes = sizeof(Field);

  static const Point& generator();

  /// Reads Zcash's compressed form. It takes only the one spelling of a point of the subgroup,
  /// which may be infinity.
  static Result<Point> decode(std::string_view bytes);
  std::string encode() const;

  bool is_infinity() const { return z.is_zero(); }
  /// Whether its order divides the pairing's prime.
  bool is_in_subgroup() const;
  /// The same point with a z of one. Not for infinity.
  Point affine() const;

  bool operator==(const Point& other) const;
  Point operator+(const Point& other) const;
  Point operator-(const Point& other) const { return *this + -other; }
  Point operator-() const { return {x, -y, z}; }
  Point doubled() const;

  template <size_t Size>
  Point times(const Limbs<Size>& scalar) const {
    Point product;
    for (size_t bit = 64 * Size; bit-- > 0;) {
      product = product.doubled();
      if (bit_of(scalar, bit)) product = product + *this;
    }
    return product;
  }

  Field x;
  Field y;
  Field z;
};

extern template struct Point<Fp>;
extern template struct Point<Fp2>;

using G1 = Point<Fp>;
using G2 = Point<Fp2>;

/// Takes any point of the curve into the subgroup, by RFC 9380's multiplier.
G1 clear_cofactor(const G1& point);
G2 clear_cofactor(const G2& point);

}  // namespace arbiter::bls12_381
