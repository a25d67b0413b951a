#include "storage/history.h"

#include "engine/ledger/fork.h"

namespace arbiter::storage {

History::Pinned::Pinned(const History& history) : history_(history) {
  const Reading reading = history_.read();
  head_ = reading.head;
  const std::lock_guard lock(history_.pins_mutex_);
  history_.pins_.push_back(this);
}

History::Pinned::~Pinned() {
  const Reading reading = history_.read();
  const std::lock_guard lock(history_.pins_mutex_);
  std::erase(history_.pins_, this);
}

std::optional<std::string> History::Pinned::get(std::string_view key) const {
  const Reading reading = history_.read();
  const auto found = replaced_.find(key);
  return found != replaced_.end() ? found->second : reading.state.get(key);
}

std::vector<state::Item> History::Pinned::scan(std::string_view from, std::string_view to,
                                               size_t limit) const {
  const Reading reading = history_.read();
  return scan_through(replaced_, reading.state, from, to, limit);
}

std::optional<std::string> History::InMemory::get(std::string_view key) const {
  std::optional<std::string> value = state_.recall(key);
  if (!value) throw NotInMemory();
  return value->empty() ? std::nullopt : std::move(value);
}

std::shared_ptr<const Progress> History::progress() const {
  const std::lock_guard lock(progress_mutex_);
  return progress_;
}

ledger::Header History::first() const {
  const std::lock_guard lock(progress_mutex_);
  return first_;
}

History::Reading History::read() const {
  const std::lock_guard waiting(turnstile_);
  return {std::shared_lock(state_mutex_), state_, progress()->head};
}

void History::publish(Progress progress, state::Diff diff) {
  auto next = std::make_shared<const Progress>(std::move(progress));
  const std::lock_guard waiting(turnstile_);
  const std::lock_guard writing(state_mutex_);
  for (Pinned* pin : pins_) {
    for (const auto& [key, value] : diff) {
      if (!pin->replaced_.contains(key)) pin->replaced_.emplace(key, state_.get(key));
    }
  }
  state_.apply(std::move(diff));
  const std::lock_guard lock(progress_mutex_);
  progress_.swap(next);
}

const ChangeJournal& History::begin_saving() {
  const std::lock_guard waiting(turnstile_);
  const std::lock_guard writing(state_mutex_);
  return state_.begin_saving();
}

void History::end_saving() {
  const std::lock_guard waiting(turnstile_);
  const std::lock_guard writing(state_mutex_);
  state_.end_saving();
}

Error History::before_first(std::string_view what) const {
  const ledger::Header start = first();
  return error(ErrorCode::kNotFound,
               "this arbiter does not hold {}: it joined at round {} or has pruned up to there, so "
               "its entries start at {}; ask another",
               what, start.round_id, start.ledger_size);
}

Result<ledger::SignedHeader> History::signed_header(uint64_t round_id) const {
  const auto now = progress();
  if (round_id == now->certified_id()) return now->certified;
  if (round_id > now->head_id()) {
    return error(ErrorCode::kNotFound, "there is no round {}: the latest is {}", round_id,
                 now->head_id());
  }
  if (round_id < first().round_id) return before_first(fmt::format("round {}", round_id));
  if (round_id > now->certified_id()) return ledger::SignedHeader{rounds_.header(round_id)};
  return rounds_.signed_header(round_id);
}

Result<RoundPtr> History::round_holding(uint64_t index) const {
  RoundPtr head = progress()->head;
  if (const uint64_t size = head->header().ledger_size; index >= size) {
    return error(ErrorCode::kNotFound, "there is no entry {}: the ledger has {}, counted from 0",
                 index, size);
  }
  if (index < first().ledger_size) return before_first(fmt::format("entry {}", index));
  return head->holds(index) ? head : rounds_.round_holding(index);
}

std::span<const ledger::Handover> History::handovers_for(uint64_t round_id,
                                                         const Progress& progress) const {
  std::span<const ledger::Handover> handovers = *progress.handovers;
  for (const ledger::Genesis* genesis = &network_.genesis; round_id < genesis->opening_round_id();
       genesis = genesis->fork->parent.get()) {
    handovers = genesis->fork->handovers;
  }
  return handovers_before(handovers, round_id);
}

Result<ledger::Checkpoint> History::checkpoint_at(uint64_t round_id,
                                                  std::span<const uint64_t> ledger_sizes) const {
  const auto now = progress();
  if (round_id == 0) round_id = now->certified_id();
  if (round_id == 0 || round_id > now->certified_id()) {
    return error(ErrorCode::kNotFound, "round {} is not certified yet",
                 std::max<uint64_t>(round_id, 1));
  }
  ledger::Checkpoint checkpoint;
  ARBITER_ASSIGN(checkpoint.round, signed_header(round_id));
  if (checkpoint.round.header.is_opening())
    return error(ErrorCode::kNotFound, "round {} opens a fork, and has no votes", round_id);
  const auto handovers = handovers_for(round_id, *now);
  checkpoint.handovers.assign(handovers.begin(), handovers.end());

  const uint64_t pinned_size = checkpoint.round.header.ledger_size;
  const uint64_t held_from = first().ledger_size;
  Status found;
  std::map<std::pair<unsigned, uint64_t>, crypto::Hash> known;  // The links share most of theirs.
  const auto subtree = [&](unsigned level, uint64_t index) {
    const auto [at, is_new] = known.try_emplace({level, index});
    if (!is_new) return at->second;
    // One that ends before the first entry is a peak of the frontier there.
    const Result<RoundPtr> round = round_holding(std::max(((index + 1) << level) - 1, held_from));
    if (round) return at->second = (*round)->subtree(level, index);
    found = round.error();
    return crypto::Hash();
  };
  for (const uint64_t size : ledger_sizes) {
    if (size == 0 || size > pinned_size) {
      return invalid("a ledger of {} entries cannot lead to round {}, which has {}", size, round_id,
                     pinned_size);
    }
    if (size < held_from) return before_first(fmt::format("entry {}", size - 1));
    checkpoint.links[size] = crypto::consistency_proof(size, pinned_size, subtree);
    if (!found) return found.error();
  }
  return checkpoint;
}

}  // namespace arbiter::storage
