#include "engine/echolua/numbers/fold_power.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::numbers::fold {
namespace {

constexpr size_t kLimbBits = 64;

/// A natural number of any size, lowest limb first, with no zero limb at the top.
using Limbs = std::vector<uint64_t>;

uint64_t size_of(Number number) {
  return static_cast<uint64_t>(magnitude(number.bits));
}

void multiply_by(Limbs& limbs, uint64_t factor) {
  uint64_t carry = 0;
  for (uint64_t& limb : limbs) {
    const Uint128 product = Uint128{limb} * factor + carry;
    limb = static_cast<uint64_t>(product);
    carry = static_cast<uint64_t>(product >> kLimbBits);
  }
  if (carry != 0) limbs.push_back(carry);
}

void divide_by(Limbs& limbs, uint64_t divisor) {
  uint64_t remainder = 0;
  for (auto limb = limbs.rbegin(); limb != limbs.rend(); ++limb) {
    const auto quotient =
        static_cast<uint64_t>((Uint128{remainder} << kLimbBits | *limb) / divisor);
    remainder = *limb - quotient * divisor;
    *limb = quotient;
  }
  if (!limbs.empty() && limbs.back() == 0) limbs.pop_back();
}

/// The limbs above the first `skipped`, as a scaled number that is rounded by those below.
Result<Number, Fault> round_limbs(bool negative, const Limbs& limbs, size_t skipped) {
  const auto limb = [&](size_t index) { return index < limbs.size() ? limbs[index] : 0; };
  // What lies above 126 bits matters only in that it is there: nothing so large can be held.
  constexpr uint64_t kTooHigh = uint64_t{1} << 62;
  const uint64_t high =
      limbs.size() > skipped + 2 ? kTooHigh : std::min(limb(skipped + 1), kTooHigh);
  Uint128 size = Uint128{high} << kLimbBits | limb(skipped);
  if (skipped > 0) {
    constexpr uint64_t kHalf = uint64_t{1} << (kLimbBits - 1);
    bool breaks_tie = (size & 1) != 0;
    for (size_t i = 0; i + 1 < skipped; ++i) breaks_tie |= limb(i) != 0;
    if (limb(skipped - 1) > kHalf || (limb(skipped - 1) == kHalf && breaks_tie)) ++size;
  }
  return from_scaled(negative, size);
}

/// (`scaled` / 2^32) ^ `count`, for a count of 1 or more.
Result<Number, Fault> fraction_power(bool negative, uint64_t scaled, uint64_t count) {
  // The product has 32 (count - 1) bits too many. The first factor makes those whole limbs.
  Limbs product;
  product.reserve(count + 1);
  product.push_back(count % 2 == 0 ? kScaledOne : 1);
  for (uint64_t i = 0; i < count; ++i) multiply_by(product, scaled);
  return round_limbs(negative, product, count / 2);
}

/// (2^32 / `scaled`) ^ `count`. Flooring after each division gives what flooring once would.
Result<Number, Fault> inverse_fraction_power(bool negative, uint64_t scaled, uint64_t count) {
  const size_t places = kFractionBits * (count + 1);
  Limbs quotient(places / kLimbBits + 1);
  quotient.back() = uint64_t{1} << (places % kLimbBits);
  for (uint64_t i = 0; i < count; ++i) divide_by(quotient, scaled);
  return round_limbs(negative, quotient, 0);
}

/// Nothing if it needs more than 64 bits, which a base above 1 shows within six squarings.
std::optional<uint64_t> natural_power(uint64_t base, uint64_t count) {
  if (base <= 1) return base;
  uint64_t product = 1;
  while (true) {
    if (count % 2 == 1 && __builtin_mul_overflow(product, base, &product)) return std::nullopt;
    count /= 2;
    if (count == 0) return product;
    if (__builtin_mul_overflow(base, base, &base)) return std::nullopt;
  }
}

}  // namespace

Result<Number, Fault> power(Number base, Number exponent) {
  if (exponent.kind != Kind::kInteger) return Fault::kFractionalExponent;
  if (exponent.bits == 0) return Number::integer(1);
  const uint64_t count = size_of(exponent);
  const bool negative = base.bits < 0 && count % 2 == 1;
  if (base.kind == Kind::kFraction) {
    if (count > kMaxFractionExponent) return Fault::kExponentTooLarge;
    return exponent.bits > 0 ? fraction_power(negative, size_of(base), count)
                             : inverse_fraction_power(negative, size_of(base), count);
  }
  const std::optional<uint64_t> product = natural_power(size_of(base), count);
  if (exponent.bits > 0) {
    if (!product) return Fault::kOverflow;
    return from_scaled(negative, Uint128{*product} << kFractionBits);
  }
  if (base.bits == 0) return Fault::kDivisionByZero;
  return from_scaled(negative, product ? kScaledOne / *product : 0);
}

uint64_t power_fuel(Number base, Number exponent) {
  if (base.kind != Kind::kFraction || exponent.kind != Kind::kInteger) return 0;
  const uint64_t count = size_of(exponent);
  if (count > kMaxFractionExponent) return 0;
  // Each of `count` steps passes over the limbs so far, and dividing is slower than multiplying.
  constexpr uint64_t kSetUp = 8;
  return kSetUp + count * (1 + count / 4) * (exponent.bits < 0 ? 4 : 1);
}

}  // namespace arbiter::echolua::numbers::fold
