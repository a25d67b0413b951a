#include "engine/ivm/primitives/vrf.h"

#include "engine/bls12_381/hash_to_curve.h"
#include "engine/bls12_381/pairing.h"

namespace arbiter::ivm {
namespace {

using bls12_381::Fp12;
using bls12_381::G1;
using bls12_381::G2;

template <typename Group>
Result<Group> finite_point(std::string_view bytes, std::string_view role) {
  Result<Group> point = Group::decode(bytes);
  if (!point) return point.error().at(role);
  if (point->is_infinity()) return invalid("{}: it is infinity", role);
  return point;
}

Result<bool> proof_holds(const VrfClaim& claim) {
  if (claim.variant == kVrfProofInG2) {
    ARBITER_ASSIGN(const G1 key, finite_point<G1>(claim.key, "the key"));
    ARBITER_ASSIGN(const G2 proof, finite_point<G2>(claim.proof, "the proof"));
    const G2 hash = bls12_381::hash_to_g2(claim.message().view(), kVrfTagInG2);
    return bls12_381::pairing_product({{G1::generator(), proof}, {-key, hash}}) == Fp12::one();
  }
  if (claim.variant == kVrfProofInG1) {
    ARBITER_ASSIGN(const G2 key, finite_point<G2>(claim.key, "the key"));
    ARBITER_ASSIGN(const G1 proof, finite_point<G1>(claim.proof, "the proof"));
    const G1 hash = bls12_381::hash_to_g1(claim.message().view(), kVrfTagInG1);
    return bls12_381::pairing_product({{proof, G2::generator()}, {-hash, key}}) == Fp12::one();
  }
  return invalid("the variant is {}, not 1 or 2", static_cast<int64_t>(claim.variant));
}

}  // namespace

IrohaHash VrfClaim::message() const {
  return iroha_hash(std::string("iroha:vrf:v1:input|").append(chain).append("|").append(input));
}

Result<std::optional<IrohaHash>> verify_vrf(const VrfClaim& claim) {
  ARBITER_ASSIGN(const bool holds, proof_holds(claim));
  if (!holds) return std::optional<IrohaHash>();
  return std::optional(iroha_hash(std::string("iroha:vrf:v1:output").append(claim.proof)));
}

}  // namespace arbiter::ivm
