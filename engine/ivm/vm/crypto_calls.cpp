// The syscalls on signatures, VRF proofs and SM4. What is malformed traps. What is well formed and
// does not verify is an answer, which the program must look at.

#include "engine/ivm/primitives/batches.h"
#include "engine/ivm/primitives/sm4.h"
#include "engine/ivm/vm/calls.h"

namespace arbiter::ivm {
namespace {

// Upstream's numbers.
constexpr uint64_t kVrfRejected = 6;
constexpr uint64_t kEd25519Scheme = 1;
constexpr uint64_t kSecp256k1Scheme = 2;
constexpr uint64_t kDilithiumScheme = 3;

Trapping<std::string_view> bytes_or(HostCall& call, size_t index, std::string_view absent) {
  if (call.is_null(index)) return absent;
  return call.bytes(index);
}

Trapping<SignedMessage> signed_message(HostCall& call) {
  SignedMessage claim;
  ARBITER_ASSIGN(claim.message, call.bytes(0));
  ARBITER_ASSIGN(claim.signature, call.bytes(1));
  ARBITER_ASSIGN(claim.key, call.bytes(2));
  return claim;
}

Trapping<> give_verdict(HostCall& call, Result<bool> verdict) {
  ARBITER_ASSIGN(const bool holds, well_formed(std::move(verdict)));
  return give_word(call, holds);
}

Trapping<> signature_call(HostCall& call) {
  ARBITER_ASSIGN(const SignedMessage claim, signed_message(call));
  switch (call.word(3)) {
    case kEd25519Scheme:
      ARBITER_TRY(call.charge(kEd25519Price.of(claim.message.size())));
      return give_verdict(call, verify_ed25519(claim));
    case kSecp256k1Scheme:
      ARBITER_TRY(call.charge(kSecp256k1Price.of(claim.message.size())));
      return give_verdict(call, verify_secp256k1(claim));
    case kDilithiumScheme:
      return trap(TrapCode::kUnsupported, "scheme 3, Dilithium, is not supported");
    default:
      return trap(TrapCode::kNoritoInvalid, "there is no scheme {}",
                  static_cast<int64_t>(call.word(3)));
  }
}

Trapping<> sm2_call(HostCall& call) {
  ARBITER_ASSIGN(const SignedMessage claim, signed_message(call));
  ARBITER_ASSIGN(const std::string_view signer, bytes_or(call, 3, kDefaultSm2Signer));
  ARBITER_TRY(call.charge(kSm2Price.of(claim.message.size() + signer.size())));
  return give_verdict(call, verify_sm2(claim, signer));
}

Trapping<> sm4_call(HostCall& call, Syscall number) {
  Sm4Parameters given;
  ARBITER_ASSIGN(given.key, call.bytes(0));
  ARBITER_ASSIGN(given.nonce, call.bytes(1));
  ARBITER_ASSIGN(given.associated, bytes_or(call, 2, ""));
  ARBITER_ASSIGN(const std::string_view text, call.bytes(3));
  if (number == Syscall::kSm4CcmSeal || number == Syscall::kSm4CcmOpen) {
    given.mode = Sm4Parameters::Mode::kCcm;
    if (!call.is_null(4)) given.tag_bytes = call.word(4);
  }
  ARBITER_TRY(call.charge(kSm4Price.of(given.associated.size() + text.size())));
  if (number == Syscall::kSm4GcmSeal || number == Syscall::kSm4CcmSeal) {
    ARBITER_ASSIGN(const std::string sealed, well_formed(sm4_seal(given, text)));
    return call.set_value(0, {TlvType::kBlob, sealed});
  }
  ARBITER_ASSIGN(const auto opened, well_formed(sm4_open(given, text)));
  return opened ? call.set_value(0, {TlvType::kBlob, *opened}) : give_word(call, 0);
}

/// Upstream's host takes one framed request. That form is for programs with no table that pass no
/// key, or a caller could hand in a request, with a key of its own, as the input.
Trapping<VrfClaim> vrf_claim(Machine& machine, HostCall& call) {
  if (!machine.container.interface && call.is_null(1)) {
    ARBITER_ASSIGN(const std::string_view framed, priced_bytes(call, 0, kCodecPrice));
    return well_formed(read_vrf_request(framed));
  }
  VrfClaim claim{.variant = call.word(3)};
  ARBITER_ASSIGN(claim.input, call.bytes(0));
  ARBITER_ASSIGN(claim.key, call.bytes(1));
  ARBITER_ASSIGN(claim.proof, call.bytes(2));
  return claim;
}

uint64_t vrf_gas(const VrfClaim& claim) {
  return kVrfPrice.of(claim.chain.size() + claim.input.size());
}

Trapping<> vrf_call(Machine& machine, HostCall& call) {
  ARBITER_ASSIGN(const VrfClaim claim, vrf_claim(machine, call));
  ARBITER_TRY(call.charge(vrf_gas(claim)));
  ARBITER_ASSIGN(const auto output, well_formed(verify_vrf(claim)));
  call.set_word(1, output ? 0 : kVrfRejected);
  return output ? call.set_value(0, {TlvType::kBlob, output->view()}) : give_word(call, 0);
}

Trapping<> vrf_batch_call(HostCall& call) {
  ARBITER_ASSIGN(const std::string_view framed, priced_bytes(call, 0, kCodecPrice));
  ARBITER_ASSIGN(const auto claims, well_formed(read_vrf_batch(framed)));
  std::vector<IrohaHash> outputs;
  for (const VrfClaim& claim : claims) {
    ARBITER_TRY(call.charge(vrf_gas(claim)));
    const auto output = verify_vrf(claim);
    if (!output) return malformed_item(outputs.size(), output.error());
    if (!*output) {
      call.set_word(1, kVrfRejected);
      call.set_word(2, outputs.size());
      return give_word(call, 0);
    }
    outputs.push_back(**output);
  }
  call.set_word(1, 0);
  return call.set_value(0, {TlvType::kNoritoBytes, frame_vrf_outputs(outputs)});
}

}  // namespace

Trapping<> run_crypto_call(Machine& machine, Syscall number) {
  HostCall call(machine);
  switch (number) {
    case Syscall::kVerifySignature:
      return signature_call(call);
    case Syscall::kSm2Verify:
      return sm2_call(call);
    case Syscall::kVrfVerify:
      return vrf_call(machine, call);
    case Syscall::kVrfVerifyBatch:
      return vrf_batch_call(call);
    default:
      return sm4_call(call, number);
  }
}

}  // namespace arbiter::ivm
