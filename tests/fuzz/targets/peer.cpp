// What another arbiter can send: a message, a part of a snapshot, a record in the log, or the items
// of a batch that it signs.

#include "daemon/replica/peer_protocol.h"
#include "engine/codec/text.h"
#include "engine/contracts/requests.h"
#include "engine/kotodama/compiler.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/corpus.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/snapshot.h"
#include "tests/engine/ledger/memory_chain.h"
#include "tests/fuzz/seeds.h"
#include "tests/support/test_folds.h"
#include "tests/support/test_proposals.h"

namespace arbiter::fuzz {
namespace {

using ledger::Request;
using testing::test_key;

constexpr std::string_view kTicker = R"(seiyaku Ticker {
  state int total;
  kotoage fn add(n: int, note: Json) { total += n; info(note); }
  kotoage fn tick() { total += 1; }
  register_trigger clock { call tick; on time schedule(0, 1000); repeats 2; }
  register_trigger poke { call tick; on execute trigger poke; }
})";

Request code_request(std::string_view tool, std::string_view name) {
  return {"ann", std::string(tool), "",
          *contracts::code_event(name, kotodama::compile(kTicker).artifact.value().bytes)};
}

/// One round, which has left a fold and a contract.
const testing::MemoryChain& peers_chain() {
  static const auto chain = [] {
    const std::string rules = std::string(testing::kCounterRules) +
                              R"(rule Rest { guard: tool like "*.*" effects: admit })";
    auto made = std::make_unique<testing::MemoryChain>(testing::test_network(1, rules));
    made->run(10,
              {testing::add_request("ann", 1, "a"), testing::register_request(testing::test_fold()),
               code_request(contracts::kDeployTool, "ticker")});
    return made;
  }();
  return *chain;
}

ledger::RoundAccount our_account() {
  const testing::MemoryChain& chain = peers_chain();
  return {chain.batches[1].round, chain.batches[1].batch.substr(0, 64),
          Inputs{chain.rounds[1].entries()[0]}, std::vector<ledger::Change>{{"kvaa", "", "\x01"}}};
}

bool try_as_message(std::string_view input) {
  const auto message = daemon::decode_message(input);
  if (!message) return false;
  ARBITER_INVARIANT(daemon::encode_message(*message) == input);
  if (const auto* theirs = std::get_if<ledger::RoundAccount>(&*message)) {
    const std::string text = find_difference(our_account(), "we", *theirs, "they").text;
    ARBITER_INVARIANT(!codec::find_invalid_utf8(text) && text.find('\x1b') == text.npos);
  }
  if (const auto* sent = std::get_if<daemon::Rounds>(&*message)) {
    const testing::MemoryChain& chain = peers_chain();
    const ledger::Succession succession(chain.network.ids(), chain.network.arbiters);
    for (const ledger::CertifiedBatch& batch : sent->rounds)
      ARBITER_INVARIANT(!succession.check(batch.round) || batch.round == chain.batches[1].round);
  }
  return true;
}

bool try_as_snapshot_part(std::string_view input) {
  if (const auto head = ledger::open_snapshot_head(input, peers_chain().network)) {
    ARBITER_INVARIANT(encode_snapshot_head(*head) == input &&
                      head->round.header == peers_chain().head());
    return true;
  }
  const auto items = ledger::decode_snapshot_items(input);
  ARBITER_INVARIANT(!items || ledger::encode_snapshot_items(*items) == input);
  return items && !items->empty();
}

/// An act holds one in base64, which hides it from mutations.
bool try_as_finding(std::string_view input) {
  const auto finding = ledger::decode_finding(input);
  ARBITER_INVARIANT(!finding || (encode_finding(*finding) == input && !finding->summary().empty()));
  return static_cast<bool>(finding);
}

void check_entries(const ledger::Execution& done) {
  for (const ledger::Entry& entry : done.entries)
    ARBITER_INVARIANT(*ledger::decode_entry(encode_entry(entry)) == entry);
}

