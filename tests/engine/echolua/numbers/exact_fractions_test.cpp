// A fold's numbers against fractions of unbounded integers, which share no code with them.

#include <algorithm>
#include <limits>
#include <vector>

#include <boost/multiprecision/cpp_int.hpp>
#include <gtest/gtest.h>

#include "engine/echolua/numbers/number.h"
#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/numbers/pcg32.h"
#include "tests/engine/echolua/numbers/short_names.h"

namespace arbiter::echolua::numbers {
namespace {

namespace mp = boost::multiprecision;
using Big = mp::number<mp::cpp_int_backend<>, mp::et_off>;

constexpr int64_t kOne = int64_t{1} << 32;
constexpr int64_t kLeast = std::numeric_limits<int64_t>::min();
constexpr int64_t kGreatest = std::numeric_limits<int64_t>::max();

struct Ratio {
  Big top;
  Big bottom;  ///< Positive.
};

Ratio ratio(const Big& top, const Big& bottom) {
  return bottom < 0 ? Ratio{-top, -bottom} : Ratio{top, bottom};
}

Ratio exactly(Number number) {
  return {number.bits, number.kind == Kind::kInteger ? 1 : kOne};
}

Big rounded_down(const Ratio& value) {
  return value.top / value.bottom - (value.top % value.bottom < 0 ? 1 : 0);
}

Big rounded_to_even(const Ratio& value) {
  const Big below = rounded_down(value);
  const Big twice_the_rest = 2 * (value.top - below * value.bottom);
  const bool up = twice_the_rest == value.bottom ? below % 2 != 0 : twice_the_rest > value.bottom;
  return below + (up ? 1 : 0);
}

Result<Number, Fault> held(const Big& scaled) {
  const bool is_whole = scaled % kOne == 0;
  const Big bits = is_whole ? scaled / kOne : scaled;
  if (bits < kLeast || bits > kGreatest) {
    return is_whole ? Fault::kOverflow : Fault::kFractionTooLarge;
  }
  return Number{is_whole ? Kind::kInteger : Kind::kFraction, bits.convert_to<int64_t>()};
}

Result<Number, Fault> nearest(const Big& top, const Big& bottom) {
  return held(rounded_to_even(ratio(top * kOne, bottom)));
}

Result<Number, Fault> toward_zero(const Big& top, const Big& bottom) {
  if (bottom == 0) return Fault::kDivisionByZero;
  return held(top * kOne / bottom);
}

Result<Number, Fault> expected(Operator op, Number left, Number right) {
  const Ratio a = exactly(left);
  const Ratio b = exactly(right);
  const Big bottom = a.bottom * b.bottom;
  const Big first = a.top * b.bottom;
  const Big second = b.top * a.bottom;
  switch (op) {
    case kAdd:
      return nearest(first + second, bottom);
    case kSubtract:
      return nearest(first - second, bottom);
    case kMultiply:
      return nearest(a.top * b.top, bottom);
    case kDivide:
      return toward_zero(first, second);
    case kFloorDivide:
      if (second == 0) return Fault::kDivisionByZero;
      return nearest(rounded_down(ratio(first, second)), 1);
    case kModulo:
      if (second == 0) return Fault::kModuloByZero;
      return nearest(first - second * rounded_down(ratio(first, second)), bottom);
    case kPower: {
      const auto count = static_cast<unsigned>(std::max(right.bits, -right.bits));
      return right.bits >= 0 ? nearest(mp::pow(a.top, count), mp::pow(a.bottom, count))
                             : toward_zero(mp::pow(a.bottom, count), mp::pow(a.top, count));
    }
    default:
      return nearest(-a.top, a.bottom);
  }
}

std::string shown(const Result<Number, Fault>& result) {
  if (!result) return std::string(describe(result.error()));
  return fmt::format("{}{}", result->bits, result->kind == Kind::kInteger ? "" : "/2^32");
}

std::vector<Number> extremes() {
  std::vector<Number> numbers = {Number::integer(kLeast)};
  for (const int64_t bits : {int64_t{0}, int64_t{1}, int64_t{3}, kOne / 2 - 1, kOne / 2, kOne - 1,
                             kOne, kOne + 1, 3 * kOne / 2, kGreatest / 2 + 1, kGreatest}) {
    for (const int64_t with_sign : {bits, -bits}) {
      numbers.push_back(Number::integer(with_sign));
      numbers.push_back(Number::fixed(with_sign));
    }
  }
  return numbers;
}

/// Of any size, and often with few bits, so that ties and whole results occur.
Number draw(Pcg32& random) {
  const uint64_t high = random.next();
  int64_t bits = static_cast<int64_t>(high << 32 | random.next()) >> random.bounded(64);
  if (random.bounded(2) == 0) bits <<= random.bounded(40);
  return random.bounded(3) == 0 ? Number::integer(bits) : Number::fixed(bits);
}

std::vector<Number> samples(uint64_t seed, size_t count) {
  Pcg32 random(seed, 0);
  std::vector<Number> numbers = extremes();
  while (numbers.size() < count) numbers.push_back(draw(random));
  return numbers;
}

void expect_exact(Operator op, Number left, Number right) {
  EXPECT_EQ(shown(calculate(kFold, op, left, right)), shown(expected(op, left, right)))
      << "operator " << static_cast<int>(op) << " on " << shown(left) << " and " << shown(right);
}

void expect_exact_for_every_operator(Number left, Number right) {
  for (const Operator op : {kAdd, kSubtract, kMultiply, kDivide, kFloorDivide, kModulo, kNegate}) {
    expect_exact(op, left, right);
  }
  const Ratio a = exactly(left);
  const Ratio b = exactly(right);
  EXPECT_EQ(compare(left, right), (a.top * b.bottom).compare(b.top * a.bottom) <=> 0);
}

TEST(ExactFractions, AgreeOnArithmetic) {
  for (const Number left : extremes()) {
    for (const Number right : extremes()) expect_exact_for_every_operator(left, right);
  }
  Pcg32 random(1, 0);
  for (int i = 0; i < 5000 && !HasFailure(); ++i) {
    const Number left = draw(random);
    expect_exact_for_every_operator(left, draw(random));
  }
}

TEST(ExactFractions, AgreeOnPowers) {
  for (const Number base : samples(2, 300)) {
    for (const int exponent : {-33, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 11, 32, 33}) {
      expect_exact(kPower, base, Number::integer(exponent));
    }
  }
  // Only a base near 1 has a high power that is neither 0 nor too large.
  Pcg32 random(3, 0);
  for (int i = 0; i < 40; ++i) {
    const Number base = Number::fixed(kOne - (1 << 26) + random.bounded(1 << 27));
    expect_exact(kPower, base, Number::integer(int64_t{random.bounded(2049)} - 1024));
  }
}

TEST(ExactFractions, AgreeOnRootsFloorsAndCeilings) {
  for (const Number number : samples(4, 2000)) {
    const Ratio value = exactly(number);
    EXPECT_EQ(shown(floor(number)), shown(nearest(rounded_down(value), 1)));
    EXPECT_EQ(shown(ceiling(number)), shown(nearest(-rounded_down({-value.top, value.bottom}), 1)));
    if (number.bits < 0) continue;
    EXPECT_EQ(shown(square_root(kFold, number)),
              shown(held(mp::sqrt(value.top * kOne * kOne / value.bottom))));
  }
}

TEST(ExactFractions, AgreeOnReadingText) {
  Pcg32 random(5, 0);
  for (int i = 0; i < 3000; ++i) {
    const bool is_hexadecimal = i % 3 == 0;
    const uint32_t base = is_hexadecimal ? 16 : 10;
    const uint32_t whole_digits = random.bounded(12);
    const uint32_t places = 1 + random.bounded(40);
    const int exponent = static_cast<int>(random.bounded(25)) - 12;
    std::string text = std::string(i % 2 == 0 ? "-" : "") + (is_hexadecimal ? "0x" : "");
    Big top = 0;
    for (uint32_t place = 0; place < whole_digits + places; ++place) {
      const uint32_t digit = random.bounded(base);
      text += fmt::format("{}{:x}", place == whole_digits ? "." : "", digit);
      top = top * base + digit;
    }
    text += fmt::format("{}{}", is_hexadecimal ? 'p' : 'e', exponent);
    Big bottom = mp::pow(Big(base), places);
    (exponent < 0 ? bottom : top) *= mp::pow(Big(is_hexadecimal ? 2 : 10), std::abs(exponent));
    const Result<Number, Fault> value = nearest(i % 2 == 0 ? -top : top, bottom);
    EXPECT_EQ(parse(kFold, text), value ? std::optional(*value) : std::nullopt) << text;
  }
}

TEST(ExactFractions, PrintAsTheShortestDecimalThatReadsBack) {
  for (const Number number : samples(6, 4000)) {
    std::string text = to_text(number);
    ASSERT_EQ(parse(kFold, text), number) << text;
    if (number.kind == Kind::kInteger) continue;
    const auto places = static_cast<unsigned>(text.size() - text.find('.') - 1);
    EXPECT_EQ(text, to_decimal_places(number, static_cast<int>(places)));
    const Big unit = mp::pow(Big(10), places);
    std::erase(text, '.');
    text.erase(number.bits < 0, text.find_first_not_of("-0") - (number.bits < 0));
    EXPECT_EQ(text, rounded_to_even({number.bits * unit, kOne}).str());
    const Big shorter = rounded_down({number.bits * unit / 10, kOne});
    EXPECT_NE(shown(nearest(shorter, unit / 10)), shown(number));
    EXPECT_NE(shown(nearest(shorter + 1, unit / 10)), shown(number));
  }
}

}  // namespace
}  // namespace arbiter::echolua::numbers
