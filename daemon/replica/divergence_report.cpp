#include "daemon/replica/divergence_report.h"

#include "daemon/replica/round_server.h"
#include "storage/rewound_tables.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kAskEveryMs = 200;

}  // namespace

DivergenceReport::DivergenceReport(const storage::History& history, Peers& peers, SaveBundle save,
                                   consensus::Certificate certificate)
    : history_(history),
      peers_(peers),
      save_(std::move(save)),
      certificate_(std::move(certificate)) {
  const uint64_t round_id = certificate_.ballot.round_id;
  status_.difference = {
      .round_id = round_id,
      .text = fmt::format(
          "round {} is certified as {}, and ours is {}; peers are being asked how it differs",
          round_id, certificate_.ballot.merkle_root.hex(),
          history.rounds().header(round_id).merkle_root().hex())};
}

void DivergenceReport::ask_if_due(Now now) {
  if (explained_ || now.steady_ms - asked_ms_ < kAskEveryMs) return;
  asked_ms_ = now.steady_ms;
  peers_.send(certificate_.votes[asks_++ % certificate_.votes.size()].public_key,
              encode_message(AskForAccount{certificate_.ballot.round_id}));
}

bool DivergenceReport::receive(ledger::RoundAccount theirs) {
  if (explained_ || theirs.round.header.ballot() != certificate_.ballot) return false;
  const uint64_t round_id = certificate_.ballot.round_id;
  const ledger::Head parent = history_.rounds().round(round_id - 1)->head();
  // The certificate covers the entries. The changes are only that peer's word.
  if (theirs.entries &&
      !ledger::Round::restore(theirs.round.header, parent.frontier, *theirs.entries))
    return false;
  theirs.round.votes = certificate_.votes;

  ledger::RoundAccount ours = account_of(history_, round_id);
  status_.difference = find_difference(ours, "here", theirs, "certified");
  std::vector<state::Item> reads =
      reads_before(parent.header, {ours.round.header.input.position, ours.batch});
  const Result<std::string> saved =
      save_(round_id, ledger::encode_bundle({history_.network().genesis, parent, std::move(reads),
                                             std::move(ours), std::move(theirs)}));
  if (saved) {
    status_.bundle = *saved;
  } else {
    status_.difference.text += "\nthe bundle could not be saved: " + saved.error().message;
  }
  return explained_ = true;
}

std::vector<state::Item> DivergenceReport::reads_before(const ledger::Header& parent,
                                                        const ledger::LogRecord& record) const {
  const storage::History::Reading reading = history_.read();
  state::Layer earlier(reading.state);
  if (auto undo = undo_rounds(history_.rounds(), reading.head->header().round_id, parent.round_id))
    earlier.apply(*std::move(undo));
  return ledger::reads_of(history_.network(), parent, earlier, record);
}

}  // namespace arbiter::daemon