bool try_as_record(const ledger::LogRecord& record, ledger::Signatures signatures) {
  const testing::MemoryChain& chain = peers_chain();
  const auto done = execute(chain.network, chain.head(), chain.state, record, signatures);
  if (!done) return false;
  check_entries(*done);

  // Whatever it has left must stop neither the parity clerk nor a round after all deadlines.
  state::Overlay after(chain.state);
  for (const auto& [key, value] : done->diff) value ? after.put(key, *value) : after.erase(key);
  for (const ledger::ProposalRecord& open : ledger::read_open_proposals(after)) {
    if (open.status != ledger::ProposalStatus::kPending) continue;
    ARBITER_INVARIANT(
        try_as_finding(encode_finding(*examine(chain.network, gather(after, open.proposal)))));
  }
  const ledger::Header head =
      ledger::Round::seal(chain.network, chain.rounds.back().head(), *done, {}).header();
  if (ledger::read_active_version(after).terms.engine_version <= kappa::kNewestEngineVersion) {
    check_entries(execute_items(chain.network, head, after, head.time_ms + ledger::kProofTimeoutMs,
                                {{{testing::add_request("bob", 1)}}}));
  }
  return true;
}

/// A liar can sign a mutated act or envelope anew, for which trusting it stands in. But trust also
/// skips an act's other checks, such as the audit path of a text's part.
bool lacks_only_signatures(const ledger::LogRecord& record) {
  const NetworkIds ids = peers_chain().network.ids();
  const auto batch =
      open_batch(record.bytes, ids, ledger::Signatures::kTrust, [](auto&&...) { return true; });
  return batch && std::ranges::all_of(batch->items, [&](const ledger::BatchItem& item) {
           const Status checked =
               is_act(item.requests[0]) ? check_act(item.requests[0], ids) : Status();
           return checked ||
                  checked.error().message.find("signature is wrong") != std::string::npos;
         });
}

bool try_as_items(std::string_view input) {
  codec::CborReader in(input);
  Inputs items(in.array());
  for (std::string& item : items) item = in.encoded();
  if (!in.finish() || items.empty() || static_cast<uint8_t>(items[0][0]) >> 5 != 4) return false;
  const ledger::LogRecord record = peers_chain().record(20, items);
  return try_as_record(record, ledger::Signatures::kCheck) ||
         (lacks_only_signatures(record) && try_as_record(record, ledger::Signatures::kTrust));
}

bool run_peer(std::string_view input) {
  return try_as_message(input) || try_as_snapshot_part(input) || try_as_finding(input) ||
         try_as_items(input) ||
         try_as_record({peers_chain().head().input.position + 1, std::string(input)},
                       ledger::Signatures::kCheck);
}

