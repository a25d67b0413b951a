#include "tests/simulation/governors.h"

#include "engine/ledger/examination.h"

namespace arbiter::simulation {
namespace {

using ledger::Motion;

constexpr int64_t kGovernorLookEveryMs = 100;

}  // namespace

void Governors::advance() {
  if (!takes_part_ || world_.now_ms % kGovernorLookEveryMs != 0) return;
  for (Node& node : nodes_) {
    if (world_.now_ms == 0 && random_.percent(25)) node.max_engine_version = 1;
    if (!node.is_running()) continue;
    if (node.replica().role() == daemon::Role::kOutdated && random_.percent(20)) {
      world_.count("outdated node upgraded");
      node.upgrade();
    }
  }
  if (world_.now_ms >= scenario_.faults_end_ms) return;
  for (Node* node : honest_nodes(nodes_)) {
    if (!node->is_running() || node->replica().role() != daemon::Role::kVoting) continue;
    const auto records = ledger::read_open_proposals(node->chain().state());
    for (const ledger::ProposalRecord& record : records) attend(*node, record);
    if (records.size() < 2 && random_.percent(10)) propose(*node);
  }
}

void Governors::propose(Node& node) {
  const ledger::Version active = ledger::read_active_version(node.chain().state());
  const bool is_open = active.terms.rules == ledger::TextId::of(rules_of(Variant::kOpen));
  ledger::Proposal proposal{node.key(), world_.now_ms, active.number, active.terms,
                            R"(tool == "unknown")"};
  proposal.terms.rules = ledger::TextId::of(rules_of(is_open ? Variant::kPlain : Variant::kOpen));
  proposal.terms.engine_version = random_.one_of({1, 2});
  if (random_.percent(15)) proposal.scope.clear();
  if (random_.percent(15)) proposal.terms.rules = ledger::TextId::of(rules_of(Variant::kSkewed));
  if (random_.percent(50)) {
    proposal.activation = {ledger::Activation::Kind::kRound,
                           node.chain().tip().round_id + random_.below(30)};
  }
  world_.trace("node {} proposes a change {}", node.number(), proposal.activation.text());
  clients_.submit_act(
      node, proposal_request(node_key(node.number()), scenario_.network.network_id, proposal));
}

void Governors::attend(Node& node, const ledger::ProposalRecord& record) {
  const crypto::SigningKey& key = node_key(node.number());
  const NetworkId& network_id = scenario_.network.network_id;
  const ledger::Proposal& proposal = record.proposal;
  const ledger::Network& program = node.chain().network();
  if (record.status == ledger::ProposalStatus::kUploading) {
    for (const Variant variant : {Variant::kOpen, Variant::kSkewed}) {
      if (ledger::TextId::of(rules_of(variant)) == proposal.terms.rules)
        clients_.submit_act(node, ledger::text_part_requests(rules_of(variant)).at(0));
    }
    return;
  }
  if (owes_report(program, record, node.key())) {
    const auto finding = examine(program, gather(node.chain().state(), proposal));
    clients_.submit_act(node, parity_request(key, network_id, proposal.digest(), *finding));
    lie(node, record);
  }
  // Motions are sent again now and then, as a replay would be.
  const auto ballot = record.ballots.find(node.key());
  if (ballot != record.ballots.end() && ballot->second.stance != ledger::Stance::kNone &&
      random_.percent(80)) {
    return;
  }
  const Motion motion =
      random_.percent(90) ? Motion::kApprove : random_.one_of({Motion::kReject, Motion::kWithdraw});
  clients_.submit_act(node, motion_request(key, network_id, proposal.digest(), motion));
}

void Governors::lie(Node& node, const ledger::ProposalRecord& record) {
  const crypto::Hash digest = record.proposal.digest();
  const NetworkId& network_id = scenario_.network.network_id;
  const auto rules = load_rules(scenario_.network, record.proposal.terms, node.chain().state());
  const ledger::Finding passes{.rule_version = (*rules)->version()};
  for (const size_t liar : scenario_.liars) {
    if (record.report_of(node_key(liar).public_key()) != nullptr) continue;
    clients_.submit_act(node, parity_request(node_key(liar), network_id, digest, passes));
    clients_.submit_act(node, motion_request(node_key(liar), network_id, digest, Motion::kApprove));
  }
}

}  // namespace arbiter::simulation
