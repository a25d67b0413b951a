#pragma once

#include <array>
#include <cstdint>
#include <string_view>

/// The instruction set. A word is 32 bits, little-endian in the file. From its top byte: the
/// opcode, then the fields a, b and c. There are 256 registers of 64 bits, and r0 is always zero.
///
/// Arithmetic wraps. Shifts and rotations take their count modulo 64. DIV and REM truncate toward
/// zero; they and DIV_CEIL trap on a zero divisor, and wrap for the least integer over -1. MEAN
/// truncates and cannot overflow. ISQRT is unsigned. CMOV is `if (c) a = b`, and CMOVI is
/// `if (b) a = imm`. JALR links in a and goes to (b + imm) & ~3; JR goes to a. LOAD128 is
/// (low, base, high) and STORE128 (base, low, high). ASSERT fails when its register is NOT zero.
/// docs/ivm.md has the operands of the opcodes from 0x80 to 0x8F.
///
/// No instruction loads a constant. The VM runs `ADDI a, r0, k` and the ADDI, ORI, XORI and
/// ROTL_IMM on the same register that follow it as one step.
namespace arbiter::ivm {

enum class Form : uint8_t {
  kNone,
  kBinary,           ///< a = b op c
  kUnary,            ///< a = op b
  kImmediate,        ///< a = b op signed c
  kLoad,             ///< a = [b + signed c]
  kStore,            ///< [a + signed c] = b
  kBranch,           ///< Compares a with b. Signed c counts words from this instruction.
  kCall,             ///< Links in a. Signed bc counts words from this instruction.
  kJump,             ///< The same without a link.
  kRegister,         ///< a
  kSyscall,          ///< c is its number.
  kCount,            ///< c
  kVector,           ///< As kBinary. Vector n is the registers from 32 + n * lanes.
  kVectorImmediate,  ///< As kImmediate, on vectors.
  kTest,             ///< b
  kTestPair,         ///< b, c
  kTestBits,         ///< b, and a count in c
};

/// What an instruction needs in order to run.
enum class Needs : uint8_t { kNothing, kVectorMode, kZkMode, kUnsupported };

// Identifier, number, name, form, gas, cycles, needs. The order is that of the gas schedule's hash.
// clang-format off
#define ARBITER_IVM_OPCODES(X)                                                      \
  X(kAdd, 0x01, "ADD", kBinary, 1, 1, kNothing)                                     \
  X(kSub, 0x02, "SUB", kBinary, 1, 1, kNothing)                                     \
  X(kAnd, 0x03, "AND", kBinary, 1, 1, kNothing)                                     \
  X(kOr, 0x04, "OR", kBinary, 1, 1, kNothing)                                       \
  X(kXor, 0x05, "XOR", kBinary, 1, 1, kNothing)                                     \
  X(kSll, 0x06, "SLL", kBinary, 1, 1, kNothing)                                     \
  X(kSrl, 0x07, "SRL", kBinary, 1, 1, kNothing)                                     \
  X(kSra, 0x08, "SRA", kBinary, 1, 1, kNothing)                                     \
  X(kNeg, 0x0D, "NEG", kUnary, 1, 1, kNothing)                                      \
  X(kNot, 0x0C, "NOT", kUnary, 1, 1, kNothing)                                      \
  X(kAddi, 0x20, "ADDI", kImmediate, 1, 1, kNothing)                                \
  X(kAndi, 0x21, "ANDI", kImmediate, 1, 1, kNothing)                                \
  X(kOri, 0x22, "ORI", kImmediate, 1, 1, kNothing)                                  \
  X(kXori, 0x23, "XORI", kImmediate, 1, 1, kNothing)                                \
  X(kMul, 0x10, "MUL", kBinary, 3, 1, kNothing)                                     \
  X(kMulh, 0x11, "MULH", kBinary, 3, 1, kNothing)                                   \
  X(kMulhu, 0x12, "MULHU", kBinary, 3, 1, kNothing)                                 \
  X(kMulhsu, 0x13, "MULHSU", kBinary, 3, 1, kNothing)                               \
  X(kDiv, 0x14, "DIV", kBinary, 10, 1, kNothing)                                    \
  X(kDivu, 0x15, "DIVU", kBinary, 10, 1, kNothing)                                  \
  X(kRem, 0x16, "REM", kBinary, 10, 1, kNothing)                                    \
  X(kRemu, 0x17, "REMU", kBinary, 10, 1, kNothing)                                  \
  X(kRotl, 0x18, "ROTL", kBinary, 2, 1, kNothing)                                   \
  X(kRotr, 0x19, "ROTR", kBinary, 2, 1, kNothing)                                   \
  X(kRotlImm, 0x25, "ROTL_IMM", kImmediate, 2, 1, kNothing)                         \
  X(kRotrImm, 0x26, "ROTR_IMM", kImmediate, 2, 1, kNothing)                         \
  X(kPopcnt, 0x1A, "POPCNT", kUnary, 6, 1, kNothing)                                \
  X(kClz, 0x1B, "CLZ", kUnary, 6, 1, kNothing)                                      \
  X(kCtz, 0x1C, "CTZ", kUnary, 6, 1, kNothing)                                      \
  X(kIsqrt, 0x1D, "ISQRT", kUnary, 6, 6, kNothing)                                  \
  X(kMin, 0x1E, "MIN", kBinary, 1, 1, kNothing)                                     \
  X(kMax, 0x1F, "MAX", kBinary, 1, 1, kNothing)                                     \
  X(kAbs, 0x27, "ABS", kUnary, 1, 1, kNothing)                                      \
  X(kDivCeil, 0x28, "DIV_CEIL", kBinary, 12, 12, kNothing)                          \
  X(kGcd, 0x29, "GCD", kBinary, 12, 12, kNothing)                                   \
  X(kMean, 0x2A, "MEAN", kBinary, 2, 3, kNothing)                                   \
  X(kSlt, 0x09, "SLT", kBinary, 2, 1, kNothing)                                     \
  X(kSltu, 0x0A, "SLTU", kBinary, 2, 1, kNothing)                                   \
  X(kSeq, 0x0E, "SEQ", kBinary, 2, 1, kNothing)                                     \
  X(kSne, 0x0F, "SNE", kBinary, 2, 1, kNothing)                                     \
  X(kCmov, 0x0B, "CMOV", kBinary, 3, 1, kNothing)                                   \
  X(kCmovi, 0x24, "CMOVI", kImmediate, 3, 1, kNothing)                              \
  X(kLoad64, 0x30, "LOAD64", kLoad, 3, 1, kNothing)                                 \
  X(kStore64, 0x31, "STORE64", kStore, 3, 1, kNothing)                              \
  X(kLoad128, 0x32, "LOAD128", kBinary, 5, 1, kVectorMode)                          \
  X(kStore128, 0x33, "STORE128", kBinary, 5, 1, kVectorMode)                        \
  X(kBeq, 0x40, "BEQ", kBranch, 1, 1, kNothing)                                     \
  X(kBne, 0x41, "BNE", kBranch, 1, 1, kNothing)                                     \
  X(kBlt, 0x42, "BLT", kBranch, 1, 1, kNothing)                                     \
  X(kBge, 0x43, "BGE", kBranch, 1, 1, kNothing)                                     \
  X(kBltu, 0x44, "BLTU", kBranch, 1, 1, kNothing)                                   \
  X(kBgeu, 0x45, "BGEU", kBranch, 1, 1, kNothing)                                   \
  X(kJal, 0x46, "JAL", kCall, 2, 1, kNothing)                                       \
  X(kJalr, 0x48, "JALR", kImmediate, 2, 1, kNothing)                                \
  X(kJr, 0x47, "JR", kRegister, 2, 1, kNothing)                                     \
  X(kJmp, 0x4A, "JMP", kJump, 2, 1, kNothing)                                       \
  X(kJals, 0x4B, "JALS", kCall, 2, 1, kNothing)                                     \
  X(kHalt, 0x49, "HALT", kNone, 0, 1, kNothing)                                     \
  X(kScall, 0x60, "SCALL", kSyscall, 5, 1, kNothing)                                \
  X(kGetgas, 0x61, "GETGAS", kRegister, 0, 1, kNothing)                             \
  X(kVadd32, 0x70, "VADD32", kVector, 2, 1, kVectorMode)                            \
  X(kVadd64, 0x71, "VADD64", kVector, 2, 1, kVectorMode)                            \
  X(kVand, 0x72, "VAND", kVector, 1, 1, kVectorMode)                                \
  X(kVxor, 0x73, "VXOR", kVector, 1, 1, kVectorMode)                                \
  X(kVor, 0x74, "VOR", kVector, 1, 1, kVectorMode)                                  \
  X(kVrot32, 0x75, "VROT32", kVectorImmediate, 1, 1, kVectorMode)                   \
  X(kSetvl, 0x76, "SETVL", kCount, 1, 1, kVectorMode)                               \
  X(kParbegin, 0x77, "PARBEGIN", kNone, 0, 1, kNothing)                             \
  X(kParend, 0x78, "PAREND", kNone, 0, 1, kNothing)                                 \
  X(kSha256block, 0x80, "SHA256BLOCK", kUnary, 50, 1, kVectorMode)                  \
  X(kSha3block, 0x81, "SHA3BLOCK", kBinary, 50, 1, kNothing)                        \
  X(kPoseidon2, 0x82, "POSEIDON2", kLoad, 10, 1, kNothing)                          \
  X(kPoseidon6, 0x83, "POSEIDON6", kLoad, 10, 1, kNothing)                          \
  X(kPubkgen, 0x84, "PUBKGEN", kUnary, 50, 1, kNothing)                             \
  X(kValcom, 0x85, "VALCOM", kBinary, 50, 1, kNothing)                              \
  X(kEcadd, 0x86, "ECADD", kBinary, 20, 1, kNothing)                                \
  X(kEcmulVar, 0x87, "ECMUL_VAR", kBinary, 100, 1, kNothing)                        \
  X(kPairing, 0x8E, "PAIRING", kBinary, 500, 1, kNothing)                           \
  X(kAesenc, 0x88, "AESENC", kBinary, 30, 1, kVectorMode)                           \
  X(kAesdec, 0x89, "AESDEC", kBinary, 30, 1, kVectorMode)                           \
  X(kBlake2s, 0x8A, "BLAKE2S", kUnary, 40, 1, kNothing)                             \
  X(kEd25519verify, 0x8B, "ED25519VERIFY", kBinary, 1000, 1, kNothing)              \
  X(kEd25519batchverify, 0x8F, "ED25519BATCHVERIFY", kBinary, 500, 1, kNothing)     \
  X(kEcdsaverify, 0x8C, "ECDSAVERIFY", kBinary, 1500, 1, kNothing)                  \
  X(kDilithiumverify, 0x8D, "DILITHIUMVERIFY", kBinary, 5000, 1, kUnsupported)      \
  X(kAssert, 0xA0, "ASSERT", kTest, 1, 1, kZkMode)                                  \
  X(kAssertEq, 0xA1, "ASSERT_EQ", kTestPair, 1, 1, kZkMode)                         \
  X(kFadd, 0xA2, "FADD", kBinary, 1, 1, kZkMode)                                    \
  X(kFsub, 0xA3, "FSUB", kBinary, 1, 1, kZkMode)                                    \
  X(kFmul, 0xA4, "FMUL", kBinary, 3, 1, kZkMode)                                    \
  X(kFinv, 0xA5, "FINV", kUnary, 5, 1, kZkMode)                                     \
  X(kAssertRange, 0xA6, "ASSERT_RANGE", kTestBits, 1, 1, kZkMode)
// clang-format on

enum class Opcode : uint8_t {
#define ARBITER_IVM_ROW(id, number, ...) id = (number),
  ARBITER_IVM_OPCODES(ARBITER_IVM_ROW)
#undef ARBITER_IVM_ROW
};

struct OpcodeInfo {
  Opcode opcode{};
  std::string_view name;  ///< Empty for a number that is no opcode.
  Form form = Form::kNone;
  uint16_t gas = 0;
  uint8_t cycles = 0;
  Needs needs = Needs::kNothing;
};

inline constexpr std::array<OpcodeInfo, 92> kOpcodes{{
#define ARBITER_IVM_ROW(id, number, name, form, gas, cycles, needs) \
  {Opcode::id, name, Form::form, gas, cycles, Needs::needs},
    ARBITER_IVM_OPCODES(ARBITER_IVM_ROW)
#undef ARBITER_IVM_ROW
}};

inline constexpr auto kOpcodesByNumber = [] {
  std::array<OpcodeInfo, 256> table{};
  for (const OpcodeInfo& row : kOpcodes) table[static_cast<uint8_t>(row.opcode)] = row;
  return table;
}();

constexpr const OpcodeInfo& info_of(Opcode opcode) {
  return kOpcodesByNumber[static_cast<uint8_t>(opcode)];
}

inline constexpr uint64_t kWordBytes = 4;

struct Instruction {
  Opcode opcode{};
  uint8_t a = 0;
  uint8_t b = 0;
  uint8_t c = 0;

