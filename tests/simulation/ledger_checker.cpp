#include "tests/simulation/ledger_checker.h"

#include <algorithm>

#include "engine/ledger/acts.h"
#include "engine/ledger/proposals.h"

namespace arbiter::simulation {

LedgerChecker::LedgerChecker(World& world, const Scenario& scenario, Nodes& nodes,
                             VoteChecker& votes)
    : world_(world),
      scenario_(scenario),
      nodes_(nodes),
      votes_(votes),
      auditor_(scenario.network),
      headers_{auditor_.head()},
      seen_(scenario.nodes) {}

void LedgerChecker::read_clocks() {
  for (const Node& node : nodes_) {
    if (node.is_honest())
      latest_honest_clock_ms_ = std::max(latest_honest_clock_ms_, node.now().wall_ms);
  }
}

void LedgerChecker::watch(const Node& node) {
  const storage::History& history = node.chain().history();
  const auto progress = history.progress();
  Seen& seen = seen_[node.number()];
  if (seen.folder != node.folders()) seen = {node.folders(), 0, history.first().round_id};
  if (progress->head_id() < seen.head_id || progress->certified_id() < seen.certified_id) {
    return world_.fail("finality", "node {} went from round {}, certified to {}, back to {} and {}",
                       node.number(), seen.head_id, seen.certified_id, progress->head_id(),
                       progress->certified_id());
  }
  if (std::exchange(seen.head_id, progress->head_id()) != progress->head_id() &&
      progress->head->header().time_ms > latest_honest_clock_ms_) {
    world_.fail("time", "node {}'s round {} is ahead of every honest clock", node.number(),
                seen.head_id);
  }
  while (seen.certified_id < progress->certified_id()) see_certified(node, ++seen.certified_id);
}

void LedgerChecker::see_certified(const Node& node, uint64_t round_id) {
  const storage::RoundLog& rounds = node.chain().history().rounds();
  const ledger::SignedHeader round = rounds.signed_header(round_id);
  votes_.see_certificate(node, round);
  if (round_id >= headers_.size()) return audit({round, rounds.record(round.header).bytes});
  if (round.header != headers_[round_id]) {
    world_.fail("two-certificates", "node {} certified another round {}", node.number(), round_id);
  } else if (const Status checked = node.chain().succession().check(round); !checked) {
    world_.fail("audit", "node {}: {}", node.number(), checked.error().message);
  }
}

void LedgerChecker::audit(const ledger::CertifiedBatch& round) {
  Result<std::vector<ledger::Entry>> added = auditor_.add(round);
  if (!added) return world_.fail("audit", "{}", added.error().message);
  world_.count("round audited");
  world_.trace("round {} is certified as {:.8}, from record {}", head().round_id,
               head().merkle_root().hex(), head().input.position);
  if (head().time_ms < headers_.back().time_ms)
    world_.fail("time", "round {} is earlier than its parent", head().round_id);
  if (head().changes_arbiters()) world_.count("arbiters changed");
  check_version(*added);
  headers_.push_back(head());
  for (ledger::Entry& entry : *added) {
    check_entry(entry);
    entries_.push_back(std::move(entry));
  }
}

void LedgerChecker::check_version(const std::vector<ledger::Entry>& entries) {
  const uint64_t round_id = head().round_id;
  const ledger::Version before =
      std::exchange(version_, ledger::read_active_version(auditor_.state()));
  if (head().rule_version != version_.rule_version)
    world_.fail("rules", "round {} does not have the active version", round_id);
  const bool is_announced = !entries.empty() && entries[0].request.tool == ledger::kActivationTool;
  if (is_announced == (version_ == before))
    return world_.fail("rules", "round {} and its entries disagree about a change", round_id);
  if (!is_announced) return;

  world_.count("rules changed");
  if (version_.terms.engine_version != before.terms.engine_version) world_.count("engine changed");
  const ledger::Proposal proposal =
      ledger::read_listed_proposal(auditor_.state(), version_.proposal_id).proposal;
  if (proposal.base != before.number || proposal.scope.empty() ||
      proposal.terms.rules == ledger::TextId::of(rules_of(Variant::kSkewed))) {
    world_.fail("rules", "round {} activates a stale or unsound proposal", round_id);
  }
  if (proposal.activation.kind != ledger::Activation::Kind::kRound) return;
  world_.count("rules changed at a named round");
  if (proposal.activation.at != round_id)
    world_.fail("rules", "round {} activates what was due {}", round_id,
                proposal.activation.text());
}

void LedgerChecker::count_ends_of_proposals() {
  using enum ledger::ProposalStatus;
  for (uint64_t id = ledger::read_proposal_counts(auditor_.state()).proposals; id > 0; --id) {
    const ledger::ProposalStatus status = ledger::read_listed_proposal(auditor_.state(), id).status;
    if (status == kFailed) world_.count("proposal failed");
    if (status == kRejected) world_.count("proposal rejected");
    if (status == kWithdrawn) world_.count("proposal withdrawn");
    if (status == kExpired) world_.count("proposal expired");
    if (status == kStale) world_.count("proposal stale");
  }
}

void LedgerChecker::check_entry(const ledger::Entry& entry) {
  const ledger::Request& request = entry.request;
  if (request.tool == ledger::kEvidenceTool) {
    const size_t offender = node_of(consensus::evidence_from(request.event)->offender());
    world_.count("evidence recorded");
    if (!scenario_.liars.contains(offender))
      world_.fail("evidence", "entry {} accuses the honest node {}", entry.index, offender);
    if (!offenders_.insert(offender).second)
      world_.fail("evidence", "entry {} accuses node {} again", entry.index, offender);
  }
  if (is_act(request)) return;
  if (request.tool == "forged")
    return world_.fail("forgery", "entry {} is a request that its caller never signed",
                       entry.index);
  const int64_t serial = *request.event.find("serial")->integer();
  if (!serials_.insert(serial).second)
    world_.fail("applied-twice", "request {} is entry {} and an earlier one", serial, entry.index);
  if (ruled_out_.contains(serial)) rule_out(serial);
  if (request.tool == "add") total_ += serial;
  if (request.tool != "unknown") return;
  const bool is_open = version_.terms.rules == ledger::TextId::of(rules_of(Variant::kOpen));
  if (entry.outcome.admitted() != is_open ||
      entry.outcome.detail.empty() != (is_open || version_.terms.engine_version == 1)) {
    world_.fail("rules", "entry {} was not decided by the version of its round", entry.index);
  }
}

void LedgerChecker::rule_out(int64_t serial) {
  ruled_out_.insert(serial);
  if (serials_.contains(serial))
    world_.fail("answer", "request {} is recorded, and its caller was told it is not", serial);
}

bool LedgerChecker::is_held_by(const Node& node) const {
  return node.chain().header(head().round_id) == head();
}

void LedgerChecker::expect(const std::string& expression, int64_t value, std::string_view check) {
  const auto result = kappa::evaluate_query(
      expression, scenario_.network.genesis.context_at(head().time_ms), auditor_.state());
  if (!result || result->value != codec::Value(value))
    world_.fail(check, "{} is not {}", expression, value);
}

void LedgerChecker::check_end() {
  const std::vector<Node*> honest = honest_nodes(nodes_);
  if (std::none_of(honest.begin(), honest.end(), [&](Node* node) { return is_held_by(*node); }))
    world_.fail("lost", "no honest node holds the certified round {}", head().round_id);
  count_ends_of_proposals();
  expect(R"(state.get("total"))", total_, "applied-twice");
  for (size_t node = 0; node < scenario_.nodes; ++node) {
    expect(fmt::format(R"(reputation.score("{}", "arbitration"))", arbiter_of(node).name),
           kOpeningScore - (offenders_.contains(node) ? 8000 : 0), "evidence");
  }
}

}  // namespace arbiter::simulation
