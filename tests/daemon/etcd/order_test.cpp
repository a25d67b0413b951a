#include <deque>
#include <future>

#include "daemon/etcd/inbox.h"
#include "tests/daemon/etcd/log_user.h"

namespace arbiter::daemon::etcd {
namespace {

using EtcdOrder = WithEtcd;
using ledger::LogCursor;

TEST_F(EtcdOrder, ArbitersThatFoundAndAppendAtOnceSeeOneOrder) {
  std::deque<LogUser> users;
  std::vector<std::future<void>> runs;
  for (int i = 0; i < 4; ++i) {
    runs.push_back(std::async(std::launch::async, [i, &user = users.emplace_back(settings)] {
      user->found({}, {});
      user.join();
      for (int n = 0; n < 50; ++n) user.write(fmt::format("{} {}", i, n));
    }));
  }
  for (auto& run : runs) run.get();
  users[0].write("end");
  users.emplace_back(settings).join();

  const Records& order = users[0].records;
  EXPECT_GE(order.size(), 201);
  for (size_t i = 1; i < order.size(); ++i) EXPECT_LT(order[i - 1].position, order[i].position);
  for (LogUser& user : users) {
    user.await_records(order.size());
    EXPECT_EQ(user.records, order);
  }
}

TEST_F(EtcdOrder, JunkIsTheSameLiveAndLater) {
  LogUser live(settings);
  live.join();
  live.write("first");
  outsider.put(kLayout.records + "junk", "junk");
  outsider.put(kLayout.records + "junk", "overwritten");
  outsider.put(kLayout.records, "");
  pb::TxnRequest several;
  add_put(several, kLayout.records + "z", "higher key");
  add_put(several, kLayout.records + "y", "lower key");
  add_put(several, kLayout.counter, "");
  outsider.txn(several);
  outsider.put(kLayout.counter, "no record");
  outsider.remove(kLayout.counter);
  outsider.put("/arbiterd/other", "no record");
  live.write("last");
  EXPECT_EQ(live.contents(), (Strings{"first", "junk", "", "lower key", "last"}));

  LogUser late(settings);
  late.join();
  late.await_records(5);
  EXPECT_EQ(late.records, live.records);
}

TEST_F(EtcdOrder, ARecordThatWasOverwrittenAndCompactedIsNotSkipped) {
  LogUser user(settings);
  user.join();
  user.write("first");
  outsider.put(kLayout.records + "key", "original");
  outsider.put(kLayout.records + "key", "overwritten");
  outsider.compact_all();
  user.follow();
  user.await_state(Kind::kBehind, "overwritten");
  user.await_records(1);
  EXPECT_EQ(user.contents(), Strings{"first"});
}

TEST_F(EtcdOrder, ResumesAfterACursorAndAfterARestart) {
  LogUser user(settings);
  user.join();
  const LogCursor first = user.write("a");
  user.write("b");
  ASSERT_EQ(user.follow(first), Kind::kFollowing);
  user.write("c");
  server.kill();
  user.await_state(Kind::kConnecting, server.address.text());
  server.start();
  user.write("d");
  EXPECT_EQ(user.contents(), (Strings{"b", "c", "d"}));
}

TEST_F(EtcdOrder, NetworksShareAnEtcd) {
  LogUser ours(settings);
  LogUser theirs({.endpoints = {server.address}, .prefix = "/arbiterd/next/"}, ForkId{{2}});
  ours.join();
  theirs.join();
  ours.write("a");
  theirs.write("x");
  ours.write("b");
  theirs.write("y");
  EXPECT_EQ(ours.contents(), (Strings{"a", "b"}));
  EXPECT_EQ(theirs.contents(), (Strings{"x", "y"}));
}

TEST_F(EtcdOrder, ASlowReaderHoldsLittleAndLosesNothingToAnOutsideCompaction) {
  LogUser writer(settings);
  LogUser slow(settings);
  LogUser stalled(settings);
  for (LogUser* user : {&writer, &slow, &stalled}) user->join();
  for (int i = 0; i < 30; ++i) writer.write(std::to_string(i) + std::string(1 << 20, '.'));
  outsider.compact_all();
  slow.await_records(writer.records.size());
  writer.write("after the compaction");
  slow.await_records(writer.records.size());
  EXPECT_EQ(slow.records, writer.records);

  server.kill();
  size_t held_bytes = 0;
  while (const auto record = stalled->next()) held_bytes += record->bytes.size();
  EXPECT_GE(held_bytes, Inbox::kFullBytes / 2);
  EXPECT_LE(held_bytes, Inbox::kFullBytes + (4 << 20));
}

}  // namespace
}  // namespace arbiter::daemon::etcd
