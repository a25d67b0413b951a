#include "storage/rocks_database.h"

#include <atomic>

#include <gtest/gtest.h>
#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include "engine/codec/bytes.h"
#include "tests/support/test_data.h"

namespace arbiter::storage {
namespace {

struct CountedOpens final : rocksdb::FileSystemWrapper {
  CountedOpens() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}
  const char* Name() const override { return "CountedOpens"; }

  rocksdb::IOStatus NewRandomAccessFile(const std::string& path,
                                        const rocksdb::FileOptions& options,
                                        std::unique_ptr<rocksdb::FSRandomAccessFile>* file,
                                        rocksdb::IODebugContext* debug) override {
    ++count;
    return target()->NewRandomAccessFile(path, options, file, debug);
  }

  std::atomic<int> count = 0;
};

TEST(RocksDatabase, KeepsItsFilesOpenWhileTheyAreWithinTheLimit) {
  constexpr uint64_t kFiles = 200;
  constexpr uint64_t kRowsEach = 2048;
  const testing::TemporaryFolder folder;
  const auto opens = std::make_shared<CountedOpens>();
  const std::unique_ptr<rocksdb::Env> env = rocksdb::NewCompositeEnv(opens);
  const std::unique_ptr<Database> database = *open_rocks_database(folder.path(), env.get());
  for (uint64_t file = 0; file < kFiles; ++file) {
    std::vector<std::string> keys;
    while (keys.size() < kRowsEach)
      keys.push_back(codec::to_big_endian(file * kRowsEach + keys.size()));
    SortedRows table{Table::kEntries};
    for (const std::string& key : keys) table.rows.push_back({key, "v"});
    database->write_sorted({&table, 1});
  }
  const auto read_each_file = [&] {
    for (uint64_t file = 0; file < kFiles; ++file)
      ASSERT_EQ(database->get(Table::kEntries, codec::to_big_endian(file * kRowsEach)), "v");
  };
  read_each_file();
  EXPECT_GE(opens->count.exchange(0), kFiles);
  read_each_file();
  EXPECT_EQ(opens->count, 0);
}

}  // namespace
}  // namespace arbiter::storage
