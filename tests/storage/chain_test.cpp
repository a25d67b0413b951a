#include "storage/chain.h"

#include <fstream>

#include <gmock/gmock.h>

#include "engine/ledger/receipt.h"
#include "engine/ledger/verifier.h"
#include "tests/support/failing_disk.h"
#include "tests/support/test_network.h"

namespace arbiter::storage {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using testing::kStartMs;

std::vector<consensus::Vote> vote(const ledger::Header& header) {
  return {consensus::cast_vote(testing::test_key(0), header.ballot())};
}

/// Round `id` of one fixed history, with ids, windows that expire, and empty rounds.
ledger::Batch batch_for(uint64_t id) {
  ledger::Batch batch{kStartMs + static_cast<int64_t>(id) * 400};
  for (uint64_t i = 0; i < id % 7; ++i) {
    const std::string caller = std::to_string((id + i) % 40);
    batch.requests.push_back(testing::add_request(caller, 1, std::to_string(id)));
    batch.requests.push_back({caller, "tick"});
  }
  return batch;
}

uint64_t last_id(const Chain& chain) {
  return chain.head()->header().round_id;
}

void grow(Chain& chain, uint64_t last) {
  while (last_id(chain) < last) {
    chain.commit(batch_for(last_id(chain) + 1), vote);
    chain.checkpoint_if_due();
  }
}

class Stored : public ::testing::Test {
 protected:
  Result<std::unique_ptr<Chain>> open(const ChainOptions& options = {}) {
    return Chain::open(folder_.path(), network_, vote, options);
  }

  void overwrite(Table table, std::string_view key, std::string_view value) {
    Database database(folder_.path(), nullptr);
    Database::Writes writes(database);
    writes.put(table, key, value);
    database.write(writes, Sync::kNow);
  }

  const ledger::Network network_ = testing::test_network();
  const testing::TemporaryFolder folder_;
};

TEST_F(Stored, ServesEveryReceiptAndProofAfterAReplay) {
  grow(**open({.checkpoint_rounds = 25}), 60);
  const auto chain = *open({.tree_cache_bytes = 0});
  ledger::Verifier verifier(network_.genesis);
  const uint64_t size = chain->head()->header().ledger_size;
  int64_t adds_of_five = 0;
  for (uint64_t index = 0; index < size; ++index) {
    const RoundPtr stored = *chain->round_holding(index);
    const auto verified = verifier.verify_receipt(stored->round.receipt(
        index, ledger::encode_receipt_rounds(stored->signed_header(), nullptr)));
    ASSERT_OK(verified);
    EXPECT_EQ(verified->entry.index, index);
    adds_of_five += verified->entry.request.caller == "5" && verified->entry.request.tool == "add";
  }
  const auto proof = chain->prove(R"(state.get("total", 5))");
  EXPECT_GT(adds_of_five, 0);
  EXPECT_EQ(verifier.verify_state_proof(encode_state_proof(*proof))->result.value, adds_of_five);
  EXPECT_EQ(chain->round_holding(size).error().code, ErrorCode::kNotFound);
  EXPECT_EQ(chain->signed_header(61).error().code, ErrorCode::kNotFound);
}

TEST_F(Stored, LosesNothingAcknowledgedWhereverThePowerFails) {
  constexpr uint64_t kRounds = 400;
  const testing::TemporaryFolder elsewhere;
  const auto unbroken = *Chain::open(elsewhere.path(), network_, vote);
  grow(*unbroken, kRounds);

  std::mt19937 random(1);
  testing::FailingDisk disk;
  const ChainOptions options{.env = disk.env(), .checkpoint_rounds = 5, .tree_cache_bytes = 0};
  uint64_t acknowledged = 0;
  uint64_t lost_bytes = 0;
  int cuts_while_opening = 0;
  while (acknowledged < kRounds) {
    disk.fail_after(random() % 120);
    if (const auto chain = open(options)) {
      // The round that was being written may have made it.
      ASSERT_THAT(last_id(**chain) - acknowledged, ::testing::AnyOf(0, 1));
      ASSERT_EQ((*chain)->head()->signed_header(), *unbroken->signed_header(last_id(**chain)));
      try {
        grow(**chain, kRounds);
      } catch (const Failure& failure) {
        ASSERT_THAT(failure.what(), HasSubstr("the power is off"));
      }
      acknowledged = last_id(**chain);
    } else {
      ASSERT_THAT(chain.error().message, HasSubstr("the power is off"));
      ++cuts_while_opening;
    }
    lost_bytes += disk.lose_unsynced(random);
  }
  EXPECT_GT(lost_bytes, 0);
  EXPECT_GT(cuts_while_opening, 0);
  EXPECT_EQ((*open())->head()->header(), unbroken->head()->header());
}

TEST_F(Stored, RefusesAnotherGenesisOrFormat) {
  ASSERT_OK(open());
  EXPECT_THAT(Chain::open(folder_.path(), testing::test_network(1, ""), vote).error().message,
              HasSubstr(network_.fork_id.hex()));
  overwrite(Table::kMeta, "format", codec::to_big_endian(kDataFormat + 1));
  EXPECT_THAT(open().error().message, HasSubstr("data format 2"));
}

TEST_F(Stored, RefusesDamageInTheMiddleOfItsLogRatherThanDropWhatFollows) {
  grow(**open(), 200);
  for (const fs::directory_entry& file : fs::directory_iterator(folder_.path())) {
    if (file.path().extension() != ".log" || file.file_size() == 0) continue;
    std::fstream(file.path(), std::ios::in | std::ios::out).seekp(file.file_size() / 2) << "damage";
  }
  EXPECT_EQ(open().error().code, ErrorCode::kCorrupt);
}

TEST_F(Stored, RefusesAReplayThatDoesNotGiveWhatWasSigned) {
  grow(**open({.checkpoint_rounds = 20}), 30);
  overwrite(Table::kMeta, "checkpoint", codec::to_big_endian(10));
  EXPECT_THAT(open().error().message, HasSubstr("the saved state is not that of round 10"));
  overwrite(Table::kMeta, "checkpoint", codec::to_big_endian(20));
  overwrite(Table::kState, "kv\145total\14224", "\x17");
  EXPECT_THAT(open().error().message, HasSubstr("round 23, run again"));
}

}  // namespace
}  // namespace arbiter::storage
