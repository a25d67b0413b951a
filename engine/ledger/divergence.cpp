#include "engine/ledger/divergence.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/contracts/environment.h"
#include "engine/ledger/ruleset_shelf.h"
#include "engine/state/memory_state.h"
#include "engine/state/recording_view.h"

namespace arbiter::ledger {
namespace {

bool gives(const RoundAccount& replayed, const RoundAccount& account) {
  Header header = replayed.round.header;
  // A state root takes the whole state, so the changes stand in for it.
  header.state_root = account.round.header.state_root;
  return header == account.round.header && replayed.changes == account.changes;
}

/// A key that both wrote, and on whose value before the round they disagree.
bool started_apart(const RoundAccount& ours, const RoundAccount& theirs,
                   const std::vector<state::Item>& reads) {
  if (!theirs.changes || ours.round.header.input != theirs.round.header.input) return false;
  return std::any_of(theirs.changes->begin(), theirs.changes->end(), [&](const Change& change) {
    const auto read = std::find_if(reads.begin(), reads.end(), [&](const state::Item& item) {
      return item.first == change.key;
    });
    return read != reads.end() && read->second != change.before;
  });
}

std::string_view conclusion_of(const DivergenceBundle& bundle, const Replay& replay) {
  if (bundle.certified.round.header.input != bundle.ours.round.header.input) {
    return "the sequencer showed this arbiter another log than it showed the quorum";
  }
  if (started_apart(bundle.ours, bundle.certified, bundle.reads)) {
    return "the arbiter's stored state was wrong before the round";
  }
  if (replay.agrees_with_arbiter && replay.agrees_with_certificate) {
    return "the entries and the changes agree, so the arbiter's state tree is damaged";
  }
  if (replay.agrees_with_certificate) {
    return "this program gives the certified result, so the arbiter's program or machine is at "
           "fault";
  }
  if (replay.agrees_with_arbiter) {
    return "this program gives the arbiter's result, so its stored state was wrong before the "
           "round, or the quorum runs another program";
  }
  return "this program gives neither result";
}

}  // namespace

std::string encode_bundle(const DivergenceBundle& bundle) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(7).unsigned_integer(kBundleFormat).text(codec::to_json(bundle.genesis.to_value()));
  write_signed_header(out, {bundle.parent.header});
  write_hashes(out, bundle.parent.frontier.peaks);
  write_items(out, bundle.reads);
  write_account(out, bundle.ours);
  write_account(out, bundle.certified);
  return bytes;
}

Result<DivergenceBundle> decode_bundle(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.versioned_array(kBundleFormat, 7);
  const std::string_view genesis = in.text();
  const Header parent = read_signed_header(in).header;
  DivergenceBundle bundle;
  bundle.parent = {parent, {parent.ledger_size, read_hashes(in)}};
  bundle.reads = read_items(in);
  bundle.ours = read_account(in);
  bundle.certified = read_account(in);
  if (in.ok() && !bundle.parent.is_whole())
    in.fail("the parent's ledger does not hash to its root");
  ARBITER_TRY(in.finish());
  const auto document = codec::parse_json(genesis);
  if (!document) return document.error().located(genesis).at("its genesis");
  ARBITER_ASSIGN(bundle.genesis, read_genesis(*document));
  return bundle;
}

std::vector<state::Item> reads_of(const Network& network, const Header& parent,
                                  const state::View& state, const LogRecord& record) {
  const state::RecordingView recorder(state);
  // Code and rules are read only when they are not cached, and a replay starts with none that are.
  Network uncached = network;
  uncached.shelf = std::make_shared<RulesetShelf>(network.genesis.engine_version, network.ruleset);
  uncached.environment = std::make_shared<contracts::Environment>(network.environment->gas,
                                                                  network.environment->accounts);
  if (const auto execution = execute(uncached, parent, recorder, record, Signatures::kTrust)) {
    changes_of(execution->diff, recorder);
  }
  std::vector<state::Item> reads;
  for (const auto& [key, value] : recorder.reads()) reads.emplace_back(key, value.value_or(""));
  return reads;
}

Result<Replay> replay_bundle(const DivergenceBundle& bundle) {
  ARBITER_ASSIGN(const Network network, Network::found(bundle.genesis));
  state::MemoryState state;
  for (const auto& [key, value] : bundle.reads) {
    if (!value.empty()) state.apply({{key, value}});
  }
  const LogRecord record{bundle.ours.round.header.input.position, bundle.ours.batch};
  Replay replay{find_difference(bundle.ours, "the arbiter", bundle.certified, "the quorum")};
  try {
    if (const auto execution =
            execute(network, bundle.parent.header, state, record, Signatures::kCheck)) {
      const RoundAccount replayed{
          .round = {Round::seal(network, bundle.parent, *execution, {}).header()},
          .changes = changes_of(execution->diff, state)};
      replay.agrees_with_arbiter = gives(replayed, bundle.ours);
      replay.agrees_with_certificate = gives(replayed, bundle.certified);
    }
  } catch (const state::DamagedRecord& damage) {
    return invalid("the state in the bundle is damaged: {}", damage.what());
  }
  replay.conclusion = conclusion_of(bundle, replay);
  return replay;
}

}  // namespace arbiter::ledger