  constexpr int8_t immediate() const { return static_cast<int8_t>(c); }
  /// In words, for kBranch, kCall and kJump.
  constexpr int offset() const {
    return info_of(opcode).form == Form::kBranch ? immediate() : static_cast<int16_t>(b << 8 | c);
  }
};

constexpr Instruction decode(uint32_t word) {
  return {static_cast<Opcode>(word >> 24), static_cast<uint8_t>(word >> 16),
          static_cast<uint8_t>(word >> 8), static_cast<uint8_t>(word)};
}

constexpr uint32_t encode(Opcode opcode, uint8_t a = 0, uint8_t b = 0, uint8_t c = 0) {
  return static_cast<uint32_t>(opcode) << 24 | uint32_t{a} << 16 | uint32_t{b} << 8 | c;
}

/// For kImmediate, kLoad, kStore and kBranch.
constexpr uint32_t encode_immediate(Opcode opcode, uint8_t a, uint8_t b, int8_t immediate) {
  return encode(opcode, a, b, static_cast<uint8_t>(immediate));
}

/// For kCall and kJump.
constexpr uint32_t encode_jump(Opcode opcode, uint8_t link, int16_t offset_words) {
  return encode(opcode, link) | static_cast<uint16_t>(offset_words);
}

}  // namespace arbiter::ivm
