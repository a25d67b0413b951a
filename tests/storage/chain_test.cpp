#include "storage/chain.h"

#include <fstream>

#include <gmock/gmock.h>

#include "engine/ledger/receipt.h"
#include "engine/ledger/verifier.h"
#include "storage/meta.h"
#include "storage/pruning.h"
#include "storage/rewound_tables.h"
#include "storage/rocks_database.h"
#include "storage/snapshots.h"
#include "storage/stored_ledger.h"
#include "tests/support/failing_disk.h"
#include "tests/support/test_proposals.h"

namespace arbiter::storage {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using testing::kStartMs;

/// Round `id` of one fixed history, with ids, windows that expire, and empty rounds.
ledger::LogRecord next_record(const Chain& chain) {
  const uint64_t id = chain.tip().round_id + 1;
  std::vector<ledger::Request> requests;
  for (uint64_t i = 0; i < id % 7; ++i) {
    const std::string caller = std::to_string((id + i) % 40);
    requests.push_back(testing::add_request(caller, 1, std::to_string(id)));
    requests.push_back({caller, "tick"});
  }
  return testing::next_record(chain.network(), chain.tip(), chain.state(),
                              kStartMs + static_cast<int64_t>(id) * 400,
                              testing::items_of(requests));
}

uint64_t last_id(const Chain& chain) {
  return chain.history().progress()->head_id();
}

void grow(Chain& chain, uint64_t last) {
  while (last_id(chain) < last) {
    ASSERT_OK(chain.stage(next_record(chain), ledger::Signatures::kTrust));
    chain.certify(testing::votes_of(chain.tip()));
    chain.write();
    chain.publish();
    chain.checkpoint_if_due();
  }
}

struct Opened {
  std::unique_ptr<Database> database;
  std::unique_ptr<Chain> chain;
};

Result<Opened> open_in(const fs::path& folder, const ledger::Network& network,
                       const ChainOptions& options = {}, rocksdb::Env* env = nullptr) {
  Opened opened;
  ARBITER_ASSIGN(opened.database, open_rocks_database(folder, env));
  ARBITER_ASSIGN(opened.chain, Chain::open(*opened.database, network, options));
  return opened;
}

class Stored : public ::testing::Test {
 protected:
  Result<Opened> open(const ChainOptions& options = {}, rocksdb::Env* env = nullptr) {
    return open_in(folder_.path(), network_, options, env);
  }

  void overwrite(Table table, std::string key, std::string value) {
    (*open_rocks_database(folder_.path()))
        ->write({{table, std::move(key), std::move(value)}}, Sync::kNow);
  }

