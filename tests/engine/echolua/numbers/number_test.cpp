#include "engine/echolua/numbers/number.h"

#include <limits>

#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/numbers/pcg32.h"
#include "tests/engine/echolua/numbers/short_names.h"
#include "tests/support/test_data.h"

namespace arbiter::echolua::numbers {
namespace {

constexpr std::string_view kLeastText = "-9223372036854775808";
constexpr std::string_view kGreatestText = "9223372036854775807";

std::string as_text(const Result<Number, Fault>& result) {
  return result ? to_text(*result) : std::string(describe(result.error()));
}

std::string in_fold(std::string_view left, Operator op, std::string_view right = "0") {
  return as_text(calculate(kFold, op, parse(kFold, left).value(), parse(kFold, right).value()));
}

std::string in_script(std::string_view left, Operator op, std::string_view right = "0") {
  return as_text(
      calculate(kScript, op, parse(kScript, left).value(), parse(kScript, right).value()));
}

std::string read(Profile profile, std::string_view text) {
  const std::optional<Number> number = parse(profile, text);
  return number ? to_text(*number) : "nothing";
}

TEST(FoldArithmetic, RoundsOnce) {
  EXPECT_EQ(in_fold("5000000000", kDivide, "4000000000"), "1.25");
  EXPECT_EQ(in_fold("4", kDivide, "2"), "2");
  EXPECT_EQ(in_fold("2", kDivide, "3"), "0.6666666665");
  EXPECT_EQ(in_fold("-2", kDivide, "3"), "-0.6666666665");
  EXPECT_EQ(in_fold("0x1p-32", kMultiply, "0.5"), "0");
  EXPECT_EQ(in_fold("0x3p-32", kMultiply, "0.5"), read(kFold, "0x2p-32"));
  EXPECT_EQ(in_fold("1000000000000", kMultiply, "0.5"), "500000000000");
  EXPECT_EQ(in_fold("-7.5", kFloorDivide, "2"), "-4");
  EXPECT_EQ(in_fold("-7.5", kModulo, "2"), "0.5");
  EXPECT_EQ(in_fold("2147483648", kSubtract, "0.5"), "2147483647.5");
}

TEST(FoldArithmetic, RefusesWhatItCannotHold) {
  EXPECT_EQ(in_fold(kGreatestText, kAdd, "1"), describe(Fault::kOverflow));
  EXPECT_EQ(in_fold(kLeastText, kNegate), describe(Fault::kOverflow));
  EXPECT_EQ(in_fold(kLeastText, kFloorDivide, "-1"), describe(Fault::kOverflow));
  EXPECT_EQ(in_fold(kLeastText, kDivide, "-0x1p-32"), describe(Fault::kOverflow));
  EXPECT_EQ(in_fold(kLeastText, kModulo, "-1"), "0");
  EXPECT_EQ(in_fold("2147483648", kAdd, "0.5"), describe(Fault::kFractionTooLarge));
  EXPECT_EQ(in_fold("-0.5", kModulo, kGreatestText), describe(Fault::kFractionTooLarge));
  EXPECT_EQ(in_fold("1", kDivide, "0"), describe(Fault::kDivisionByZero));
  EXPECT_EQ(in_fold("1.5", kAnd, "1"), describe(Fault::kNotAnInteger));
  EXPECT_EQ(as_text(square_root(kFold, Number::fixed(-1))), describe(Fault::kNegativeRoot));
}

TEST(FoldArithmetic, RaisesToWholePowers) {
  EXPECT_EQ(in_fold("0", kPower, "0"), "1");
  EXPECT_EQ(in_fold("-2", kPower, "63"), kLeastText);
  EXPECT_EQ(in_fold("2", kPower, "63"), describe(Fault::kOverflow));
  EXPECT_EQ(in_fold("-1", kPower, kGreatestText), "-1");
  EXPECT_EQ(in_fold("-1", kPower, kLeastText), "1");
  EXPECT_EQ(in_fold("7", kPower, kLeastText), "0");
  EXPECT_EQ(in_fold("0.5", kPower, "-62"), "4611686018427387904");
  EXPECT_EQ(in_fold("0.5", kPower, "33"), "0");
  EXPECT_EQ(in_fold("0.5", kPower, "1024"), "0");
  EXPECT_EQ(in_fold("0.5", kPower, "-1025"), describe(Fault::kExponentTooLarge));
  EXPECT_EQ(in_fold("4", kPower, "0.5"), describe(Fault::kFractionalExponent));
  EXPECT_EQ(in_fold("0", kPower, "-1"), describe(Fault::kDivisionByZero));
}

TEST(FoldArithmetic, PinsTheFuelOfPowers) {
  const auto fuel = [](int64_t exponent) {
    return power_fuel(kFold, Number::fixed(1), Number::integer(exponent));
  };
  EXPECT_EQ(fuel(2), 10U);
  EXPECT_EQ(fuel(1024), 263176U);
  EXPECT_EQ(fuel(-1024), 1052680U);
  EXPECT_EQ(fuel(1025), 0U);
  EXPECT_EQ(power_fuel(kFold, Number::integer(3), Number::integer(30)), 0U);
}

TEST(ScriptArithmetic, IsThatOfLua) {
  EXPECT_EQ(in_script(kGreatestText, kAdd, "1"), kLeastText);
  EXPECT_EQ(in_script(kLeastText, kFloorDivide, "-1"), kLeastText);
  EXPECT_EQ(in_script(kLeastText, kModulo, "-1"), "0");
  EXPECT_EQ(in_script("-7", kFloorDivide, "2"), "-4");
  EXPECT_EQ(in_script("7", kModulo, "-2"), "-1");
  EXPECT_EQ(in_script("4", kDivide, "2"), "2.0");
  EXPECT_EQ(in_script("2", kPower, "53"), "9007199254740992.0");
  EXPECT_EQ(in_script("0.0", kNegate), "-0.0");
  EXPECT_EQ(in_script("0", kDivide, "0"), "nan");
  EXPECT_EQ(in_script("-1.0", kFloorDivide, "0"), "-inf");
  EXPECT_EQ(in_script("-1", kModulo, "1e999"), "inf");
  EXPECT_EQ(in_script("1", kFloorDivide, "0"), "attempt to divide by zero");
  EXPECT_EQ(in_script("1", kModulo, "0"), "attempt to perform 'n%0'");
  EXPECT_EQ(in_script("0x1p63", kOr, "0"), "number has no integer representation");
  EXPECT_EQ(in_script("2.0", kComplement, "0.5"), "-3");
  EXPECT_EQ(in_script("-1", kShiftRight, "1"), kGreatestText);
  EXPECT_EQ(in_script("-1", kShiftRight, kLeastText), "0");
  EXPECT_EQ(in_script("1", kShiftRight, "-63"), kLeastText);
  EXPECT_EQ(in_script("1", kShiftLeft, "64"), "0");
}

TEST(ScriptArithmetic, ComparesAndConvertsExactly) {
  using Order = std::partial_ordering;
  const Number greatest = Number::integer(std::numeric_limits<int64_t>::max());
  const Number least = Number::integer(std::numeric_limits<int64_t>::min());
  const Number nan = Number::real(std::numeric_limits<double>::quiet_NaN());
  EXPECT_EQ(compare(greatest, Number::real(0x1p63)), Order::less);
  EXPECT_EQ(compare(Number::real(-0x1p63), least), Order::equivalent);
  EXPECT_EQ(compare(Number::real(0x1p53), Number::integer((1LL << 53) + 1)), Order::less);
  EXPECT_EQ(compare(Number::real(-0.5), Number::integer(-1)), Order::greater);
  EXPECT_EQ(compare(nan, least), Order::unordered);
  EXPECT_EQ(to_integer(Number::real(-0x1p63)), least.bits);
  EXPECT_EQ(to_integer(nan), std::nullopt);
  EXPECT_EQ(floor(Number::real(-0.5)), Number::integer(-1));
  EXPECT_EQ(ceiling(Number::real(1e100)), Number::real(1e100));
}

TEST(NumberText, RefusesWhatIsNoNumeral) {
  for (const char* text :
       {"",      " ",  "-",   "+-1",  "- 1",     ".",    "e1", "1e",  "1e+", "1 a",
        "1.2.3", "0x", "0x.", "0x1p", "0x5p+-2", "00x2", "1f", "1p1", "inf", "nan"}) {
    EXPECT_EQ(read(kFold, text), "nothing") << text;
    EXPECT_EQ(read(kScript, text), "nothing") << text;
  }
  EXPECT_EQ(read(kScript, std::string("1") + '\0'), "nothing");
}

TEST(NumberText, ReadsAsAFold) {
  EXPECT_EQ(read(kFold, " \t+1.50e1\n"), "15");
  EXPECT_EQ(read(kFold, "0.1"), "0.1");
  EXPECT_EQ(read(kFold, "-0.0"), "0");
  EXPECT_EQ(read(kFold, "-9223372036854775808.0"), kLeastText);
  EXPECT_EQ(read(kFold, "9223372036854775808"), "nothing");
  EXPECT_EQ(read(kFold, "2147483648.5"), "nothing");
  EXPECT_EQ(read(kFold, "4999999999.99999999999"), "5000000000");
  EXPECT_EQ(read(kFold, "0x0ffffffffffffffff"), "-1");
  EXPECT_EQ(read(kFold, "0x10000000000000000"), "nothing");
  EXPECT_EQ(read(kFold, "1e99999999999999999999"), "nothing");
  EXPECT_EQ(read(kFold, "0e99999999999999999999"), "0");
  EXPECT_EQ(read(kFold, "1e-99999999999999999999"), "0");
  EXPECT_EQ(read(kFold, "0x1p-99999999999999999999"), "0");
  const std::string half_a_step = "0.000000000116415321826934814453125";
  EXPECT_EQ(read(kFold, half_a_step), "0");
  EXPECT_EQ(read(kFold, half_a_step + std::string(1000, '0') + "1"), "0.0000000002");
  EXPECT_EQ(read(kFold, "0x0.000000008" + std::string(1000, '0') + "1"), "0.0000000002");
}

TEST(NumberText, ReadsAsAScript) {
  const std::string zeros(100000, '0');
  EXPECT_EQ(read(kScript, " -9223372036854775808"), kLeastText);
  EXPECT_EQ(read(kScript, "9223372036854775808"), "9.223372036854776e+18");
  EXPECT_EQ(read(kScript, "0x1" + zeros), "0");
  EXPECT_EQ(read(kScript, "0xe03" + zeros + "p-400000"), "3587.0");
  EXPECT_EQ(read(kScript, "0." + zeros + "25e100001"), "2.5");
  EXPECT_EQ(read(kScript, "9007199254740993." + zeros), "9007199254740992.0");
  EXPECT_EQ(read(kScript, "9007199254740993." + zeros + "1"), "9007199254740994.0");
  EXPECT_EQ(read(kScript, "-1e999"), "-inf");
  EXPECT_EQ(read(kScript, "-1e-999"), "-0.0");
  EXPECT_EQ(read(kScript, "0e999"), "0.0");
  EXPECT_EQ(read(kScript, "1e16"), "1e+16");
  EXPECT_EQ(parse(kScript, "5e-324"), Number::real(0x1p-1074));
  EXPECT_EQ(parse(kScript, "0x1.7ffffffffffffffp-1074"), Number::real(0x1p-1074));
}

TEST(NumberText, SpellsLiteralsCanonically) {
  for (const char* text : {"0", "12", "0xff", "0x00FF", "1.5", "2.0", "0.0", "3.14159265358979"}) {
    EXPECT_EQ(canonical_literal(text), text);
  }
  EXPECT_EQ(canonical_literal("1e3"), "1000");
  EXPECT_EQ(canonical_literal("15e-4"), "0.0015");
  EXPECT_EQ(canonical_literal(".5"), "0.5");
  EXPECT_EQ(canonical_literal("5."), "5.0");
  EXPECT_EQ(canonical_literal("007"), "7");
  EXPECT_EQ(canonical_literal("1.50"), "1.5");
  EXPECT_EQ(canonical_literal("0x1p4"), "16");
  EXPECT_EQ(canonical_literal("0Xff"), "0xff");
  EXPECT_EQ(canonical_literal("1e300"), std::nullopt);
}

TEST(NumberText, WritesDecimalPlaces) {
  const auto written = [](std::string_view text, int places) {
    return to_decimal_places(parse(kFold, text).value(), places);
  };
  EXPECT_EQ(written("2.5", 0), "2");
  EXPECT_EQ(written("99.5", 0), "100");
  EXPECT_EQ(written("0.375", 2), "0.38");
  EXPECT_EQ(written("-0.001", 2), "-0.00");
  EXPECT_EQ(written(kLeastText, 1), "-9223372036854775808.0");
  EXPECT_EQ(written("0.1", 34), "0.1000000000931322574615478515625000");
}

TEST(Pcg32, GivesTheReferenceOutput) {
  SKIP_WITHOUT_SHARED("vectors/pcg32");
  const codec::Value file =
      testing::json(testing::read_file(testing::shared_path("vectors/pcg32/seed42-stream54.json")));
  const codec::List& rounds = *file.map()->find("rounds")->list();
  ASSERT_EQ(rounds.size(), 5U);
  Pcg32 random(42, 54);
  for (const codec::Value& round : rounds) {
    codec::List words, rolls, cards;
    std::string coins;
    for (int i = 0; i < 6; ++i) words.emplace_back(fmt::format("{:#010x}", random.next()));
    for (int i = 0; i < 65; ++i) coins += random.bounded(2) == 1 ? 'H' : 'T';
    for (int i = 0; i < 33; ++i) rolls.emplace_back(random.bounded(6) + 1);
    for (int i = 0; i < 52; ++i) cards.emplace_back(i);
    for (uint32_t i = 52; i >= 2; --i) std::swap(cards[random.bounded(i)], cards[i - 1]);
    EXPECT_EQ(words, *round.map()->find("u32")->list());
    EXPECT_EQ(coins, *round.map()->find("coins")->text());
    EXPECT_EQ(rolls, *round.map()->find("rolls")->list());
    EXPECT_EQ(cards, *round.map()->find("shuffle")->list());
  }
}

}  // namespace
}  // namespace arbiter::echolua::numbers
