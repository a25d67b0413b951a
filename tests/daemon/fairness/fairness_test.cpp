#include "daemon/fairness/fairness.h"

#include <random>

#include <gmock/gmock.h>

#include "daemon/fairness/client_name.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kStartMs = 1'000'000;

TEST(Buckets, GiveABurstAndThenTheRate) {
  Buckets buckets(4, 10);
  EXPECT_EQ(buckets.wait_ms(7, 10, kStartMs), 0);
  EXPECT_EQ(buckets.wait_ms(7, 11, kStartMs), 250);
  buckets.take(7, 10, kStartMs);
  EXPECT_EQ(buckets.wait_ms(7, 1, kStartMs + 249), 1);
  EXPECT_EQ(buckets.wait_ms(7, 1, kStartMs + 250), 0);
  EXPECT_EQ(buckets.wait_ms(8, 10, kStartMs), 0);
  // A long rest saves up no more than the burst, and a debt is paid in full.
  buckets.take(7, 50, kStartMs + 3'600'000);
  EXPECT_EQ(buckets.wait_ms(7, 1, kStartMs + 3'600'000), 41 * 250);
}

TEST(Buckets, HoldTheLargestSettings) {
  Buckets slow(1, kMaxBurst);
  slow.take(7, kMaxBurst, kStartMs);
  EXPECT_EQ(slow.wait_ms(7, 1, kStartMs), 1000);
  Buckets fast(kMaxRate, 1);
  fast.take(7, kMaxRate, kStartMs);
  EXPECT_EQ(fast.wait_ms(7, 1, kStartMs), 1000);
}

