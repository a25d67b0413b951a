#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "engine/ledger/auditor.h"
#include "engine/ledger/divergence.h"

namespace arbiter::cli {
namespace {

using testing::HasSubstr;

/// The arbiter ran `n=1` where the quorum ran `n=2`.
std::string bundle_of_two_logs() {
  const crypto::SigningKey key(crypto::Seed{});
  ledger::Genesis genesis;
  genesis.arbiters = {{"node0", key.public_key()}};
  genesis.rules = R"(rule Add { guard: n > 0 effects: state.add("sum", by=n) })";
  const ledger::Network network = *ledger::Network::found(genesis);
  const ledger::Auditor start(network);
  const ledger::Head parent{start.head()};
  const auto account_of = [&](int n) {
    const std::string item = ledger::encode_item(ledger::Request{.event = {{"n", n}}});
    const ledger::LogRecord record{1, ledger::sign_batch(key, network.fork_id, 1, {}, 1, item)};
    const ledger::Execution execution =
        *ledger::execute(network, parent.header, start.state(), record, ledger::Signatures::kCheck);
    const auto round = ledger::Round::seal(network, parent, execution, {});
    return ledger::RoundAccount{{round.header()},
                                record.bytes,
                                round.entries(),
                                ledger::changes_of(execution.diff, start.state())};
  };
  const ledger::RoundAccount ours = account_of(1);
  return ledger::encode_bundle(
      {genesis, parent, ledger::reads_of(network, parent.header, start.state(), {1, ours.batch}),
       ours, account_of(2)});
}

/// What the command prints, or its error.
std::string replay(const std::string& bundle, bool json) {
  const std::string path = fmt::format("{}replay-{}.bundle", testing::TempDir(), ::getpid());
  std::ofstream(path, std::ios::binary) << bundle;
  const Command command = replay_command();
  *std::get<std::string*>(command.parameters.front().target) = path;
  testing::internal::CaptureStdout();
  const Result<ExitStatus> status = command.run({.json = json});
  const std::string printed = testing::internal::GetCapturedStdout();
  std::filesystem::remove(path);
  return status ? printed : status.error().message;
}

TEST(Replay, PrintsTheDifferenceAndTheConclusion) {
  const std::string bundle = bundle_of_two_logs();
  EXPECT_THAT(replay(bundle, false), HasSubstr("Conclusion:\n  the sequencer showed"));
  const std::string line = replay(bundle, true);
  EXPECT_THAT(line, HasSubstr(R"("agrees_with_arbiter":true,"agrees_with_certificate":false)"));
  EXPECT_THAT(line, HasSubstr(R"("round_id":1)"));
}

TEST(Replay, RefusesABundleThatIsCutShort) {
  std::string bundle = bundle_of_two_logs();
  bundle.pop_back();
  EXPECT_THAT(replay(bundle, false), HasSubstr(".bundle: this is not a whole divergence bundle"));
}

}  // namespace
}  // namespace arbiter::cli
