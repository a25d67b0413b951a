#pragma once

#include <initializer_list>
#include <utility>

#include "engine/bls12_381/points.h"

namespace arbiter::bls12_381 {

/// The product of the pairings of points of the subgroups. As in blst and @noble/curves, each is
/// the cube of the optimal ate pairing.
Fp12 pairing_product(std::initializer_list<std::pair<G1, G2>> pairs);

}  // namespace arbiter::bls12_381