  const ledger::Network network_ = testing::test_network();
  const testing::TemporaryFolder folder_;
};

TEST_F(Stored, ServesEveryReceiptAndProofAfterAReplay) {
  grow(*open({.checkpoint_rounds = 25})->chain, 60);
  const Opened opened = *open({.tree_cache_bytes = 0});
  const History& history = opened.chain->history();
  ledger::Verifier verifier(network_.genesis);
  const uint64_t size = opened.chain->tip().ledger_size;
  int64_t adds_of_five = 0;
  for (uint64_t index = 0; index < size; ++index) {
    const RoundPtr round = *history.round_holding(index);
    const ledger::SignedHeader certified = *history.signed_header(round->header().round_id);
    const auto verified = verifier.verify_receipt(
        round->receipt(index, ledger::encode_receipt_rounds(certified, nullptr)));
    ASSERT_OK(verified);
    EXPECT_EQ(verified->entry.index, index);
    adds_of_five += verified->entry.request.caller == "5" && verified->entry.request.tool == "add";
  }
  ledger::StateProof proof = *opened.chain->prove(R"(state.get("total", 5))");
  proof.round = opened.chain->certified();
  EXPECT_GT(adds_of_five, 0);
  EXPECT_EQ(verifier.verify_state_proof(encode_state_proof(proof))->result.value, adds_of_five);
  EXPECT_EQ(history.round_holding(size).error().code, ErrorCode::kNotFound);
  EXPECT_EQ(history.signed_header(61).error().code, ErrorCode::kNotFound);
}

TEST_F(Stored, ShowsReadersNothingThatIsOnlyStaged) {
  const Opened opened = *open();
  Chain& chain = *opened.chain;
  const auto total = [&](const state::View& state) {
    return testing::query_value(network_, state, R"(state.get("total", 1))");
  };
  ASSERT_OK(chain.stage(next_record(chain), ledger::Signatures::kCheck));
  EXPECT_EQ(total(chain.state()), 1);
  EXPECT_EQ(total(chain.history().read().state), 0);
  EXPECT_EQ(last_id(chain), 0);
  chain.write();
  chain.publish();
  EXPECT_EQ(total(chain.history().read().state), 1);
  EXPECT_TRUE(chain.history().signed_header(1)->votes.empty());
}

TEST_F(Stored, KeepsAPinnedStateWhileRoundsAndCheckpointsGoOn) {
  const Opened opened = *open({.checkpoint_rounds = 7});
  const History& history = opened.chain->history();
  const auto all = [](const state::View& state) { return state.scan("", "\xff", 10'000); };
  grow(*opened.chain, 10);
  const std::vector<state::Item> before = all(history.read().state);
  const History::Pinned pinned(history);
  grow(*opened.chain, 40);
  EXPECT_NE(all(history.read().state), before);
  EXPECT_EQ(all(pinned), before);
  for (const auto& [key, value] : before) EXPECT_EQ(pinned.get(key), value);
  EXPECT_EQ(pinned.header().round_id, 10);
}

TEST_F(Stored, LinksEveryEarlierLedgerToACheckpoint) {
  const Opened opened = *open();
  grow(*opened.chain, 30);
  const History& history = opened.chain->history();
  const ledger::Header pinned = history.signed_header(25)->header;
  for (uint64_t id = 1; id <= 25; ++id) {
    const ledger::Header old = history.signed_header(id)->header;
    const auto checkpoint = history.checkpoint_at(25, {&old.ledger_size, 1});
    EXPECT_TRUE(crypto::verify_consistency(old.ledger_size, pinned.ledger_size, old.ledger_root,
                                           pinned.ledger_root,
                                           checkpoint->links.at(old.ledger_size)))
        << id;
  }
  EXPECT_EQ(history.checkpoint_at(31, {}).error().code, ErrorCode::kNotFound);
}

TEST_F(Stored, PrunedAtAnyRoundStillRecoversAndLinksWhatItHolds) {
  std::atomic<bool> stop = false;
  for (uint64_t first_id = 1; first_id <= 8; ++first_id) {
    const Opened opened = *open();
    const History& history = opened.chain->history();
    grow(*opened.chain, first_id + 9);
    // Rounds are 400 ms apart.
    EXPECT_EQ(last_round_of_age(history, 3601), first_id - 1);
    ASSERT_EQ(last_round_of_age(history, 3600), first_id);
    opened.chain->forget_before(first_id);
    ASSERT_OK(erase_rounds_before(*opened.database, history.first(), stop));
    EXPECT_EQ(history.round_holding(history.first().ledger_size - 1).error().code,
              ErrorCode::kNotFound);
    EXPECT_FALSE(opened.database->get(Table::kBatches, codec::to_big_endian(first_id - 1)));

    const ledger::Header pinned = opened.chain->tip();
    for (uint64_t id = first_id; id <= pinned.round_id; ++id) {
      const ledger::Header old = history.signed_header(id)->header;
      const auto checkpoint = history.checkpoint_at(0, {&old.ledger_size, 1});
      EXPECT_TRUE(crypto::verify_consistency(old.ledger_size, pinned.ledger_size, old.ledger_root,
                                             pinned.ledger_root,
                                             checkpoint->links.at(old.ledger_size)));
    }
  }
  ASSERT_OK(StoredLedger::open_checked(folder_.path()));
}

TEST_F(Stored, IsCheckedForRecordsThatAreWrongUnderTrueChecksums) {
  const auto round = [](uint64_t id) { return codec::to_big_endian(id); };
  Writes harms;
  {
    const Opened opened = *open();
    grow(*opened.chain, 12);
    opened.chain->checkpoint();
    const Database& tables = *opened.database;
    for (const Table table : {Table::kRounds, Table::kBatches, Table::kVotes}) {
      harms.push_back({table, round(3), tables.get(table, round(4))});
      harms.push_back({table, round(3), std::nullopt});
    }
    const auto entries = tables.scan(Table::kEntries, "", "\xff", 2);
    harms.push_back({Table::kEntries, entries[0].first, entries[1].second});
    const std::string key = *tables.last_key(Table::kState);
    harms.push_back({Table::kState, key, "other"});
    harms.push_back({Table::kState, key, std::nullopt});
    harms.push_back({Table::kState, key + "more", "new"});
    harms.push_back({Table::kTree, *tables.last_key(Table::kTree), std::nullopt});
  }
  const auto exchange = [&](const Write& write) {
    const std::unique_ptr<Database> database = *open_rocks_database(folder_.path());
    std::optional<std::string> before = database->get(write.table, write.key);
    database->write({write}, Sync::kLater);
    return Write{write.table, write.key, std::move(before)};
  };
  for (const Write& harm : harms) {
    const Write remedy = exchange(harm);
    const auto stored = StoredLedger::open_checked(folder_.path());
    ASSERT_FALSE(stored) << &harm - harms.data();
    EXPECT_EQ(stored.error().code, ErrorCode::kCorrupt) << stored.error().message;
    exchange(remedy);
  }
  ASSERT_OK(StoredLedger::open_checked(folder_.path()));
}

TEST_F(Stored, DropsUncertifiedRoundsWhetherOrNotTheirStateIsSaved) {
  for (const bool is_saved : {false, true}) {
    ledger::Header certified;
    {
      const Opened opened = *open({.keep_changes = true});
      Chain& chain = *opened.chain;
      grow(chain, last_id(chain) + 5);
      certified = chain.tip();
      for (int i = 0; i < 3; ++i)
        ASSERT_OK(chain.stage(next_record(chain), ledger::Signatures::kTrust));
      chain.write();
      chain.publish();
      if (is_saved) chain.checkpoint();
    }
    ASSERT_OK(drop_uncertified_rounds(**open_rocks_database(folder_.path())));
    const auto stored = StoredLedger::open_checked(folder_.path());
    ASSERT_OK(stored);
    EXPECT_EQ((*stored)->chain().tip(), certified);
  }
}

TEST_F(Stored, GoesOnFromASnapshotAndRefusesAChangedOne) {
  const Opened source = *open();
  grow(*source.chain, 40);
  source.chain->checkpoint();
  SnapshotSource snapshot(source.chain->history(), source.chain->freeze());
  grow(*source.chain, 50);
  source.chain->checkpoint();
  const std::string head = *snapshot.next_part();
  const std::vector<state::Item> items = *ledger::decode_snapshot_items(*snapshot.next_part());
  ASSERT_FALSE(snapshot.next_part());

  const testing::TemporaryFolder elsewhere;
  const auto install = [&](std::string_view name,
                           const std::vector<state::Item>& given) -> Result<ledger::Header> {
    const std::unique_ptr<Database> database = *open_rocks_database(elsewhere.path() / name);
    SnapshotInstaller installer(*database, network_);
    ARBITER_TRY(installer.add_part(head));
    ARBITER_TRY(installer.add_part(ledger::encode_snapshot_items(given)));
    return installer.finish();
  };
  EXPECT_THAT(install("short", {items.begin() + 1, items.end()}).error().message,
              HasSubstr("not the one that round 40"));
  ASSERT_OK(install("whole", items));
  const Opened joined = *open_in(elsewhere.path() / "whole", network_);
  grow(*joined.chain, 50);
  EXPECT_EQ(joined.chain->tip(), source.chain->tip());
  EXPECT_THAT(joined.chain->history().round_holding(0).error().message,
              HasSubstr("joined at round 40"));
}

TEST_F(Stored, RecoversAndIsJoinedAcrossAChangeOfRulesAndEngine) {
  const testing::TemporaryFolder elsewhere;
  ledger::Header tip;
  {
    const Opened opened = *open();
    Chain& chain = *opened.chain;
    ledger::Proposal change = testing::proposal_of(chain.state(), testing::kStricterRules, "",
                                                   {ledger::Activation::Kind::kRound, 4});
    change.terms.engine_version = 2;
    const auto acts =
        testing::acts_to_schedule(network_, chain.state(), change, testing::kStricterRules);
    ASSERT_OK(chain.stage(testing::next_record(network_, chain.tip(), chain.state(), kStartMs,
                                               testing::items_of(acts)),
                          ledger::Signatures::kCheck));
    chain.certify(testing::votes_of(chain.tip()));
    grow(chain, 6);
    tip = chain.tip();
  }
  ASSERT_NE(tip.rule_version, network_.ruleset->version());
  ledger::Network outdated = testing::test_network();
  outdated.max_engine_version = 1;
  EXPECT_THAT(open_in(folder_.path(), outdated).error().message, HasSubstr("engine version 2"));
  const ledger::Network restarted = testing::test_network();
  const Opened source = *open_in(folder_.path(), restarted);
  EXPECT_EQ(source.chain->tip(), tip);

  {
    const std::unique_ptr<Database> database = *open_rocks_database(elsewhere.path());
    SnapshotSource snapshot(source.chain->history(), source.chain->freeze());
    SnapshotInstaller installer(*database, network_);
    while (const auto part = snapshot.next_part()) ASSERT_OK(installer.add_part(*part));
    ASSERT_OK(installer.finish());
  }
  EXPECT_THAT(open_in(elsewhere.path(), outdated).error().message, HasSubstr("engine version 2"));
  const ledger::Network newcomer = testing::test_network();
  const Opened joined = *open_in(elsewhere.path(), newcomer);
  for (Chain* chain : {source.chain.get(), joined.chain.get()}) grow(*chain, 9);
  EXPECT_EQ(joined.chain->tip(), source.chain->tip());
  const state::View& state = joined.chain->state();
  EXPECT_EQ(read_text(state, ledger::version_of_round(state, 3).terms.rules),
            testing::kCounterRules);
}

TEST_F(Stored, LosesNothingAcknowledgedWhereverThePowerFails) {
  constexpr uint64_t kRounds = 200;
  const testing::TemporaryFolder elsewhere;
  const Opened unbroken = *open_in(elsewhere.path(), network_);
  grow(*unbroken.chain, kRounds);

  std::mt19937 random(1);
  testing::FailingDisk disk;
  uint64_t acknowledged = 0;
  uint64_t lost_bytes = 0;
  int cuts_while_opening = 0;
  while (acknowledged < kRounds) {
    disk.fail_after(random() % 200);
    if (const auto opened = open({.checkpoint_rounds = 5, .tree_cache_bytes = 0}, disk.env())) {
      Chain& chain = *opened->chain;
      // The round that was being written may have made it.
      ASSERT_THAT(last_id(chain) - acknowledged, ::testing::AnyOf(0, 1));
      ASSERT_EQ(chain.certified(), *unbroken.chain->history().signed_header(last_id(chain)));
      try {
        grow(chain, kRounds);
      } catch (const Failure& failure) {
        ASSERT_THAT(failure.what(), HasSubstr("the power is off"));
      }
      acknowledged = last_id(chain);
    } else {
      ASSERT_THAT(opened.error().message, HasSubstr("the power is off"));
      ++cuts_while_opening;
    }
    lost_bytes += disk.lose_unsynced(random);
  }
  EXPECT_GT(lost_bytes, 0);
  EXPECT_GT(cuts_while_opening, 0);
  EXPECT_EQ(open()->chain->tip(), unbroken.chain->tip());
}

/// Each changes enough keys for the tree to be halved, and for a checkpoint to be made as files.
void grow_widely(Chain& chain, uint64_t last) {
  while (last_id(chain) < last) {
    const uint64_t id = last_id(chain) + 1;
    std::vector<ledger::Request> requests;
    for (uint64_t i = 0; i < 1200; ++i)
      requests.push_back(testing::add_request(std::to_string((id * 700 + i) % 3000), 1));
    ASSERT_OK(chain.stage(testing::next_record(chain.network(), chain.tip(), chain.state(),
                                               kStartMs, testing::items_of(requests)),
                          ledger::Signatures::kTrust));
    chain.certify(testing::votes_of(chain.tip()));
    chain.write();
    chain.publish();
    chain.checkpoint_if_due();
  }
}

TEST_F(Stored, GivesTheSameRoundsOnThreadsWithNoCacheWhereverThePowerFails) {
  constexpr uint64_t kRounds = 40;
  const testing::TemporaryFolder elsewhere;
  const Opened plain = *open_in(elsewhere.path(), network_);
  grow_widely(*plain.chain, kRounds);

  const ChainOptions cramped{
      .uses_threads = true, .checkpoint_rounds = 3, .state_cache_bytes = 0, .tree_cache_bytes = 0};
  std::mt19937 random(2);
  testing::FailingDisk disk;
  int cuts = 0;
  for (uint64_t acknowledged = 0; acknowledged < kRounds; disk.lose_unsynced(random)) {
    disk.fail_after(INT64_MAX);
    const Opened opened = *open(cramped, disk.env());
    ASSERT_GE(last_id(*opened.chain), acknowledged);
    ASSERT_EQ(opened.chain->tip(), plain.chain->header(last_id(*opened.chain)));
    disk.fail_after(random() % 50);
    try {
      grow_widely(*opened.chain, kRounds);
    } catch (const Failure& failure) {
      ASSERT_THAT(failure.what(), HasSubstr("the power is off"));
      ++cuts;
    }
    acknowledged = last_id(*opened.chain);
  }
  EXPECT_GT(cuts, 3);
  const Opened last = *open();
  EXPECT_EQ(last.chain->tip(), plain.chain->tip());
  EXPECT_EQ(last.chain->state().scan("", "\xff", SIZE_MAX),
            plain.chain->state().scan("", "\xff", SIZE_MAX));
}

TEST_F(Stored, RefusesAnotherGenesisOrFormat) {
  ASSERT_OK(open());
  EXPECT_THAT(open_in(folder_.path(), testing::test_network(1, "")).error().message,
              HasSubstr(network_.fork_id.hex()));
  overwrite(Table::kMeta, "format", codec::to_big_endian(kDataFormat + 1));
  EXPECT_THAT(open().error().message, HasSubstr("data format 2"));
}

TEST_F(Stored, RefusesDamageInTheMiddleOfItsLogRatherThanDropWhatFollows) {
  grow(*open()->chain, 200);
  for (const fs::directory_entry& file : fs::directory_iterator(folder_.path())) {
    if (file.path().extension() != ".log" || file.file_size() == 0) continue;
    std::fstream(file.path(), std::ios::in | std::ios::out).seekp(file.file_size() / 2) << "damage";
  }
  EXPECT_EQ(open().error().code, ErrorCode::kCorrupt);
}

TEST_F(Stored, RefusesAReplayThatDoesNotGiveWhatWasSigned) {
  grow(*open({.checkpoint_rounds = 20})->chain, 30);
  overwrite(Table::kMeta, "checkpoint", codec::to_big_endian(10));
  EXPECT_THAT(open().error().message, HasSubstr("the saved state is not that of round 10"));
  overwrite(Table::kMeta, "checkpoint", codec::to_big_endian(20));
  overwrite(Table::kState, "kv\145total\14224", "\x17");
  EXPECT_THAT(open().error().message, HasSubstr("round 23, run again"));
}

}  // namespace
}  // namespace arbiter::storage
