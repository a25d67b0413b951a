#include <fstream>

#include <gmock/gmock.h>

#include "host/address.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/folder_lock.h"
#include "host/key_file.h"
#include "host/mark_file.h"
#include "tests/support/test_data.h"

namespace arbiter::host {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Address, IsLoopbackOnlyByItsSpelling) {
  for (const auto* text : {"127.0.0.1:1", "127.9.9.9:0", "localhost:65535", "[::1]:7420"}) {
    EXPECT_TRUE(Address::parse(text)->is_loopback()) << text;
    EXPECT_EQ(Address::parse(text)->text(), text);
  }
  for (const auto* text : {"0.0.0.0:1", "[::]:1", "127.0.0.1.example:1", "128.0.0.1:1"}) {
    EXPECT_FALSE(Address::parse(text)->is_loopback()) << text;
  }
  for (const auto* text : {"", "7420", ":7420", "a:", "a:65536", "a:-1", "::1:80", "http://a:1"}) {
    EXPECT_FALSE(Address::parse(text)) << text;
  }
}

TEST(Clock, FormatsInUtc) {
  EXPECT_EQ(format_time(951'782'400'007), "2000-02-29T00:00:00.007Z");
}

TEST(Files, AreNeverReplacedAndAreHeldToTheirLimit) {
  const testing::TemporaryFolder folder;
  const fs::path path = folder.path() / "a" / "b" / "file";
  ASSERT_OK(create_folder(path.parent_path() / ""));
  ASSERT_OK(create_file(path, "first", Access::kShared));
  EXPECT_EQ(create_file(path, "second", Access::kShared).error().code, ErrorCode::kConflict);
  EXPECT_EQ(std::distance(fs::directory_iterator(path.parent_path()), {}), 1);
  EXPECT_EQ(*read_file(path, 5), "first");
  EXPECT_THAT(read_file(path, 4).error().message, HasSubstr("limit of 4 bytes"));
  EXPECT_THAT(read_file("/dev/zero", 100).error().message, HasSubstr("limit of 100 bytes"));
  EXPECT_THAT(read_file(folder.path(), 1 << 20).error().message, HasSubstr("Is a directory"));
}

TEST(FolderLock, HasOneHolderAtATime) {
  const testing::TemporaryFolder folder;
  {
    const Result<Descriptor> first = lock_folder(folder.path());
    ASSERT_OK(first);
    EXPECT_THAT(lock_folder(folder.path()).error().message, HasSubstr("another arbiterd"));
  }
  EXPECT_TRUE(lock_folder(folder.path()));
}

TEST(MarkFile, KeepsTheLastWholeMarkAndHasOneHolder) {
  const testing::TemporaryFolder folder;
  const fs::path key = folder.path() / "key";
  EXPECT_EQ(MarkFile::open(key).error().code, ErrorCode::kNotFound);
  ASSERT_OK(MarkFile::create(key));
  {
    Result<MarkFile> file = MarkFile::open(key);
    EXPECT_THAT(MarkFile::open(key).error().message, HasSubstr("another arbiterd"));
    for (const uint64_t round_id : {5, 6, 7})
      ASSERT_OK(file->save({.round_id = round_id, .floor = 2}));
  }
  EXPECT_EQ(MarkFile::create(key).error().code, ErrorCode::kConflict);
  EXPECT_EQ(MarkFile::open(key)->mark(), (consensus::SigningMark{.round_id = 7, .floor = 2}));
  const auto tear = [&](int offset) {
    std::fstream(MarkFile::path_for(key)).seekp(offset) << "torn";
  };
  tear(20);
  EXPECT_EQ(MarkFile::open(key)->mark().round_id, 6);
  tear(4096 + 20);
  EXPECT_EQ(MarkFile::open(key).error().code, ErrorCode::kCorrupt);
}

TEST(KeyFile, IsPrivateAndItsErrorsShowNoSecret) {
  const testing::TemporaryFolder folder;
  const fs::path path = folder.path() / "key";
  const crypto::PublicKey made = create_key_file(path)->public_key();
  EXPECT_EQ(read_key_file(path)->public_key(), made);
  EXPECT_NE(create_key_file(folder.path() / "other")->public_key(), made);

  std::string text = *read_file(path, 4096);
  const size_t seed = text.rfind(":\"") + 2;
  text[seed] = text[seed] == '0' ? '1' : '0';
  ASSERT_OK(create_file(folder.path() / "damaged", text, Access::kOwnerOnly));
  EXPECT_THAT(read_key_file(folder.path() / "damaged").error().message,
              AllOf(HasSubstr("damaged:"), Not(HasSubstr(text.substr(seed + 1, 16)))));

  fs::permissions(path, fs::perms::others_read, fs::perm_options::add);
  EXPECT_THAT(read_key_file(path).error().message, HasSubstr("chmod 600"));
}

}  // namespace
}  // namespace arbiter::host
