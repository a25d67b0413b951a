#include "storage/chain.h"

#include "engine/ledger/fork_opening.h"
#include "engine/ledger/versions.h"
#include "storage/guarded.h"
#include "storage/meta.h"

namespace arbiter::storage {
namespace {

Status check_network(const ledger::Header& saved, const ledger::Network& network) {
  if (saved.ids() != network.ids()) {
    return error(
        ErrorCode::kConflict,
        "it holds the network {}, but the genesis is of the network {}; a genesis cannot "
        "be edited once it is in use. If the data is of a wrong genesis, remove the data folder",
        saved.network_id().hex(), network.network_id.hex());
  }
  return {};
}

void run_on_two_threads(const std::function<void()>& first, const std::function<void()>& second) {
  std::future<void> other = std::async(std::launch::async, second);
  first();
  other.get();
}

}  // namespace

Chain::Chain(Database& database, const ledger::Network& network, const ChainOptions& options)
    : database_(database),
      options_(options),
      history_(network, database, options.state_cache_bytes),
      succession_(network.ids(), network.arbiters) {
  staged_.handovers = std::make_shared<std::vector<ledger::Handover>>();
}

Result<std::unique_ptr<Chain>> Chain::open(Database& database, const ledger::Network& network,
                                           const ChainOptions& options) {
  return guarded([&]() -> Result<std::unique_ptr<Chain>> {
    std::unique_ptr<Chain> chain(new Chain(database, network, options));
    if (!database.last_key(Table::kRounds) && !database.last_key(Table::kMeta)) {
      if (network.genesis.fork) {
        return error(ErrorCode::kNotFound,
                     "it holds no ledger, and a fork needs its parent's state. Use a data folder "
                     "from `arbiter fork`, or start once with --join HOST:PORT");
      }
      ARBITER_TRY(check_engine(network, network.genesis.engine_version));
      chain->found();
    } else {
      ARBITER_TRY(chain->recover());
    }
    return chain;
  });
}

void Chain::found() {
  state_.apply(network().opening_state());
  tree_.apply(state_.changes());
  staged_.head = std::make_shared<ledger::Round>(ledger::Round::open(network(), tree_.root()));
  history_.first_ = staged_.certified.header = tip();
  write_identity(network(), 0, writes_);
  RoundLog::write_round(*staged_.head, writes_);
  publish();
  save_opening();
}

Status Chain::turn_into(const ledger::Network& fork) {
  ARBITER_INVARIANT(uncertified_.empty() && unpublished_.empty());
  await_checkpoint();
  ARBITER_ASSIGN(state::Diff opening, open_fork(fork, tip(), state_));
  tree_.apply(opening);
  state_.apply(std::move(opening));
  staged_.head = std::make_shared<ledger::Round>(
      ledger::Round::open(fork, staged_.head->head(), tree_.root()));
  staged_.certified = {tip()};
  write_identity(fork, history_.first().round_id, writes_);
  // The fork's genesis holds them.
  for (const ledger::Handover& handover : succession_.handovers())
    erase_handover(handover, writes_);
  RoundLog::write_round(*staged_.head, writes_);
  RoundLog::write_votes(certified(), writes_);
  publish();
  save_opening();
  return {};
}

Status Chain::recover() {
  const RoundLog& rounds = history_.rounds();
  ARBITER_ASSIGN(const uint64_t first_id, read_first_round_id(database_));
  history_.first_ = rounds.header(first_id);
  ARBITER_TRY(check_network(rounds.header(read_saved_round_id(database_)), network()));
  std::vector<ledger::Handover> handovers = read_handovers(database_);
  for (const ledger::Handover& handover : handovers) {
    if (const Status added = succession_.add(handover); !added) {
      return Error{ErrorCode::kCorrupt, added.error().message};
    }
  }
  staged_.handovers = std::make_shared<std::vector<ledger::Handover>>(std::move(handovers));
  staged_.certified = rounds.signed_header(rounds.last_certified_id().value_or(0));
  staged_.head = rounds.round(read_saved_round_id(database_));
  if (tree_.root() != tip().state_root) {
    return error(ErrorCode::kCorrupt, "the saved state is not that of round {}", tip().round_id);
  }
  ARBITER_TRY(active_rules(network(), state_));

  const uint64_t last_id = rounds.last_round_id().value_or(0);
  while (tip().round_id < last_id) ARBITER_TRY(replay(tip().round_id + 1));
  for (uint64_t id = staged_.certified_id() + 1; id <= last_id; ++id) {
    uncertified_.push_back(rounds.header(id));
  }
  publish();
  checkpoint();
  return {};
}

Status Chain::replay(uint64_t round_id) {
  const ledger::Header stored = history_.rounds().header(round_id);
  Result<ledger::Execution> execution = execute(
      network(), tip(), state_, history_.rounds().record(stored), ledger::Signatures::kTrust);
  if (execution && advance(*execution)->header() == stored) return {};
  if (!execution && execution.error().code == ErrorCode::kUnavailable) return execution.error();
  return error(ErrorCode::kCorrupt, "round {}, run again, does not give what was signed", round_id);
}

std::optional<ledger::Header> Chain::header(uint64_t round_id) const {
  if (round_id > tip().round_id || round_id < history_.first().round_id) return std::nullopt;
  if (round_id == staged_.certified_id()) return certified().header;
  for (const std::deque<ledger::Header>* run : {&uncertified_, &unpublished_}) {
    if (!run->empty() && round_id >= run->front().round_id)
      return (*run)[round_id - run->front().round_id];
  }
  return history_.rounds().header(round_id);
}

bool Chain::awaits_handover() const {
  return !uncertified_.empty() && tip().changes_arbiters();
}

Result<Chain::Staged> Chain::stage(ledger::LogRecord record, ledger::Signatures signatures) {
  ARBITER_INVARIANT(!awaits_handover());
  ARBITER_ASSIGN(ledger::Execution execution,
                 execute(network(), tip(), state_, record, signatures));
  const uint64_t round_id = tip().round_id + 1;
  if (options_.keep_changes) {
    RoundLog::write_changes(round_id, ledger::changes_of(execution.diff, state_), writes_);
  }
  RoundPtr round = advance(execution);
  RoundLog::write_round(*round, writes_);
  RoundLog::write_batch(round_id, std::move(record.bytes), writes_);
  uncertified_.push_back(tip());
  unpublished_.push_back(tip());
  return Staged{std::move(round), execution.proposer, std::move(execution.placements),
                std::move(execution.entries)};
}

RoundPtr Chain::advance(ledger::Execution& execution) {
  tree_.apply(execution.diff, options_.uses_threads ? run_on_two_threads : state::RunBoth());
  state_.apply(std::move(execution.diff));
  staged_.head = std::make_shared<ledger::Round>(
      ledger::Round::seal(network(), staged_.head->head(), execution, tree_.root()));
  ++unsaved_rounds_;
  for (const std::string& entry : staged_.head->entries()) unsaved_bytes_ += entry.size();
  return staged_.head;
}

void Chain::certify(std::vector<consensus::Vote> votes) {
  staged_.certified = {uncertified_.at(0), std::move(votes)};
  uncertified_.pop_front();
  RoundLog::write_votes(certified(), writes_);
  if (!certified().header.changes_arbiters()) return;

  const consensus::ArbiterSet next = set_of(ledger::read_roster(state_).arbiters);
  const ledger::Handover handover{certified(), {next.keys().begin(), next.keys().end()}};
  if (const Status added = succession_.add(handover); !added) {
    throw Failure({ErrorCode::kCorrupt, added.error().message});
  }
  write_handover(handover, writes_);
  const auto all = succession_.handovers();
  staged_.handovers = std::make_shared<std::vector<ledger::Handover>>(all.begin(), all.end());
}

bool Chain::write() {
  if (writes_.empty()) return false;
  database_.write(std::exchange(writes_, {}), Sync::kNow);
  return true;
}

void Chain::publish() {
  history_.publish(staged_, state_.take_changes());
  unpublished_.clear();
}

void Chain::checkpoint_if_due() {
  const bool is_due =
      history_.state_.unsaved_bytes() + tree_.changed_bytes() >= options_.checkpoint_change_bytes ||
      unsaved_bytes_ >= options_.checkpoint_entry_bytes ||
      unsaved_rounds_ >= options_.checkpoint_rounds;
  // Proofs load pages too, and none can be dropped while some are on their way to the disk.
  const bool is_crowded =
      tree_.cached_bytes() > options_.tree_cache_bytes + options_.checkpoint_change_bytes;
  if (saving_.valid() && (is_due || is_crowded ||
                          saving_.wait_for(std::chrono::seconds(0)) == std::future_status::ready)) {
    await_checkpoint();
  }
  if (saving_.valid()) return;
  tree_.trim(options_.tree_cache_bytes);
  if (!is_due) return;
  options_.uses_threads ? begin_checkpoint(std::launch::async) : checkpoint();
}

void Chain::checkpoint() {
  await_checkpoint();
  if (unsaved_rounds_ == 0) return;
  begin_checkpoint(std::launch::deferred);
  await_checkpoint();
}

void Chain::begin_checkpoint(std::launch launch) {
  ARBITER_INVARIANT(writes_.empty() && unpublished_.empty());
  saving_ = std::async(launch, begin_saving([this](std::span<const SortedRows> tables) {
                         database_.write_sorted(tables);
                       }));
}

void Chain::await_checkpoint() {
  if (!saving_.valid()) return;
  saving_.get();
  end_saving();
}

void Chain::save_opening() {
  begin_saving([this](std::span<const SortedRows> tables) { add_writes(tables, writes_); })();
  write();
  end_saving();
}

std::function<void()> Chain::begin_saving(std::function<void(std::span<const SortedRows>)> write) {
  unsaved_rounds_ = 0;
  unsaved_bytes_ = 0;
  Writes meta;
  write_saved_round_id(tip().round_id, meta);
  return [&changes = history_.begin_saving(), pages = tree_.take_changed_pages(),
          saved_id = meta.front(), write = std::move(write)]() mutable {
    std::array tables = {SortedRows{saved_id.table, {{saved_id.key, *saved_id.value}}},
                         SortedRows{Table::kState, changes.rows()}, SortedRows{Table::kTree}};
    for (const auto& [id, page] : pages)
      tables.back().rows.push_back({id, page ? *page : std::string_view()});
    write(tables);
    pages.clear();  // Here, rather than on the thread that waits.
  };
}

void Chain::end_saving() {
  history_.end_saving();
  tree_.trim(options_.tree_cache_bytes);
}

void Chain::forget_before(uint64_t round_id) {
  ARBITER_INVARIANT(round_id > history_.first().round_id && round_id <= staged_.certified_id());
  // After a crash, the rounds since the checkpoint are run again.
  if (read_saved_round_id(database_) < round_id) checkpoint();
  const ledger::Header first = history_.rounds().header(round_id);
  write_first_round_id(round_id, writes_);
  write();
  const std::lock_guard lock(history_.progress_mutex_);
  history_.first_ = first;
}

Result<ledger::StateProof> Chain::prove(std::string_view expression) {
  return ledger::prove_query(expression, network().genesis, {tip()}, state_, tree_);
}

}  // namespace arbiter::storage
