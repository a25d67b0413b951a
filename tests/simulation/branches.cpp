#include "tests/simulation/branches.h"

#include <algorithm>

namespace arbiter::simulation {

uint64_t last_certificate(Nodes& nodes) {
  uint64_t last_id = 0;
  for (const Node* node : honest_nodes(nodes)) last_id = std::max(last_id, node->certified_id());
  return last_id;
}

Branch strongest_branch(Nodes& nodes, const LedgerChecker& ledger) {
  const uint64_t certified_id = last_certificate(nodes);
  std::vector<Node*> members = honest_nodes(nodes);
  const auto holder = std::find_if(members.begin(), members.end(), [&](const Node* node) {
    return node->certified_id() == certified_id;
  });
  if (holder == members.end()) return {};
  // If the certificates of a handover are lost, it is for the old arbiters to make them again.
  const consensus::ArbiterSet& arbiters =
      (*holder)->chain().succession().arbiters_of(certified_id + 1);
  std::erase_if(members, [&](const Node* node) { return !arbiters.contains(node->key()); });

  Branch best;
  for (Node* leader : members) {
    if (leader->replica().role() != daemon::Role::kVoting || !ledger.is_held_by(*leader)) continue;
    // Whatever a node ran or signed up to a certificate, it can be cured of.
    const auto fits = [&](uint64_t round_id, const crypto::Hash& root) {
      return round_id <= certified_id || leader->holds(round_id, root);
    };
    Branch branch{leader};
    for (Node* node : members) {
      const ledger::Header& tip = node->chain().tip();
      const consensus::SigningMark& mark = node->disk.mark();
      if (fits(tip.round_id, tip.merkle_root()) && fits(mark.round_id, mark.merkle_root))
        branch.arbiters.push_back(node);
    }
    if (branch.arbiters.size() > best.arbiters.size()) best = std::move(branch);
  }
  const size_t count = arbiters.keys().size();
  best.has_quorum = best.arbiters.size() >= count - tolerated_liars(count);
  return best;
}

}  // namespace arbiter::simulation
