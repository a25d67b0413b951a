#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/ivm/format/norito.h"
#include "engine/ivm/format/opcodes.h"
#include "engine/ivm/format/tlv.h"

/// What the VM charges on top of upstream's gas for an opcode. Changing a price changes outcomes.
namespace arbiter::ivm {

inline constexpr uint64_t kLaneGas = 2;  ///< For each lane of a vector.
/// For each instruction in ZK mode, which runs only in the stepper.
inline constexpr uint64_t kZkStepGas = 24;
inline constexpr uint64_t kGasPerHeapByte = 8;  ///< Past the first 64 KiB.

struct Price {
  uint64_t fixed = 0;
  uint64_t per_16_bytes = 0;

  constexpr uint64_t of(uint64_t size_bytes) const {
    return fixed + size_bytes * per_16_bytes / 16;
  }
};

inline constexpr Price kFindPrice{5, 0};     ///< Following a pointer.
inline constexpr Price kComparePrice{5, 1};  ///< Also copying.
inline constexpr Price kKeepPrice{15, 4};    ///< Making a copy that is soon dropped.
inline constexpr Price kHoldPrice{60, 64};   ///< Holding a new value until the run ends.
inline constexpr Price kCodecPrice{15, 12};  ///< Reading or writing a Norito frame.
inline constexpr Price kJsonPrice{100, 352};
inline constexpr uint64_t kJsonValueGas = 165;  ///< Each value in a JSON takes memory of its own.
inline constexpr Price kTextPrice{20, 352};     ///< Checking and normalising UTF-8.
inline constexpr Price kHashPrice{40, 16};
inline constexpr Price kSlowHashPrice{250, 48};   ///< SHA-3 and SM3.
inline constexpr Price kArithmeticPrice{250, 0};  ///< On Numerics.
/// Converting between bases, for an account's address or a Numeric's digits.
inline constexpr Price kSpellingPrice{1000, 0};

// For each check, by the size of its message.
inline constexpr Price kEd25519Price{220'000, 24};
inline constexpr Price kSecp256k1Price{42'000, 12};
inline constexpr Price kSm2Price{350'000, 56};
inline constexpr Price kVrfPrice{3'200'000, 12};
inline constexpr Price kSm4Price{1'000, 240};

/// What does not depend on the operands.
constexpr uint64_t surcharge_of(Opcode opcode) {
  using enum Opcode;
  // clang-format off
  switch (opcode) {
    // Most of what these take is the way to the stepper and back.
    case kGetgas: case kParbegin: case kParend: case kSetvl: case kVadd32: case kVadd64:
    case kVand: case kVxor: case kVor: case kVrot32: return 22;
    case kScall: case kLoad128: case kStore128: return 40;
    case kMean: case kPopcnt: return 4;
    case kIsqrt: return 28;
    case kAesenc: case kAesdec: case kSha256block: return 70;
    case kGcd: return 150;
    case kBlake2s: return 280;
    case kFinv: return 600;
    case kSha3block: return 850;
    case kPoseidon2: return 36'000;
    case kPoseidon6: return 120'000;
    case kValcom: case kEcadd: return 140'000;
    case kEcmulVar: return 190'000;
    case kPairing: return 2'300'000;
    case kEd25519verify: return kEd25519Price.fixed;
    case kEcdsaverify: return kSecp256k1Price.fixed;
    default: return 0;
  }
  // clang-format on
}

/// Parsing it, from text or from a frame.
inline uint64_t json_gas(std::string_view bytes) {
  const auto starts_value = [](char byte) { return byte == '[' || byte == '{' || byte == ','; };
  return kJsonPrice.of(bytes.size()) + kJsonValueGas * std::ranges::count_if(bytes, starts_value);
}

/// Reading a framed value. Names outside ASCII must be normalised, which is slow.
inline uint64_t decoding_gas(TlvView value) {
  const std::string_view payload = value.payload;
  if (value.type == TlvType::kJson) return json_gas(payload);
  if (is_bytes(value.type)) return kCodecPrice.of(payload.size());
  const auto body = payload.substr(std::min(payload.size(), norito::kFrameHeaderBytes));
  const uint64_t wide = std::ranges::count_if(body, [](char byte) { return (byte & 0x80) != 0; });
  return kCodecPrice.of(payload.size()) + (wide == 0 ? 0 : 2 * kTextPrice.of(wide));
}

}  // namespace arbiter::ivm
