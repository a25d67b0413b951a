#include "daemon/replica/signer.h"

#include <gtest/gtest.h>

#include "engine/ledger/acts.h"
#include "tests/simulation/fake_disk.h"
#include "tests/support/test_network.h"

namespace arbiter::simulation {
namespace {

using testing::test_key;

// Seeds rarely crash at this one write.
TEST(SignerScenario, MarksItsLastVoteWhenItCrashedAsItRetired) {
  World world(1, false);
  FakeDisk disk(world);
  const ledger::Network network = testing::test_network();
  const auto chain = *storage::Chain::open(disk, network);
  const crypto::SigningKey retiring = test_key(0);
  const auto run_batch = [&](const crypto::SigningKey& proposer, const std::string& item) {
    const std::string batch =
        ledger::sign_batch(proposer, network.fork_id, 1, {}, item.empty() ? 0 : 1, item);
    ASSERT_TRUE(chain->stage({chain->tip().round_id + 1, batch}, ledger::Signatures::kCheck));
  };

  run_batch(retiring, encode_item(ledger::approval_request(retiring, network.fork_id, 0,
                                                           {{"", test_key(1).public_key()}}, 1)));
  const consensus::Ballot handover = chain->tip().ballot();
  chain->certify({cast_vote(retiring, handover)});
  chain->write();
  chain->publish();

  // The certificate is on disk and the mark is not. The successor's round comes with the first
  // step.
  daemon::Signer restarted(*chain, retiring, disk.mark(), [&](const consensus::SigningMark& mark) {
    return disk.save_mark(mark);
  });
  run_batch(test_key(1), "");
  EXPECT_TRUE(restarted.sign_new_rounds().empty());
  restarted.save_mark();
  EXPECT_EQ(disk.mark().round_id, handover.round_id);
  EXPECT_EQ(disk.mark().merkle_root, handover.merkle_root);
}

}  // namespace
}  // namespace arbiter::simulation
