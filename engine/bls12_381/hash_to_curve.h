#pragma once

#include <string_view>

#include "engine/bls12_381/points.h"

/// RFC 9380's suites BLS12381G1_XMD:SHA-256_SSWU_RO_ and BLS12381G2_XMD:SHA-256_SSWU_RO_. A tag
/// separates domains, and has at most 255 bytes.
namespace arbiter::bls12_381 {

G1 hash_to_g1(std::string_view message, std::string_view tag);
G2 hash_to_g2(std::string_view message, std::string_view tag);

}  // namespace arbiter::bls12_381
