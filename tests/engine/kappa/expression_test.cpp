#include "tests/engine/kappa/sandbox.h"

namespace arbiter::kappa {
namespace {

using Table = std::initializer_list<std::pair<const char*, const char*>>;

void expect_values(Table table) {
  const Sandbox box;
  for (const auto& [expression, value] : table)
    EXPECT_EQ(box.query(expression), value) << expression;
}

std::string outcome(std::string_view guard, std::string_view event = "{}") {
  return Sandbox(one_rule(guard)).outcome(event);
}

std::string nested_abs(int depth) {
  return depth == 0 ? "1" : "abs(" + nested_abs(depth - 1) + ")";
}

TEST(Expression, GivesTheValuesOfTheSpecification) {
  expect_values({{"bps_mul(1000, 500)", "50"},
                 {"bps_mul(10000, 10000)", "10000"},
                 {"bps_div(5000, 2500)", "20000"},
                 {"bps_pct(3750)", R"("37.50%")"},
                 {"decay(1000, 150, 1)", "985"},
                 {"decay(1000, 150, 2)", "970"}});
}

TEST(Expression, BuiltInsFloorAndUseWideIntermediates) {
  expect_values({{"min(3, -1, 2)", "-1"},
                 {"max(3, -1, 7)", "7"},
                 {"cap(12, 10)", "10"},
                 {"abs(-4)", "4"},
                 {"sqrt(99)", "9"},
                 {"sqrt(9223372036854775807)", "3037000499"},
                 {"log2(1)", "0"},
                 {"log2(1023)", "9"},
                 {"diminishing(300, 200)", "120"},
                 {"-7 / 2", "-4"},
                 {"-7 % 2", "1"},
                 {"7 % -2", "-1"},
                 {"bps_mul(-1, 1)", "-1"},
                 {"bps_div(-1, 3)", "-3334"},
                 {"decay(-10, 5000, 2)", "-3"},
                 {"bps_mul(9223372036854775807, 10000)", "9223372036854775807"},
                 {"-9223372036854775808 % -1", "0"},
                 {"bps_pct(-5)", R"("-0.05%")"}});
}

TEST(Expression, OverflowAndBadRangesAreArithmeticErrors) {
  for (const char* expression :
       {"9223372036854775807 + 1", "-9223372036854775808 / -1", "abs(-9223372036854775808)",
        "-(-9223372036854775808)", "4294967296 * 4294967296", "1 / 0", "1 % 0", "bps_div(1, 0)",
        "sqrt(-1)", "log2(0)", "decay(1, 10001, 1)", "decay(1, -1, 1)", "decay(1, 1, -1)",
        "diminishing(-1, 5)", "diminishing(1, 0)", "state.count(1, window=0)"}) {
    EXPECT_EQ(Sandbox().query(expression), "arithmetic_error") << expression;
  }
}

TEST(Expression, OperatorsBindAndShortCircuit) {
  expect_values({{"2 + 3 * 4 - 1", "13"},
                 {"10 - 3 - 2", "5"},
                 {"true or false and false", "true"},
                 {"NOT 1 == 2 AND 1", "true"},
                 {"false and 1 / 0", "false"},
                 {"5 or 1 / 0", "true"},
                 {"if 0 then 1 / 0 else 2", "2"},
                 {"if true then true else true and false", "false"},
                 {"2 in [3, 2]", "true"},
                 {"2 not in [1, 1 + 1]", "false"},
                 {"-5 as text", R"("-5")"},
                 {R"("a/b.c" like "a/*.c")", "true"},
                 {R"("aba" like "ab*ba")", "false"},
                 {R"("a" < "b")", "type_mismatch"},
                 {R"(1 == "1")", "type_mismatch"}});
}

TEST(Expression, CurvesInterpolateAndAreFlatPastTheirEnds) {
  Sandbox box("curve c = [(0, 0), (10, 5), (13, 0)]" + one_rule("diminishing(x, c) == y"));
  for (const auto& [x, y] : {std::pair(-5, 0), {3, 1}, {10, 5}, {11, 3}, {99, 0}}) {
    EXPECT_EQ(box.outcome(fmt::format(R"({{"x":{},"y":{}}})", x, y)), "R") << x;
  }
}

TEST(Inputs, FieldsAreReadByPath) {
  EXPECT_EQ(outcome(R"(a.b == 1 and event["x y"] == 2)", R"({"a":{"b":1},"x y":2})"), "R");
  EXPECT_EQ(
      outcome(R"(event.type == "" and tool == "" and mode == "normal")", R"({"mode":"admin"})"),
      "R");
  EXPECT_EQ(outcome("has a and not has b and not has a.c", R"({"a":0,"b":null})"), "R");
  EXPECT_EQ(outcome("caller in owners", R"({"owners":["bob","alice"]})"), "R");
  EXPECT_EQ(outcome("caller in owners", R"({"owners":["alice",1]})"), "type_mismatch");
  EXPECT_EQ(outcome("like == 1 and rule == 2", R"({"like":1,"rule":2})"), "R");
  EXPECT_EQ(outcome(R"(name == "e\u0301")", R"({"name":"\u00e9"})"), "R");
}

TEST(Inputs, NumbersAreExact) {
  EXPECT_EQ(outcome("n == 9007199254740993", R"({"n":9007199254740993})"), "R");
  EXPECT_EQ(outcome("n == 9007199254740993", R"({"n":9007199254740992})"), "no_rule_matched");
  EXPECT_EQ(outcome("n > 0", R"({"n":18446744073709551616})"), "type_mismatch");
  EXPECT_EQ(outcome("a == 100 and b == 100", R"({"a":100.0,"b":1e2,"unread":0.7})"), "R");
  EXPECT_EQ(outcome("n > 0", R"({"n":0.7})"), "type_mismatch");
  EXPECT_EQ(outcome("a as decimal(2) == 1999 and b as decimal(0) == -1", R"({"a":19.99,"b":-0.1})"),
            "R");
}

TEST(Inputs, LeavingAFieldOutDoesNotDodgeADenial) {
  Sandbox box(R"(forbid Large { guard: amount > 100 effects: deny "too much" })" +
              one_rule("true"));
  EXPECT_EQ(box.outcome(R"({"amount":100})"), "R");
  EXPECT_EQ(box.decide(),
            (Decision{Reason::kMissingInput, "Large", "the request has no event.amount"}));
  EXPECT_EQ(box.outcome(R"({"amount":null})"), "missing_input");
  EXPECT_EQ(box.outcome(R"({"amount":"500"})"), "type_mismatch");
  EXPECT_THAT(box.decide(R"({"amount":"500"})").detail, HasSubstr("event.amount"));
}

TEST(Budgets, EndExactlyAtTheirBounds) {
  EXPECT_EQ(outcome("decay(1, 0, n) == 1", R"({"n":9998})"), "R");
  EXPECT_EQ(outcome("decay(1, 0, n) == 1", R"({"n":9999})"), "budget:integer_ops");
  EXPECT_EQ(outcome("decay(1, 0, n) == 1", R"({"n":9223372036854775807})"), "budget:integer_ops");
  EXPECT_EQ(outcome(nested_abs(16)), "R");
  EXPECT_EQ(outcome(nested_abs(17)), "budget:call_depth");
  EXPECT_EQ(outcome("max(1, 2, 3, 4, 5, 6, 7, 8)"), "R");
  EXPECT_EQ(outcome("max(1, 2, 3, 4, 5, 6, 7, 8, 9)"), "budget:arg_count");
}

TEST(Budgets, CoverGuardAndEffectsOfEachRuleApart) {
  Sandbox box(R"(rule First { guard: decay(1, 0, 9000) == 1 and tool == "a" effects: admit })" +
              one_rule("decay(1, 0, 9000)", R"(state.set("k", value=decay(1, 0, n)))"));
  EXPECT_EQ(box.outcome(R"({"n":997})"), "R");
  EXPECT_EQ(box.outcome(R"({"n":998})"), "budget:integer_ops");
}

TEST(Query, RefusesWhatDoesNotLoad) {
  const Sandbox box;
  EXPECT_THAT(box.query("1 +"), HasSubstr("query:1:3: error"));
  EXPECT_THAT(box.query(R"(stake.deposit("a", 1))"), HasSubstr("is an effect"));
  EXPECT_THAT(box.query(std::string(20'000, '1')), HasSubstr("the limit is 16384"));
  EXPECT_EQ(box.query("amount"), "missing_input");
}

}  // namespace
}  // namespace arbiter::kappa
