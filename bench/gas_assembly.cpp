#include <algorithm>

#include "bench/gas_contracts.h"
#include "engine/ivm/format/container.h"
#include "engine/ivm/format/syscalls.h"

namespace arbiter::bench {
namespace {

using ivm::encode;
using ivm::encode_immediate;
using ivm::Opcode;
using ivm::Syscall;
using Words = std::vector<uint32_t>;

/// How often a body is written out in its loop, so that the loop's own cost hides nothing.
constexpr size_t kUnrolled = 8;
constexpr uint64_t kZkCycles = 2'000'000;

// What the bodies find in the registers.
constexpr uint8_t kCounter = 2;
constexpr uint8_t kBlobs = 3;   ///< Three of them.
constexpr uint8_t kBuffer = 6;  ///< An address on the stack.
constexpr uint8_t kNoise = 7;   ///< Two wide words.
constexpr uint8_t kResult = 20;

struct AssembledCase {
  std::string name;
  Words body;
  std::vector<std::string> blobs = {};  ///< The names of its arguments.
  ivm::Header header = {.vector = true};
};

/// Seven bits at a time.
void append_constant(Words& code, uint8_t to, uint64_t value) {
  for (int shift = 63; shift >= 0; shift -= 7) {
    code.push_back(encode(Opcode::kRotlImm, to, shift == 63 ? 0 : to, 7));
    code.push_back(encode(Opcode::kOri, to, to, value >> shift & 127));
  }
}

Result<GasContract> assembled(const AssembledCase& spec) {
  ivm::Entrypoint entry{.name = spec.name, .parameters = {{"n", {ivm::Type::Kind::kInt}}}};
  Words code = {encode(Opcode::kAddi, kCounter, ivm::kFirstArgumentRegister)};
  for (const std::string& blob : spec.blobs) {
    const size_t index = entry.parameters.size();
    code.push_back(encode(Opcode::kAddi, static_cast<uint8_t>(kBlobs + index - 1),
                          static_cast<uint8_t>(ivm::kFirstArgumentRegister + index)));
    entry.parameters.push_back({blob, {ivm::Type::Kind::kPointer}});
  }
  append_constant(code, kBuffer, 256);
  code.push_back(encode(Opcode::kSub, kBuffer, ivm::kStackRegister, kBuffer));
  append_constant(code, kNoise, 0x9e37'79b9'7f4a'7c15);
  append_constant(code, kNoise + 1, UINT64_MAX - 58);

  const size_t start = code.size();
  for (size_t i = 0; i < kUnrolled; ++i)
    code.insert(code.end(), spec.body.begin(), spec.body.end());
  // In ZK mode it runs out of cycles, as padding would cost gas and no time.
  code.push_back(encode_immediate(Opcode::kAddi, kCounter, kCounter, spec.header.zk ? 0 : -1));
  code.push_back(
      encode_immediate(Opcode::kBne, kCounter, 0, static_cast<int8_t>(start - code.size())));
  ARBITER_ASSIGN(std::string file,
                 ivm::write_container({.header = spec.header,
                                       .interface = ivm::Interface{.entrypoints = {entry}},
                                       .code = code}));
  const auto is_call = [](uint32_t word) { return ivm::decode(word).opcode == Opcode::kScall; };
  return GasContract{std::move(file), std::ranges::any_of(spec.body, is_call)};
}

AssembledCase opcode_case(Opcode opcode, uint8_t a, uint8_t b = 0, uint8_t c = 0) {
  return {std::string(info_of(opcode).name), {encode(opcode, a, b, c)}};
}

std::vector<AssembledCase> plain_opcode_cases() {
  using enum Opcode;
  std::vector<AssembledCase> cases;
  // With operands that change, so that no branch is learnt.
  for (const Opcode opcode : {kDiv, kDivCeil, kIsqrt, kGcd, kPopcnt, kMean, kPubkgen}) {
    cases.push_back(opcode_case(opcode, kResult, kNoise + 1, kNoise));
    cases.back().body.push_back(encode(kAdd, kNoise + 1, kNoise + 1, kNoise));
  }
  for (const Opcode opcode : {kGetgas, kParbegin, kParend, kSetvl, kAesenc, kAesdec, kValcom,
                              kEcadd, kEcmulVar, kPairing}) {
    cases.push_back(opcode_case(opcode, kResult, kNoise + 1, kNoise + 1));
  }
  for (const Opcode opcode : {kBlake2s, kPoseidon2, kPoseidon6}) {
    cases.push_back(opcode_case(opcode, kResult, kBuffer));
  }
  cases.push_back(opcode_case(kLoad128, kResult, kBuffer, kResult + 1));
  cases.push_back(opcode_case(kStore128, kBuffer, kNoise, kNoise));
  cases.push_back(opcode_case(kSha256block, 0, kBuffer));
  cases.push_back(opcode_case(kSha3block, kBuffer, kBuffer, kBuffer));
  for (const Opcode opcode : {kVadd32, kVadd64, kVand, kVxor, kVor, kVrot32}) {
    for (const uint8_t lanes : {uint8_t{1}, ivm::kMaxVectorLanes}) {
      cases.push_back(opcode_case(opcode, 0, 1, 1));
      cases.back().name += fmt::format("_of_{}", lanes);
      cases.back().header.vector_length = lanes;
    }
  }
  return cases;
}

std::vector<AssembledCase> zk_opcode_cases() {
  using enum Opcode;
  std::vector<AssembledCase> cases = {opcode_case(kAdd, kResult, kNoise, kNoise),
                                      opcode_case(kBne, kNoise, 0, 1),
                                      opcode_case(kJmp, 0, 0, 1),
                                      opcode_case(kLoad64, kResult, kBuffer),
                                      opcode_case(kStore64, kBuffer, kNoise),
                                      opcode_case(kAssert, 0),
                                      opcode_case(kAssertEq, 0),
                                      opcode_case(kAssertRange, 0),
                                      opcode_case(kFadd, kResult, kNoise, kNoise),
                                      opcode_case(kFsub, kResult, kNoise, kNoise),
                                      opcode_case(kFmul, kNoise, kNoise, kNoise),
                                      opcode_case(kFinv, kResult, kNoise)};
  for (AssembledCase& each : cases) {
    each.name += "_in_zk_mode";
    each.header = {.zk = true, .max_cycles = each.name.starts_with("FINV") ? 20'000 : kZkCycles};
  }
  return cases;
}

std::vector<AssembledCase> blob_cases() {
  const auto move = [](uint8_t to, uint8_t from) { return encode(Opcode::kAddi, to, from); };
  const auto call = ivm::encode_syscall;
  const uint32_t page = encode(Opcode::kRotlImm, 10, 10, 12);
  const uint32_t one = encode(Opcode::kAddi, 10, 0, 1);
  return {
      {"ED25519VERIFY",
       {move(kResult, kBlobs), encode(Opcode::kEd25519verify, kResult, kBlobs + 1, kBlobs + 2)},
       {"ed25519_key", "small", "signature"}},
      {"ECDSAVERIFY",
       {move(kResult, kBlobs), encode(Opcode::kEcdsaverify, kResult, kBlobs + 1, kBlobs + 2)},
       {"secp256k1_key", "small", "wrong_signature"}},
      {"ED25519BATCHVERIFY",
       {encode(Opcode::kEd25519batchverify, kResult, kBlobs, kResult + 1)},
       {"signatures"}},
      {"tlv_eq",
       {move(10, kBlobs), move(11, kBlobs + 1), call(Syscall::kTlvEq)},
       {"key_1", "small"}},
      {"input_publish_tlv", {move(10, kBlobs), call(Syscall::kInputPublishTlv)}, {"small"}},
      {"commit_output", {call(Syscall::kCommitOutput)}},
      {"numeric_negate", {move(10, 0), call(Syscall::kNumericNeg)}},
      {"grow_heap", {move(10, 0), call(Syscall::kGrowHeap)}},
      {"alloc_and_touch", {one, page, call(Syscall::kAlloc), encode(Opcode::kStore64, 10, kNoise)}},
  };
}

}  // namespace

Result<std::vector<GasContract>> assemble_gas_contracts() {
  std::vector<GasContract> contracts;
  for (const auto& cases : {blob_cases(), plain_opcode_cases(), zk_opcode_cases()}) {
    for (const AssembledCase& each : cases) {
      ARBITER_ASSIGN(contracts.emplace_back(), assembled(each));
    }
  }
  return contracts;
}

}  // namespace arbiter::bench
