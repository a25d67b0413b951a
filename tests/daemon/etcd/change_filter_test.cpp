#include "daemon/etcd/change_filter.h"

#include "tests/daemon/etcd/log_user.h"

namespace arbiter::daemon::etcd {
namespace {

class EtcdChangeFilter : public ::testing::Test {
 protected:
  void put(int64_t revision, const std::string& key, int64_t version) {
    pb::KeyValue& changed = *response.add_events()->mutable_kv();
    changed.set_key(key);
    changed.set_mod_revision(revision);
    changed.set_version(version);
    changed.set_value(std::to_string(revision));
  }
  void append(int64_t revision, int64_t count) {
    put(revision, kLayout.counter, count);
    put(revision, kLayout.records + std::to_string(revision), 1);
  }
  bool take() { return filter.take(std::exchange(response, {}), records); }

  ChangeFilter filter{kLayout,
                      {.revision = 20, .marker = {.offset = 100, .revision = 10}, .count = 5}};
  pb::WatchResponse response;
  Records records;
};

TEST_F(EtcdChangeFilter, DropsRepeats) {
  append(20, 5);
  append(21, 6);
  append(25, 7);
  append(21, 6);
  append(25, 7);
  append(26, 8);
  EXPECT_TRUE(take());
  EXPECT_EQ(records, (Records{{111, "21"}, {115, "25"}, {116, "26"}}));
}

TEST_F(EtcdChangeFilter, StopsAtAGap) {
  append(21, 6);
  append(23, 8);
  EXPECT_FALSE(take());
  EXPECT_EQ(records, (Records{{111, "21"}}));
}

TEST_F(EtcdChangeFilter, StopsAtJunkWhichCouldHideAGap) {
  put(22, kLayout.records + "junk", 1);
  EXPECT_FALSE(take());
  EXPECT_EQ(records, Records{});
}

TEST_F(EtcdChangeFilter, JoinsARevisionThatCameInFragments) {
  put(21, kLayout.counter, 6);
  response.set_fragment(true);
  EXPECT_TRUE(take());
  put(21, kLayout.records + "a", 1);
  EXPECT_TRUE(take());
  EXPECT_EQ(records, (Records{{111, "21"}}));
}

}  // namespace
}  // namespace arbiter::daemon::etcd
