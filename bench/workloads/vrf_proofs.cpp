#include "bench/workloads/vrf_proofs.h"

#include "engine/bls12_381/hash_to_curve.h"
#include "engine/ivm/format/norito.h"

namespace arbiter::bench {

ProvenInput::ProvenInput(uint64_t kind, std::string text, Random& random)
    : variant(kind), input(std::move(text)) {
  const bls12_381::Limbs<4> secret = {random(), random(), random(), random()};
  const ivm::IrohaHash message = claim().message();
  if (variant == ivm::kVrfProofInG2) {
    key = bls12_381::G1::generator().times(secret).encode();
    proof = bls12_381::hash_to_g2(message.view(), ivm::kVrfTagInG2).times(secret).encode();
  } else {
    key = bls12_381::G2::generator().times(secret).encode();
    proof = bls12_381::hash_to_g1(message.view(), ivm::kVrfTagInG1).times(secret).encode();
  }
}

std::string frame_vrf_batch(const std::vector<ProvenInput>& items) {
  namespace norito = ivm::norito;
  std::string list = norito::little_endian(items.size());
  for (const ProvenInput& item : items) {
    const ivm::VrfClaim claim = item.claim();
    std::string body = norito::field(norito::little_endian(claim.variant, 1));
    for (const std::string_view bytes : {claim.key, claim.proof, claim.chain, claim.input}) {
      body += norito::field(norito::field(bytes));
    }
    list += norito::field(body);
  }
  return norito::frame(norito::Schema("ivm::vrf::VrfVerifyBatchRequest"), norito::field(list));
}

}  // namespace arbiter::bench
