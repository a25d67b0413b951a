#include "engine/ivm/primitives/curve_words.h"

#include "engine/bls12_381/pairing.h"
#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

/// Of the multiple `addend + left * right`.
uint64_t multiple_word(uint64_t addend, mp_limb_t left, uint64_t right) {
  bls12_381::Limbs<2> scalar = {addend};
  scalar[1] = mpn_addmul_1(scalar.data(), &left, 1, right);
  return norito::from_little_endian(bls12_381::G1::generator().times(scalar).encode().substr(0, 8));
}

}  // namespace

uint64_t curve_sum_word(uint64_t left, uint64_t right) {
  return multiple_word(left, right, 1);
}

uint64_t curve_product_word(uint64_t point, uint64_t scalar) {
  return multiple_word(0, point, scalar);
}

uint64_t commitment_word(uint64_t value, uint64_t blinding) {
  return multiple_word(value, blinding, 7);
}

std::optional<uint64_t> pairing_word(uint64_t in_g1, uint64_t in_g2) {
  if (in_g1 == 0 || in_g2 == 0) return std::nullopt;
  const bls12_381::Fp12 value =
      bls12_381::pairing_product({{bls12_381::G1::generator().times<1>({in_g1}),
                                   bls12_381::G2::generator().times<1>({in_g2})}});
  // Compressed on the torus, as blstrs does it.
  return ((value.c0 + bls12_381::Fp6::one()) * value.c1.inverse()).c0.c0.number()[0];
}

}  // namespace arbiter::ivm
