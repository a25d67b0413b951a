#include "storage/inspection.h"

#include "engine/ledger/fork.h"
#include "engine/state/tree_page.h"
#include "storage/meta.h"

namespace arbiter::storage {
namespace {

constexpr size_t kInspectedPerScan = 32;
/// Neighbouring keys lie all over the tree, so it pays to look up many at once.
constexpr size_t kInspectedAtOnce = 32'768;
constexpr size_t kInspectedAtOnceBytes = size_t{8} << 20;
constexpr size_t kInspectedTreeBytes = size_t{64} << 20;

Result<ledger::Succession> succession_at(const History& history, uint64_t round_id) {
  const ledger::Network& network = history.network().at_round(round_id);
  std::span<const ledger::Handover> handovers = *history.progress()->handovers;
  for (const auto* child = &history.network(); child != &network; child = child->parent.get())
    handovers = child->genesis.fork->handovers;
  ledger::Succession succession(network.ids(), network.arbiters);
  for (const ledger::Handover& handover : handovers) ARBITER_TRY(succession.add(handover));
  return succession;
}

Status inspect_each_round(const History& history) {
  const RoundLog& rounds = history.rounds();
  const auto progress = history.progress();
  const uint64_t first_id = history.first().round_id;
  std::optional<ledger::Succession> succession;
  std::optional<ledger::Header> parent;
  for (uint64_t id = first_id; id <= progress->head_id(); ++id) {
    const RoundPtr round = rounds.round(id);
    const ledger::Header& header = round->header();
    if (header.round_id != id || (parent && (header.parent_root != parent->merkle_root() ||
                                             round->first_index() != parent->ledger_size))) {
      return invalid("round {} does not follow from the one before it", id);
    }
    if (parent) rounds.record(header);
    if (!parent || header.is_opening()) {
      ARBITER_ASSIGN(succession, succession_at(history, id));
    }
    if (!header.is_opening() && id <= progress->certified_id())
      ARBITER_TRY(succession->check(rounds.signed_header(id)));
    parent = header;
  }
  return {};
}

state::Diff items_after(const Tables& tables, std::string& next_key) {
  state::Diff items;
  for (size_t bytes = 0; items.size() < kInspectedAtOnce && bytes < kInspectedAtOnceBytes;) {
    std::vector<state::Item> more = tables.scan(Table::kState, next_key, "\xff", kInspectedPerScan);
    if (more.empty()) break;
    next_key = more.back().first + '\0';
    for (auto& [key, value] : more) {
      bytes += key.size() + value.size();
      items.emplace_hint(items.end(), std::move(key), std::move(value));
    }
  }
  return items;
}

}  // namespace

Status inspect_rounds(const History& history) {
  const Status sound = inspect_each_round(history);
  if (sound) return {};
  return Error{ErrorCode::kCorrupt, sound.error().message};
}

Status inspect_state(const Tables& tables) {
  const ledger::Header saved = RoundLog(tables).header(read_saved_round_id(tables));
  const Error differs =
      error(ErrorCode::kCorrupt, "the saved state is not that of round {}", saved.round_id);
  const StoredState stored(tables);
  state::Tree tree(stored);
  uint64_t keys = 0;
  for (std::string next_key;;) {
    const state::Diff items = items_after(tables, next_key);
    // Values that the tree is over already leave its root as it is.
    tree.apply(items);
    if (tree.root() != saved.state_root) return differs;
    if (items.empty()) break;
    keys += items.size();
    tree.trim(kInspectedTreeBytes);
  }
  const auto root = state::decode_page(stored.load_page(state::page_id({})).value_or(""), {});
  if (keys != (root ? root->count : 0)) return differs;
  return {};
}

}  // namespace arbiter::storage
