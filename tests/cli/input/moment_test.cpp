#include "cli/input/moment.h"

#include <gtest/gtest.h>

namespace arbiter::cli::input {
namespace {

TEST(Moment, IsAnAgeADateOrANumber) {
  constexpr int64_t kNowMs = 1'000'000'000'000;
  EXPECT_EQ(*parse_moment("7d", kNowMs), kNowMs - 604'800'000);
  EXPECT_EQ(*parse_moment("90m", kNowMs), kNowMs - 5'400'000);
  EXPECT_EQ(*parse_moment("9223372036854775807w", kNowMs), 0);
  EXPECT_EQ(*parse_moment("1234", kNowMs), 1234);
  EXPECT_EQ(*parse_moment("2024-02-29", kNowMs), 1'709'164'800'000);
  EXPECT_EQ(*parse_moment("2024-02-29T01:02:03.004Z", kNowMs), 1'709'168'523'004);
  for (const char* wrong : {"", "-5", "7 d", "7y", "2023-02-29", "2024-01-01T24:00", "2024-1-1"})
    EXPECT_FALSE(parse_moment(wrong, kNowMs)) << wrong;
}

}  // namespace
}  // namespace arbiter::cli::input
