#include "daemon/monitoring/readiness.h"

#include <gmock/gmock.h>

#include "daemon/counters/counters.h"
#include "daemon/monitoring/liveness.h"

namespace arbiter::daemon {
namespace {

using ::testing::HasSubstr;

/// One of four, whose peers say that these rounds are certified.
ReplicaStatus voter_hearing(const std::vector<uint64_t>& certified_ids) {
  ReplicaStatus status{.role = Role::kVoting,
                       .arbiters = 4,
                       .quorum = 3,
                       .log = LogState{LogState::Kind::kFollowing}};
  for (const uint64_t id : certified_ids)
    status.peers.push_back({.link = {.connected = true}, .is_arbiter = true, .certified_id = id});
  return status;
}

TEST(Readiness, NeitherOneLiarNorAStrangerMakesAnArbiterLookLate) {
  ReplicaStatus status = voter_hearing({7, UINT64_MAX, 6});
  status.peers.push_back({.link = {.connected = true}, .certified_id = UINT64_MAX});
  EXPECT_EQ(certified_elsewhere(status), 7);
  Readiness readiness;
  for (const int64_t now_ms : {0, 100'000})
    EXPECT_EQ(readiness.obstacle(status, {7, 7}, now_ms), "");
}

TEST(Readiness, ARoundMayWaitSoLongForItsCertificate) {
  const ReplicaStatus status = voter_hearing({7, 7, 7});
  Readiness readiness;
  EXPECT_EQ(readiness.obstacle(status, {7, 7}, 0), "");
  EXPECT_EQ(readiness.obstacle(status, {8, 7}, 100'000), "");
  EXPECT_EQ(readiness.obstacle(status, {9, 7}, 100'000 + kMaxCertificateWaitMs), "");
  EXPECT_THAT(readiness.obstacle(status, {9, 7}, 100'001 + kMaxCertificateWaitMs),
              HasSubstr("round 7 is the last that is certified here, of 9"));
  EXPECT_EQ(readiness.obstacle(status, {9, 9}, 200'000), "");
}

TEST(Readiness, ABusyArbiterThatIsNeverLevelIsReady) {
  Readiness readiness;
  for (uint64_t id = 100; id < 10'000; id += 100) {
    EXPECT_EQ(readiness.obstacle(voter_hearing({id + 50, id + 50, id}), {id + 20, id},
                                 static_cast<int64_t>(id) * 10),
              "");
  }
}

TEST(Readiness, OneThatWasLateMustMakeARoundInTime) {
  const auto hearing = [](uint64_t id) { return voter_hearing({id, id, id}); };
  Readiness readiness;
  EXPECT_EQ(readiness.obstacle(hearing(10), {0, 0}, 0), "");
  EXPECT_NE(readiness.obstacle(hearing(20), {5, 5}, 6000), "");
  EXPECT_NE(readiness.obstacle(hearing(30), {10, 10}, 12'000), "");
  EXPECT_EQ(readiness.obstacle(hearing(31), {30, 30}, 13'000), "");
}

TEST(Readiness, OneThatIsFarBehindIsNotReadyAtOnce) {
  const ReplicaStatus status = voter_hearing({5000, 5000, 5000});
  const uint64_t near = 5000 - kMaxReadyLagRounds;
  EXPECT_EQ(Readiness().obstacle(status, {near, near}, 0), "");
  EXPECT_THAT(Readiness().obstacle(status, {near - 1, near - 1}, 0), HasSubstr("behind"));
}

TEST(Readiness, EachRoleHasItsNeeds) {
  const auto obstacle_as = [](Role role, const std::vector<uint64_t>& peers) {
    ReplicaStatus status = voter_hearing(peers);
    status.role = role;
    return Readiness().obstacle(status, {}, 0);
  };
  for (const Role role : {Role::kAbstaining, Role::kDiverged, Role::kOutdated})
    EXPECT_THAT(obstacle_as(role, {0, 0, 0}), HasSubstr(std::string(name_of(role))));
  EXPECT_EQ(obstacle_as(Role::kObserving, {0}), "");
  EXPECT_THAT(obstacle_as(Role::kObserving, {}), HasSubstr("no peer"));
}

TEST(Liveness, OnlyARoundThreadThatHasStartedCanStall) {
  counters().ticked_ms = 0;
  EXPECT_EQ(describe_stall(kMaxLiveStallMs, 900'000), "");
  counters().ticked_ms = 1000;
  EXPECT_EQ(probe_response(describe_stall(kMaxLiveStallMs, 1000 + kMaxLiveStallMs)).status, 200);
  const HttpResponse stalled =
      probe_response(describe_stall(kMaxLiveStallMs, 1001 + kMaxLiveStallMs));
  EXPECT_EQ(stalled.status, 503);
  EXPECT_THAT(stalled.body, HasSubstr("stood still for 60 s"));
}

TEST(LatencyHistogram, ABoundBelongsToItsOwnBucket) {
  LatencyHistogram histogram;
  histogram.observe(kLatencyBoundsUs[0], 2);
  histogram.observe(kLatencyBoundsUs[0] + 1, 3);
  histogram.observe(kLatencyBoundsUs.back() + 1, 1);
  EXPECT_EQ(histogram.buckets[0].get(), 2);
  EXPECT_EQ(histogram.buckets[1].get(), 3);
  EXPECT_EQ(histogram.buckets.back().get(), 1);
  EXPECT_EQ(histogram.sum_us.get(), 5 * kLatencyBoundsUs[0] + kLatencyBoundsUs.back() + 4);
}

}  // namespace
}  // namespace arbiter::daemon
