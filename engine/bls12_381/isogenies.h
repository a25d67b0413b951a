#pragma once

#include <vector>

#include "engine/bls12_381/fields.h"

namespace arbiter::bls12_381 {

/// A curve y² = x³ + a·x + b that can be hashed onto, and the map from it to ours.
template <typename Field>
struct Isogeny {
  Field a;
  Field b;
  Field z;  ///< The non-square that the hash uses.
  // Polynomials in x, from the constant term.
  std::vector<Field> x_numerator;
  std::vector<Field> x_denominator;
  std::vector<Field> y_numerator;
  std::vector<Field> y_denominator;
};

const Isogeny<Fp>& isogeny_to_g1();
const Isogeny<Fp2>& isogeny_to_g2();

}  // namespace arbiter::bls12_381
