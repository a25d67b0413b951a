#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/ivm/format/norito.h"
#include "engine/ivm/format/tlv.h"

/// What the VM charges on top of upstream's gas for an opcode. Changing a price changes outcomes.
namespace arbiter::ivm {

/// GETGAS, PARBEGIN and PAREND are free upstream, so a loop of them would outrun any limit.
inline constexpr uint64_t kFreeOpcodeGas = 3;
inline constexpr uint64_t kLaneGas = 1;         ///< For each lane of a vector.
inline constexpr uint64_t kInversionGas = 250;  ///< FINV is 128 multiplications.

struct Price {
  uint64_t fixed = 0;
  uint64_t per_16_bytes = 0;

  constexpr uint64_t of(uint64_t size_bytes) const {
    return fixed + size_bytes * per_16_bytes / 16;
  }
};

inline constexpr Price kFindPrice{5, 0};     ///< Following a pointer.
inline constexpr Price kComparePrice{5, 1};  ///< Also copying.
inline constexpr Price kKeepPrice{15, 4};    ///< Holding a new value until the run ends.
inline constexpr Price kCodecPrice{15, 12};  ///< Reading or writing a Norito frame.
inline constexpr Price kJsonPrice{100, 240};
inline constexpr Price kTextPrice{20, 80};  ///< Checking and normalising UTF-8.
inline constexpr Price kHashPrice{60, 8};
inline constexpr Price kSlowHashPrice{250, 24};  ///< SHA-3 and SM3.
inline constexpr Price kArithmeticPrice{40, 0};  ///< On Numerics.
/// Converting between bases, for an account's address or a Numeric's digits.
inline constexpr Price kSpellingPrice{1000, 0};

/// Reading a framed value. Names outside ASCII must be normalised, which is slow.
inline uint64_t decoding_gas(TlvView value) {
  const std::string_view payload = value.payload;
  if (value.type == TlvType::kJson) return kJsonPrice.of(payload.size());
  if (is_bytes(value.type)) return kCodecPrice.of(payload.size());
  const auto body = payload.substr(std::min(payload.size(), norito::kFrameHeaderBytes));
  const uint64_t wide = std::ranges::count_if(body, [](char byte) { return (byte & 0x80) != 0; });
  return kCodecPrice.of(payload.size()) + (wide == 0 ? 0 : 2 * kTextPrice.of(wide));
}

}  // namespace arbiter::ivm
