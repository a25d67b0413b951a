#include "daemon/etcd/trimmer.h"
#include "tests/daemon/etcd/log_user.h"

namespace arbiter::daemon::etcd {
namespace {

using EtcdRecovery = WithEtcd;
using ledger::LogCursor;

const LogCursor kBase = LogCursor::of({1000, "base"});

Records make_tail(char filler) {
  Records tail;
  for (uint64_t i = 1; i <= 300; ++i) {
    tail.push_back({kBase.position + 3 * i, std::string(i % 60 < 2 ? 1 << 20 : i, filler)});
  }
  return tail;
}

TEST_F(EtcdRecovery, AWipedEtcdIsMissingAndCanBeFoundedAgain) {
  LogUser user(settings);
  user.join();
  const LogCursor base = user.write("a");
  const LogCursor last = user.write("b");
  server.kill();
  std::filesystem::remove_all(server.data());
  server.start();
  user.await_state(Kind::kMissing, "/arbiterd/log");

  user->found(base, {user.records.back()});
  ASSERT_EQ(user.follow(last), Kind::kFollowing);
  EXPECT_GT(user.write("c").position, last.position);
  ASSERT_EQ(user.follow(base), Kind::kFollowing);
  user.await_records(2);
  EXPECT_EQ(user.contents(), (Strings{"b", "c"}));
}

TEST_F(EtcdRecovery, ARestoredEtcdIsUnusable) {
  const std::filesystem::path backup = server.folder.path() / "backup";
  LogUser user(settings);
  user.join();
  user.write("a");
  server.kill();
  std::filesystem::copy(server.data(), backup, std::filesystem::copy_options::recursive);
  server.start();
  const LogCursor lost = user.write("lost");
  server.kill();
  std::filesystem::remove_all(server.data());
  std::filesystem::rename(backup, server.data());
  server.start();
  user.await_state(Kind::kUnusable, "restored");

  LogUser unaware(settings);
  unaware.join();
  ASSERT_EQ(unaware.write("in its place").position, lost.position);
  EXPECT_EQ(user.follow(lost), Kind::kUnusable);
}

TEST_F(EtcdRecovery, AForeignLogIsUnusableAndLeftAlone) {
  LogUser owner(settings);
  owner.join();
  owner.write("a");
  const int64_t revision = outsider.revision();
  LogUser stranger(settings, ForkId{{2}});
  stranger->found(kBase, make_tail('x'));
  EXPECT_EQ(stranger.follow(), Kind::kUnusable);
  EXPECT_THAT(stranger->state().detail, ::testing::HasSubstr(kFork.hex()));
  EXPECT_EQ(outsider.revision(), revision);
}

TEST_F(EtcdRecovery, AChangedMarkerIsNoticedWhileFollowing) {
  LogUser user(settings);
  user.join();
  user.write("old");
  outsider.put(kLayout.marker, "2 from the future");
  user.await_state(Kind::kUnusable, "format 2");
  outsider.put(kLayout.marker, "1 junk");
  user.follow();
  user.await_state(Kind::kUnusable, "malformed");

  outsider.remove(kLayout.marker);
  user.join();
  user.write("new");
  EXPECT_EQ(user.contents(), Strings{"new"});
  EXPECT_EQ(outsider.count_keys(kLayout.records), 1);
  outsider.remove(kLayout.marker);
  user.await_state(Kind::kMissing);
}

TEST_F(EtcdRecovery, OneOfTwoRivalTailsWinsWhole) {
  outsider.put(kLayout.tail_key(crypto::Hash{{7}}, 1001), "left by a founder that crashed");
  LogUser first(settings);
  LogUser second(settings);
  first->found(kBase, make_tail('1'));
  second->found(kBase, make_tail('2'));
  ASSERT_EQ(first.follow(kBase), Kind::kFollowing);
  ASSERT_EQ(second.follow(kBase), Kind::kFollowing);
  const LogCursor last = first.write("new");
  second.await_records(301);
  // A write that is slow to come back is sent again.
  for (LogUser* user : {&first, &second}) user->records.resize(301);
  EXPECT_EQ(first.records, second.records);
  EXPECT_EQ(outsider.count_keys(kLayout.tails), 300);

  const Records tail(first.records.begin(), first.records.end() - 1);
  EXPECT_THAT(tail, ::testing::AnyOf(make_tail('1'), make_tail('2')));
  EXPECT_GT(last.position, tail.back().position);
  EXPECT_EQ(second.follow(), Kind::kBehind);
  ASSERT_EQ(second.follow(LogCursor::of(tail[297])), Kind::kFollowing);
  second.await_records(3);
  EXPECT_EQ(second.records.front(), tail[298]);

  const Marker marker = read_head(outsider.client, kLayout)->marker;
  ASSERT_TRUE(Trimmer(kLayout, true).take_turn(outsider.client, marker, last));
  EXPECT_EQ(outsider.count_keys(kLayout.tails), 0);
}

}  // namespace
}  // namespace arbiter::daemon::etcd
