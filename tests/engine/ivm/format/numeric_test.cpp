#include "engine/ivm/format/numeric.h"

#include <random>

#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

/// 2^511, less its last digit, which is 8.
const std::string kNearlyTheLimit =
    "670390396497129854978701249910292306373968291029619668886178072186088201503677348840093714908"
    "345171384501592909324302542687694140597328497321682450304204";

Numeric number(std::string_view text) {
  return *Numeric::parse(text);
}

std::string text_of(const std::optional<Numeric>& result) {
  return result ? result->text() : "nothing";
}

TEST(IvmNumeric, KeepsItsScaleAndComparesByValue) {
  for (const char* text : {"0", "0.00", "-12.50", "0.001", "128", "-128", "18446744073709551616"}) {
    EXPECT_EQ(Numeric::decode(number(text).encode())->text(), text);
  }
  EXPECT_EQ(number("-0").text(), "0");
  EXPECT_EQ(number("1.0"), Numeric(1));
  EXPECT_LT(number("-2"), number("-1.99"));
  for (const char* text : {"", "-", ".5", "5.", "1.2.3", "1e3", "+1", " 1"}) {
    EXPECT_FALSE(Numeric::parse(text)) << text;
  }
}

TEST(IvmNumeric, IsFramedAsItsMantissaAndScale) {
  EXPECT_EQ(codec::to_hex(number("-12.50").encode()),
            "4e5254300000b528d25e7fbe2a37b528d25e7fbe2a37001a00000000000000b120ce0e3ea37a8600"
            "0600000000000000020000001efb040000000000000002000000");
}

TEST(IvmNumeric, Computes) {
  EXPECT_EQ(text_of(number("1.5").plus(number("0.25"))), "1.75");
  EXPECT_EQ(text_of(number("1").minus(number("1.25"))), "-0.25");
  EXPECT_EQ(text_of(number("1.5").times(number("-0.20"))), "-0.300");
  EXPECT_EQ(text_of(number("-7").divided_by(number("2"))), "-3");
  EXPECT_EQ(text_of(number("1.00").divided_by(number("0.3"))), "3.33");
  EXPECT_EQ(text_of(number("-7.5").remainder(number("2"))), "-1.5");
  EXPECT_EQ(text_of(number("-1.99").rescaled(1)), "-1.9");
  EXPECT_EQ(text_of(number("1").divided_by(number("0.0"))), "nothing");
  EXPECT_EQ(text_of(number("1").remainder(Numeric())), "nothing");
}

TEST(IvmNumeric, HasAMantissaOf512BitsAnd28Places) {
  const Numeric most = number(kNearlyTheLimit + "7");
  const Numeric least = number("-" + kNearlyTheLimit + "8");
  EXPECT_EQ(*Numeric::decode(most.encode()), most);
  EXPECT_EQ(*Numeric::decode(least.encode()), least);
  EXPECT_EQ(text_of(most.plus(least)), "-1");
  EXPECT_FALSE(Numeric::parse(kNearlyTheLimit + "8"));
  EXPECT_FALSE(most.plus(Numeric(1)));
  EXPECT_FALSE(least.minus(Numeric(1)));
  EXPECT_FALSE(least.times(least));
  EXPECT_FALSE(most.rescaled(1));

  const std::string smallest = "0." + std::string(27, '0') + "1";
  EXPECT_EQ(number(smallest).text(), smallest);
  EXPECT_FALSE(Numeric::parse(smallest + "0"));
  EXPECT_FALSE(number(smallest).times(number("1.0")));
  EXPECT_GT(most, number(smallest));
}

TEST(IvmNumeric, IsAnIntOnlyWhenWholeAndSmall) {
  EXPECT_EQ(number("5.00").to_int(), 5);
  EXPECT_EQ(Numeric(INT64_MIN).to_int(), INT64_MIN);
  for (const char* text : {"5.01", "9223372036854775808", "18446744073709551617"}) {
    EXPECT_FALSE(number(text).to_int()) << text;
  }
}

TEST(IvmNumeric, ObeysTheLawsOfArithmeticAtEverySize) {
  std::mt19937_64 random(1);
  const auto any = [&random] {
    std::string text = random() % 2 == 0 ? "-1" : "1";
    for (auto left = random() % (random() % 2 == 0 ? 20 : 70); left > 0; --left) {
      text += static_cast<char>('0' + random() % 10);
    }
    return number(text);
  };
  for (int i = 0; i < 3000; ++i) {
    const Numeric x = any();
    const Numeric y = any();
    ASSERT_EQ(x.plus(y)->minus(y), x);
    ASSERT_EQ(x.times(y)->divided_by(y), x);
    ASSERT_EQ(x.divided_by(y)->times(y)->plus(*x.remainder(y)), x);
    ASSERT_EQ(x < y, x.minus(y)->is_negative());
    ASSERT_EQ(x.rescaled(3)->minus(y), x.minus(y));
    ASSERT_EQ(Numeric::decode(x.encode())->text(), x.text());
  }
}

}  // namespace
}  // namespace arbiter::ivm
