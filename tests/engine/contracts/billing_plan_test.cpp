#include "engine/contracts/billing_plan.h"

#include <gtest/gtest.h>

namespace arbiter::contracts {
namespace {

constexpr int64_t kNoonMs = 43'200'000;
// At noon, UTC.
constexpr int64_t kDecember31Of2023 = 1'704'024'000'000;
constexpr int64_t kJanuary31Of2024 = 1'706'702'400'000;
constexpr int64_t kFebruary29Of2024 = 1'709'208'000'000;
constexpr int64_t kMarch31Of2024 = 1'711'886'400'000;

std::pair<int64_t, int64_t> ends_of(const Period& period) {
  return {period.start_ms, period.end_ms};
}

TEST(Cadence, AShortMonthTakesItsLastDayAndTheNextReturnsToTheAnchor) {
  const Cadence monthly{.anchor_day = 31, .anchor_time_ms = kNoonMs};
  EXPECT_EQ(ends_of(monthly.starting_at(kJanuary31Of2024)),
            std::pair(kJanuary31Of2024, kFebruary29Of2024));
  EXPECT_EQ(ends_of(monthly.starting_at(kFebruary29Of2024)),
            std::pair(kFebruary29Of2024, kMarch31Of2024));
  EXPECT_EQ(ends_of(monthly.ending_at(kMarch31Of2024)),
            std::pair(kFebruary29Of2024, kMarch31Of2024));
  EXPECT_EQ(ends_of(monthly.starting_at(kJanuary31Of2024 - 1)),
            std::pair(kDecember31Of2023, kJanuary31Of2024));
}

TEST(Cadence, HoldsAtBothEndsOfTime) {
  const Cadence monthly;
  EXPECT_EQ(ends_of(monthly.ending_at(0)), std::pair(int64_t{-31} * 2 * kNoonMs, int64_t{0}));
  EXPECT_EQ(monthly.starting_at(kLastBillingMs).end_ms, kLastBillingMs + 1);
}

}  // namespace
}  // namespace arbiter::contracts
