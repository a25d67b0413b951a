#include "daemon/etcd/trimmer.h"

#include <thread>

#include "tests/daemon/etcd/log_user.h"

namespace arbiter::daemon::etcd {
namespace {

using EtcdTrim = WithEtcd;
using ledger::LogCursor;
using std::chrono::milliseconds;

TEST(EtcdReleases, RipenAfterTwoSecondsAndNeverGoBack) {
  Releases releases;
  const Releases::Time start;
  releases.add({5}, start);
  releases.add({9}, start + milliseconds(1000));
  releases.add({7}, start + milliseconds(1500));
  EXPECT_EQ(releases.ripe(start + milliseconds(1999)).position, 0);
  EXPECT_EQ(releases.ripe(start + milliseconds(2000)).position, 5);
  EXPECT_EQ(releases.ripe(start + milliseconds(9000)).position, 9);
}

TEST_F(EtcdTrim, ReleasedRecordsGoAndThenTheLogIsQuiet) {
  LogUser user(settings);
  LogUser other(settings);
  user.join();
  other.join();
  const LogCursor first = user.write("first");
  LogCursor through;
  for (int i = 0; i < 300; ++i) through = user.write(std::to_string(i));
  user.write("kept");
  user->release(through);
  other->release(through);
  ASSERT_TRUE(eventually([&] { return outsider.count_keys(kLayout.records) == 1; }));

  const int64_t revision = outsider.revision();
  std::this_thread::sleep_for(milliseconds(2100));
  EXPECT_EQ(outsider.revision(), revision);
  EXPECT_EQ(user->state(), (LogState{Kind::kFollowing, "etcd at " + server.address.text()}));

  EXPECT_EQ(other.follow(), Kind::kBehind);
  EXPECT_EQ(other.follow(first), Kind::kBehind);
  EXPECT_EQ(other.follow({through.position, first.hash}), Kind::kUnusable);
  EXPECT_EQ(other.follow(through), Kind::kFollowing);
  other.await_records(1);
  EXPECT_EQ(other.contents(), Strings{"kept"});
}

TEST_F(EtcdTrim, HistoryIsKeptSinceThePreviousTrimOrForEver) {
  LogUser user(settings);
  user.join();
  const Marker marker = read_head(outsider.client, kLayout)->marker;
  for (const bool compact : {false, true}) {
    Trimmer trimmer(kLayout, compact);
    int64_t previous = 0;
    for (int i = 0; i < 3; ++i) {
      previous = outsider.revision();
      const LogCursor through = user.write(fmt::format("{} {}", compact, i));
      ASSERT_TRUE(trimmer.take_turn(outsider.client, marker, through));
      EXPECT_EQ(outsider.count_keys("/arbiterd/"), 3);
    }
    EXPECT_TRUE(outsider.has_history_at(previous));
    EXPECT_EQ(outsider.has_history_at(previous - 1), !compact);
  }
}

TEST_F(EtcdTrim, RefusesACursorThatIsNotInThisLog) {
  LogUser user(settings);
  user.join();
  const LogCursor cursor = user.write("a");
  const Marker marker = read_head(outsider.client, kLayout)->marker;
  Trimmer trimmer(kLayout, true);
  EXPECT_FALSE(trimmer.take_turn(outsider.client, marker, {cursor.position, {}}));
  EXPECT_FALSE(trimmer.take_turn(outsider.client, marker, {cursor.position + 1, cursor.hash}));
  EXPECT_EQ(outsider.count_keys(kLayout.records), 1);
}

TEST_F(EtcdTrim, YieldsToAnotherArbiterButNotForEver) {
  LogUser user(settings);
  user.join();
  const Marker marker = read_head(outsider.client, kLayout)->marker;
  Trimmer ours(kLayout, true);
  Trimmer theirs(kLayout, true);
  ASSERT_TRUE(ours.take_turn(outsider.client, marker, user.write("start")));
  std::vector<int> left;
  for (int i = 0; i < 4; ++i) {
    ASSERT_TRUE(theirs.take_turn(outsider.client, marker, user.write(fmt::format("a{}", i))));
    ASSERT_TRUE(ours.take_turn(outsider.client, marker, user.write(fmt::format("b{}", i))));
    left.push_back(outsider.count_keys(kLayout.records));
  }
  EXPECT_EQ(left, (std::vector{1, 1, 1, 0}));
}

}  // namespace
}  // namespace arbiter::daemon::etcd
