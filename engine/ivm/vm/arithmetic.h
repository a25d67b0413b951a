#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>

#include "engine/ivm/format/opcodes.h"

namespace arbiter::ivm {

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

/// The instructions whose result `compute` gives.
constexpr bool is_arithmetic(Opcode opcode) {
  return opcode < Opcode::kLoad64 && opcode != Opcode::kCmov && opcode != Opcode::kCmovi;
}

constexpr bool is_division(Opcode opcode) {
  return (opcode >= Opcode::kDiv && opcode <= Opcode::kRemu) || opcode == Opcode::kDivCeil;
}

constexpr uint64_t sign_extended(int8_t immediate) {
  return static_cast<uint64_t>(int64_t{immediate});
}

constexpr uint64_t magnitude_of(uint64_t word) {
  return static_cast<int64_t>(word) < 0 ? 0 - word : word;
}

constexpr uint64_t square_root(uint64_t word) {
  uint64_t root = 0;
  for (uint64_t bit = uint64_t{1} << 31; bit != 0; bit >>= 1) {
    if ((root | bit) * (root | bit) <= word) root |= bit;
  }
  return root;
}

/// `y` is the third field's register or immediate, and is not zero for a division. With a constant
/// opcode, only its own case is left of this.
[[gnu::always_inline]] constexpr uint64_t compute(Opcode opcode, uint64_t x, uint64_t y) {
  const auto sx = static_cast<int64_t>(x);
  const auto sy = static_cast<int64_t>(y);
  const auto count = static_cast<int>(y & 63);
  // clang-format off
  switch (opcode) {
    case Opcode::kAdd: case Opcode::kAddi: return x + y;
    case Opcode::kAnd: case Opcode::kAndi: return x & y;
    case Opcode::kOr: case Opcode::kOri: return x | y;
    case Opcode::kXor: case Opcode::kXori: return x ^ y;
    case Opcode::kRotl: case Opcode::kRotlImm: return std::rotl(x, count);
    case Opcode::kRotr: case Opcode::kRotrImm: return std::rotr(x, count);
    case Opcode::kSub: return x - y;
    case Opcode::kSll: return x << count;
    case Opcode::kSrl: return x >> count;
    case Opcode::kSra: return sx >> count;
    case Opcode::kNeg: return 0 - x;
    case Opcode::kNot: return ~x;
    case Opcode::kMul: return x * y;
    case Opcode::kMulh: return static_cast<uint64_t>(Int128{sx} * sy >> 64);
    case Opcode::kMulhu: return static_cast<uint64_t>(Uint128{x} * y >> 64);
    case Opcode::kMulhsu: return static_cast<uint64_t>(Int128{sx} * Int128{y} >> 64);
    case Opcode::kDiv: return sy == -1 ? 0 - x : sx / sy;
    case Opcode::kDivu: return x / y;
    case Opcode::kRem: return sy == -1 ? 0 : sx % sy;
    case Opcode::kRemu: return x % y;
    case Opcode::kDivCeil: return sy == -1 ? 0 - x : sx / sy + (sx % sy != 0 && (sx ^ sy) >= 0);
    case Opcode::kPopcnt: return std::popcount(x);
    case Opcode::kClz: return std::countl_zero(x);
    case Opcode::kCtz: return std::countr_zero(x);
    case Opcode::kIsqrt: return square_root(x);
    case Opcode::kMin: return std::min(sx, sy);
    case Opcode::kMax: return std::max(sx, sy);
    case Opcode::kAbs: return magnitude_of(x);
    case Opcode::kGcd: return std::gcd(magnitude_of(x), magnitude_of(y));
    case Opcode::kMean: return static_cast<uint64_t>((Int128{sx} + sy) / 2);
    case Opcode::kSlt: case Opcode::kBlt: return sx < sy;
    case Opcode::kSltu: case Opcode::kBltu: return x < y;
    case Opcode::kSeq: case Opcode::kBeq: return x == y;
    case Opcode::kSne: case Opcode::kBne: return x != y;
    case Opcode::kBge: return sx >= sy;
    case Opcode::kBgeu: return x >= y;
    default: return 0;
  }
  // clang-format on
}

}  // namespace arbiter::ivm