std::vector<Inputs> batches_of_items() {
  const testing::MemoryChain& chain = peers_chain();
  const NetworkId& network_id = chain.network.network_id;
  const crypto::SigningKey key = test_key(0);
  consensus::Ballot other = chain.head().ballot();
  other.merkle_root = {};
  const consensus::Evidence evidence{
      {{{chain.head().ballot(), chain.batches[1].round.votes[0]}, {other, cast_vote(key, other)}}}};
  const std::string rules =
      chain.network.genesis.rules + " rule More { guard: tool == \"more\" effects: admit }";
  const ledger::Proposal proposal = testing::proposal_of(chain.state, rules);
  const std::string hash = ledger::fold_root_text({});
  ledger::FoldProof proof{
      0,    1,    hash, "sum", ledger::fold_root_text(testing::test_fold().program.fold_root()),
      hash, hash, hash, "a",   "b",
      "c"};
  proof.sign(key, network_id);
  const uint64_t proof_id = chain.head().ledger_size;
  std::string piece;
  codec::CborWriter(piece).array(1).bytes("\xa0");
  const ledger::Verdict verified{.pages = 1, .pieces_root = crypto::hash_leaf(piece)};
  const auto anns = [](std::string_view tool, std::string_view event) {
    return std::vector<Request>{{"ann", std::string(tool), "", *testing::json(event).map()}};
  };

  std::vector<Inputs> batches;
  for (
      const std::vector<Request>& requests : std::initializer_list<std::vector<Request>>{
          {testing::add_request("ann", 1, "a"), {"bob", "tick", "b"}, {"cy", "settle"}},
          {ledger::approval_request(key, network_id, 0, {{"h:1", test_key(1).public_key()}}, 1)},
          {ledger::evidence_request(evidence)},
          testing::acts_to_schedule(chain.network, chain.state, proposal, rules),
          {proposal_request(key, network_id, proposal),
           motion_request(key, network_id, proposal.digest(), ledger::Motion::kReject, "no")},
          {testing::register_request(testing::test_fold("other"))},
          {ledger::submission_request(proof), ledger::timeout_request(proof_id),
           verdict_request(key, network_id, proof_id, ledger::Verdict::refuted("Skipped", "1"))},
          {ledger::submission_request(proof), verdict_request(key, network_id, proof_id, verified),
           ledger::piece_request(proof_id, 0, piece, {})},
          {code_request(contracts::kUpgradeTool, "ticker")},
          anns(
              contracts::kCallTool,
              R"({"contract": "ticker", "entrypoint": "add", "args": [1, {"a": 2}], "gas": 90000, "spend": {"a#b": 1}})"),
          anns(contracts::kExecuteTool,
               R"({"contract": "ticker", "trigger": "poke", "args": {"a": 1}})"),
          anns(contracts::kGrantTool,
               R"({"account": "bob", "right": "spend", "subject": "a#b", "amount": 1})"),
          anns(contracts::kDeactivateTool, R"({"contract": "ticker"})"),
          anns(contracts::kPolicyTool,
               R"({"dataspace": 1, "asset": "a#b", "budget": 5, "manifest_root": ")" +
                   std::string(64, '1') + "\"}")}) {
    batches.push_back(testing::items_of(requests));
  }
  batches.push_back(
      {encode_item(ledger::seal_envelope(key, {network_id,
                                               key.public_key(),
                                               testing::kStartMs + 1000,
                                               {},
                                               {testing::add_request("", 2, "c")}}))});
  return batches;
}

Inputs peer_seeds() {
  const testing::MemoryChain& chain = peers_chain();
  const consensus::Ballot ballot = chain.head().ballot();
  const ledger::SignedHeader& round = chain.batches[1].round;
  Inputs seeds = {
      encode_snapshot_head(ledger::SnapshotHead{round, {}, chain.rounds[1].head().frontier}),
      ledger::encode_snapshot_items(chain.state.scan("", "\xff", 3)),
      chain.record(20, testing::items_of({testing::add_request("ann", 1)})).bytes};
  for (const daemon::Message& message : std::initializer_list<daemon::Message>{
           daemon::Heartbeat{ballot}, daemon::Votes{{{ballot, round.votes[0]}}},
           daemon::AskForRounds{1, 2}, daemon::Rounds{{{round, "batch"}}}, daemon::AskForAccount{1},
           our_account()}) {
    seeds.push_back(daemon::encode_message(message));
  }
  const std::string corpus = ledger::corpus_line(testing::add_request("ann", 11), 1);
  const ledger::Terms terms = ledger::read_active_version(chain.state).terms;
  seeds.push_back(encode_finding(
      *examine(chain.network, {testing::proposal_of(chain.state, testing::kStricterRules), terms,
                               chain.network.genesis.rules, corpus, testing::kStricterRules})));
  for (const Inputs& items : batches_of_items()) {
    // A seed that is turned away leads the fuzzer nowhere.
    const auto done = execute(chain.network, chain.head(), chain.state, chain.record(20, items),
                              ledger::Signatures::kCheck);
    ARBITER_INVARIANT(done->entries.at(0).outcome.admitted());
    codec::CborWriter out(seeds.emplace_back());
    out.array(items.size());
    for (const std::string& item : items) out.encoded(item);
  }
  return seeds;
}

const Registration kPeer({"peer", run_peer, peer_seeds, Form::kCbor});

}  // namespace
}  // namespace arbiter::fuzz