TEST(Buckets, ForgetNoDebtAmongAMillionNamesAndBlameFewOthers) {
  std::mt19937_64 keys(1);
  Buckets buckets(1, 1000);
  std::vector<uint64_t> offenders(100);
  for (uint64_t& key : offenders) buckets.take(key = keys(), 2000, kStartMs);
  for (int i = 0; i < 1'000'000; ++i) buckets.take(keys(), 1, kStartMs);
  for (const uint64_t key : offenders) EXPECT_GE(buckets.wait_ms(key, 1, kStartMs), 1'001'000);
  int blamed = 0;
  for (int i = 0; i < 100'000; ++i) blamed += buckets.wait_ms(keys(), 900, kStartMs) > 0 ? 1 : 0;
  EXPECT_LE(blamed, 10);  // One is to be expected.
}

class Fair : public testing::Test {
 protected:
  Fairness& fairness() {
    if (!fairness_) fairness_.emplace(limits_, Fairness::Secret{});
    return *fairness_;
  }

  std::optional<Limit> limit_on(std::string_view client, const Demand& demand) {
    auto excess = fairness().check_demand(client, demand, false, now_ms_);
    if (!excess) excess = fairness().check_client(client, {&demand, 1}, now_ms_);
    return excess ? std::optional(excess->limit) : std::nullopt;
  }

  /// How many of 1,000 tries get through.
  int flood(std::string_view client, Demand demand, Fate fate, bool invents_names = false) {
    int taken = 0;
    for (int i = 0; i < 1000; ++i) {
      if (invents_names) demand.caller = std::to_string(i);
      if (limit_on(client, demand)) continue;
      fairness().settle(fairness().open(client, {&demand, 1}, false, now_ms_),
                        std::vector(demand.requests, fate), now_ms_);
      ++taken;
    }
    EXPECT_EQ(fairness().holders(), 0);
    return taken;
  }

  FairLimits limits_{.caller_rate = 2,
                     .caller_burst = 20,
                     .client_rate = 10,
                     .client_burst = 100,
                     .caller_denial_rate = 1,
                     .caller_denial_burst = 5,
                     .client_denial_rate = 1,
                     .client_denial_burst = 30};
  int64_t now_ms_ = kStartMs;
  std::optional<Fairness> fairness_;
};

TEST_F(Fair, ACallerHasOneRateThroughAllClientsAndLeavesItsProxyTheRest) {
  EXPECT_EQ(flood("proxy", {"eve"}, Fate::kAdmitted), 20);
  EXPECT_EQ(limit_on("other", {"eve"}), Limit::kCallerRate);
  EXPECT_EQ(flood("proxy", {}, Fate::kAdmitted, true), 80);
  EXPECT_EQ(limit_on("proxy", {"new"}), Limit::kClientRate);
  now_ms_ += 3000;
  EXPECT_EQ(flood("proxy", {"eve"}, Fate::kAdmitted), 6);
}

TEST_F(Fair, ARequestCountsForEachKibOrPart) {
  EXPECT_EQ(flood("a", {.caller = "a", .size_bytes = 1024}, Fate::kAdmitted), 20);
  EXPECT_EQ(flood("b", {.caller = "b", .size_bytes = 1025}, Fate::kAdmitted), 10);
  EXPECT_EQ(flood("c", {.caller = "c", .requests = 5, .size_bytes = 9000}, Fate::kAdmitted), 2);
  EXPECT_EQ(flood("d", {.caller = "d", .size_bytes = 65'536}, Fate::kDenied), 1);
}

TEST_F(Fair, DenialsAreLimitedUnderAnyNameAndBehindADeadline) {
  EXPECT_EQ(flood("a", {"eve"}, Fate::kDenied), 5);
  EXPECT_EQ(limit_on("a", {"eve"}), Limit::kCallerDenials);
  EXPECT_EQ(flood("a", {}, Fate::kDenied, true), 25);
  EXPECT_EQ(limit_on("a", {"new"}), Limit::kClientDenials);
  EXPECT_EQ(flood("b", {"hidden"}, Fate::kUnknown), 5);
  EXPECT_EQ(flood("c", {"dropped"}, Fate::kDropped), 100);
}

TEST_F(Fair, AnEnvelopeThatIsSentAgainCostsItsSignerNothing) {
  const Demand envelope{.caller = "alice", .is_signed = true};
  EXPECT_EQ(flood("thief", envelope, Fate::kNoNewEntry), 30);
  EXPECT_EQ(limit_on("thief", envelope), Limit::kClientRepeats);
  EXPECT_EQ(flood("hasty thief", envelope, Fate::kUnknown), 30);
  EXPECT_EQ(flood("home", envelope, Fate::kAdmitted), 20);
}

TEST_F(Fair, ActsAndReadsHaveBudgetsOfTheirOwn) {
  EXPECT_EQ(flood("a", {}, Fate::kAdmitted, true), 100);
  EXPECT_EQ(flood("a", {.is_act = true}, Fate::kAdmitted), 100);
  const auto reads = [&](std::optional<std::string_view> caller) {
    int taken = 0;
    for (int i = 0; i < 1000; ++i) taken += fairness().take_read("a", caller, 0, now_ms_) ? 0 : 1;
    return taken;
  };
  EXPECT_EQ(reads("alice"), 20);
  EXPECT_EQ(reads(std::nullopt), 80);
  EXPECT_EQ(flood("home", {"alice"}, Fate::kAdmitted), 20);
}

TEST_F(Fair, WhatWaitsCountsAgainstTheBurstAndTheShare) {
  const auto leave_waiting = [&](const std::string& caller) {
    int taken = 0;
    for (const Demand demand{caller}; !limit_on("a", demand); ++taken)
      fairness().open("a", {&demand, 1}, false, now_ms_);
    return taken;
  };
  EXPECT_EQ(leave_waiting("first"), 20);
  fairness().set_whole(Limit::kQueue, 72);
  EXPECT_EQ(leave_waiting("second"), 16);
  EXPECT_EQ(limit_on("a", {"third"}), Limit::kQueue);
  EXPECT_EQ(limit_on("b", {"first"}), std::nullopt);
}

TEST_F(Fair, APlaceThatIsGivenBackIsFree) {
  fairness().set_whole(Limit::kStreams, 2);
  const Fairness::Hold place = fairness().hold("a", Limit::kStreams);
  EXPECT_TRUE(fairness().check_share("a", Limit::kStreams));
  EXPECT_FALSE(fairness().check_share("b", Limit::kStreams));
  fairness().release(place);
  EXPECT_FALSE(fairness().check_share("a", Limit::kStreams));
}

TEST(RetryHints, ComeFromTheEndOfARefusalForLoad) {
  const Error refusal =
      Excess::of_rate(Limit::kCallerRate, "the caller x; try again in 1 ms", 5, 200).refusal();
  EXPECT_EQ(retry_after_ms(refusal.at("line 3")), 200);
  EXPECT_EQ(retry_after_ms({ErrorCode::kExhausted, "full; try again later"}), kRetrySoonMs);
  EXPECT_EQ(retry_after_ms({ErrorCode::kExhausted, "out of memory"}), std::nullopt);
  EXPECT_EQ(retry_after_ms({ErrorCode::kInvalid, refusal.message}), std::nullopt);
}

TEST(ClientNames, AreAnAddressOrAnIpv6Network) {
  EXPECT_EQ(client_at_peer("ipv4:192.0.2.7:4000"), "192.0.2.7");
  EXPECT_EQ(client_at("::ffff:192.0.2.7"), "192.0.2.7");
  EXPECT_EQ(client_at("2001:db8:0:1:a:b:c:d"), "2001:db8:0:1::/64");
  EXPECT_EQ(client_at_peer("ipv6:%5B2001:db8:0:1::9%5D:4000"), "2001:db8:0:1::/64");
  EXPECT_EQ(client_at_peer("ipv6:%5Bfe80::1%25eth0%5D:4000"), client_at("fe80::2%eth0"));
}

}  // namespace
}  // namespace arbiter::daemon
