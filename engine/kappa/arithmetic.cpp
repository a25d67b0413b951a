#include "engine/kappa/arithmetic.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include <fmt/core.h>

#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using Wide = __int128_t;

std::optional<int64_t> narrow(Wide number) {
  if (number < INT64_MIN || number > INT64_MAX) return std::nullopt;
  return static_cast<int64_t>(number);
}

Wide floor_divide(Wide dividend, Wide divisor) {
  const Wide quotient = dividend / divisor;
  const bool rounded_up = quotient * divisor != dividend && (dividend < 0) != (divisor < 0);
  return rounded_up ? quotient - 1 : quotient;
}

std::optional<int64_t> ratio(Wide dividend, Wide divisor) {
  return divisor == 0 ? std::nullopt : narrow(floor_divide(dividend, divisor));
}

int64_t square_root(int64_t number) {
  uint64_t root = 0;
  for (uint64_t bit = uint64_t{1} << 31; bit > 0; bit >>= 1) {
    if ((root | bit) * (root | bit) <= static_cast<uint64_t>(number)) root |= bit;
  }
  return static_cast<int64_t>(root);
}

}  // namespace

std::optional<int64_t> divide(Operator op, int64_t left, int64_t right) {
  if (op == Operator::kDivide) return ratio(left, right);
  return right == 0 ? std::nullopt : narrow(left - floor_divide(left, right) * right);
}

std::optional<int64_t> call_built_in(Callee callee, std::span<const int64_t> arguments) {
  const int64_t x = arguments.front();
  const int64_t y = arguments.back();
  switch (callee) {
    case Callee::kMin:
    case Callee::kCap:
      return *std::min_element(arguments.begin(), arguments.end());
    case Callee::kMax:
      return *std::max_element(arguments.begin(), arguments.end());
    case Callee::kSqrt:
      return x < 0 ? std::nullopt : std::optional(square_root(x));
    case Callee::kLog2:
      return x < 1 ? std::nullopt : narrow(std::bit_width(static_cast<uint64_t>(x)) - 1);
    case Callee::kAbs:
      return narrow(x < 0 ? -Wide{x} : x);
    case Callee::kDecay:
      return decay(x, arguments[1], y);
    case Callee::kDiminishing:
      return x < 0 || y <= 0 ? std::nullopt : ratio(Wide{x} * y, Wide{x} + y);
    case Callee::kBpsMul:
      return ratio(Wide{x} * y, kWholeBps);
    default:
      return ratio(Wide{x} * kWholeBps, y);
  }
}

std::optional<int64_t> decay(int64_t value, int64_t rate_bps, int64_t epochs) {
  if (rate_bps < 0 || rate_bps > kWholeBps || epochs < 0) return std::nullopt;
  for (; epochs > 0; --epochs) {
    // A score is small enough to be spared a division of 128 bits in each epoch.
    const int64_t next = value >= 0 && value <= INT64_MAX / kWholeBps
                             ? value * (kWholeBps - rate_bps) / kWholeBps
                             : *ratio(Wide{value} * (kWholeBps - rate_bps), kWholeBps);
    if (next == value) break;
    value = next;
  }
  return value;
}

int64_t interpolate(const codec::List& points, int64_t x) {
  const auto x_of = [](const codec::Value& point) { return *point.list()->front().integer(); };
  const auto y_of = [](const codec::Value& point) { return *point.list()->back().integer(); };
  const auto above = std::partition_point(points.begin(), points.end(),
                                          [&](const auto& point) { return x_of(point) <= x; });
  if (above == points.begin()) return y_of(points.front());
  if (above == points.end()) return y_of(points.back());
  const codec::Value& below = *(above - 1);
  // Two 64-bit distances multiply within 128 bits only without a sign.
  const Wide rise = Wide{y_of(*above)} - y_of(below);
  const auto run = static_cast<__uint128_t>(Wide{x_of(*above)} - x_of(below));
  const __uint128_t product = static_cast<__uint128_t>(rise < 0 ? -rise : rise) *
                              static_cast<__uint128_t>(Wide{x} - x_of(below));
  const Wide step =
      rise < 0 ? -static_cast<Wide>((product + run - 1) / run) : static_cast<Wide>(product / run);
  return static_cast<int64_t>(y_of(below) + step);
}

std::string format_percent(int64_t bps) {
  const auto size = static_cast<uint64_t>(bps < 0 ? -Wide{bps} : bps);
  return fmt::format("{}{}.{:02}%", bps < 0 ? "-" : "", size / 100, size % 100);
}

bool is_like(std::string_view text, std::string_view pattern) {
  size_t star = pattern.find('*');
  if (star == std::string_view::npos) return text == pattern;
  if (!text.starts_with(pattern.substr(0, star))) return false;
  text.remove_prefix(star);
  pattern.remove_prefix(star + 1);
  for (; (star = pattern.find('*')) != std::string_view::npos; pattern.remove_prefix(star + 1)) {
    if (star == 0) continue;
    if (text.size() < star) return false;
    // Unlike string_view::find, memmem is linear in the worst case.
    const void* found = memmem(text.data(), text.size(), pattern.data(), star);
    if (found == nullptr) return false;
    text.remove_prefix(static_cast<const char*>(found) - text.data() + star);
  }
  return text.ends_with(pattern);
}

}  // namespace arbiter::kappa
