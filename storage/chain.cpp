#include "storage/chain.h"

#include "engine/codec/json.h"

namespace arbiter::storage {
namespace {

using codec::to_big_endian;

constexpr std::string_view kFormatKey = "format";
constexpr std::string_view kGenesisKey = "genesis";
constexpr std::string_view kCheckpointKey = "checkpoint";

uint64_t read_number(const Database& database, std::string_view key) {
  const std::optional<std::string> bytes = database.get(Table::kMeta, key);
  if (bytes && bytes->size() == sizeof(uint64_t)) return codec::from_big_endian(*bytes);
  throw Failure(error(ErrorCode::kCorrupt, "the database has lost its `{}` record", key));
}

Result<ledger::Batch> batch_of(const ledger::Round& round) {
  ledger::Batch batch{round.header().time_ms};
  for (const std::string& bytes : round.entries()) {
    ARBITER_ASSIGN(ledger::Entry entry, ledger::decode_entry(bytes));
    batch.requests.push_back(std::move(entry.request));
  }
  return batch;
}

}  // namespace

Chain::Chain(const std::filesystem::path& folder, const ledger::Network& network,
             const ChainOptions& options)
    : network_(network), options_(options), database_(folder, options.env) {}

Result<std::unique_ptr<Chain>> Chain::open(const std::filesystem::path& folder,
                                           const ledger::Network& network, const Voter& voter,
                                           const ChainOptions& options) {
  try {
    std::unique_ptr<Chain> chain(new Chain(folder, network, options));
    const std::optional<uint64_t> last = chain->log_.last_round_id();
    if (!last && !chain->database_.last_key(Table::kMeta)) {
      chain->found(voter);
    } else {
      ARBITER_TRY(chain->check_identity());
      ARBITER_TRY(chain->recover(last.value_or(0)));
    }
    return chain;
  } catch (const Failure& failure) {
    return failure.error();
  } catch (const state::CorruptTree& damage) {
    return Error{ErrorCode::kCorrupt, damage.what()};
  }
}

void Chain::found(const Voter& voter) {
  state::Diff opening = network_.opening_state();
  tree_.apply(opening);
  StoredRound first{ledger::Round::open(network_, tree_.root())};
  first.votes = voter(first.header());

  Database::Writes writes(database_);
  writes.put(Table::kMeta, kFormatKey, to_big_endian(kDataFormat));
  writes.put(Table::kMeta, kGenesisKey, codec::to_json(network_.genesis.to_value()));
  writes.put(Table::kRulesets, network_.ruleset->version().view(), network_.ruleset->source());
  RoundLog::append(first, writes);
  advance(std::make_shared<StoredRound>(std::move(first)), std::move(opening));
  save_state(writes, Sync::kNow);
}

Status Chain::check_identity() const {
  if (const uint64_t format = read_number(database_, kFormatKey); format != kDataFormat) {
    return invalid("it has data format {}, and this version reads format {}", format, kDataFormat);
  }
  const ledger::Header first = log_.signed_header(0).header;
  if (first.fork_id != network_.fork_id) {
    return error(ErrorCode::kConflict,
                 "it holds the network {}, but the genesis is of the network {}; a genesis cannot "
                 "be edited once it is in use",
                 first.fork_id.hex(), network_.fork_id.hex());
  }
  if (first.rule_version != network_.ruleset->version()) {
    return error(
        ErrorCode::kConflict,
        "its rules had the version {}, and this program gives them {}: it has another engine",
        first.rule_version.hex(), network_.ruleset->version().hex());
  }
  return {};
}

Status Chain::recover(uint64_t last_round_id) {
  head_ = log_.round(read_number(database_, kCheckpointKey));
  if (tree_.root() != head_->header().state_root) {
    return error(ErrorCode::kCorrupt, "the saved state is not that of round {}",
                 head_->header().round_id);
  }
  for (uint64_t id = head_->header().round_id + 1; id <= last_round_id; ++id) {
    RoundPtr stored = log_.round(id);
    ARBITER_ASSIGN(ledger::Batch batch, batch_of(stored->round));
    ledger::Execution execution = execute(network_, head_->header(), state_, std::move(batch));
    if (seal(execution).header() != stored->header()) {
      return error(ErrorCode::kCorrupt, "round {}, run again, does not give what was signed", id);
    }
    advance(std::move(stored), std::move(execution.diff));
  }
  checkpoint();
  return {};
}

Chain::Commit Chain::commit(ledger::Batch batch, const Voter& voter) {
  ledger::Execution execution = execute(network_, head_->header(), state_, std::move(batch));
  RoundPtr round;
  if (execution.makes_round) {
    StoredRound next{seal(execution)};
    next.votes = voter(next.header());
    Database::Writes writes(database_);
    RoundLog::append(next, writes);
    database_.write(writes, Sync::kNow);
    round = std::make_shared<StoredRound>(std::move(next));
    advance(round, std::move(execution.diff));
  }
  return {std::move(execution.placements), std::move(execution.entries), std::move(round)};
}

ledger::Round Chain::seal(const ledger::Execution& execution) {
  tree_.apply(execution.diff);
  return ledger::Round::seal(network_, head_->round.head(), execution, tree_.root());
}

void Chain::advance(RoundPtr round, state::Diff diff) {
  ++unsaved_rounds_;
  for (const std::string& entry : round->round.entries()) unsaved_bytes_ += entry.size();
  const std::lock_guard waiting(turnstile_);
  const std::lock_guard writing(state_mutex_);
  state_.apply(std::move(diff));
  const std::lock_guard lock(head_mutex_);
  head_.swap(round);
}

void Chain::checkpoint_if_due() {
  if (state_.unsaved().size() >= options_.checkpoint_keys ||
      unsaved_bytes_ >= options_.checkpoint_bytes ||
      unsaved_rounds_ >= options_.checkpoint_rounds) {
    checkpoint();
  }
}

void Chain::checkpoint() {
  if (unsaved_rounds_ == 0) return;
  Database::Writes writes(database_);
  save_state(writes, Sync::kLater);
}

void Chain::save_state(Database::Writes& writes, Sync sync) {
  writes.apply(Table::kState, state_.unsaved());
  writes.apply(Table::kTree, tree_.take_changed_pages());
  writes.put(Table::kMeta, kCheckpointKey, to_big_endian(head_->header().round_id));
  database_.write(writes, sync);
  tree_.trim(options_.tree_cache_bytes);
  unsaved_rounds_ = 0;
  unsaved_bytes_ = 0;

  state::Diff saved;  // Freed after the locks.
  const std::lock_guard waiting(turnstile_);
  const std::lock_guard writing(state_mutex_);
  saved = state_.forget_unsaved();
}

Result<ledger::StateProof> Chain::prove(std::string_view expression) {
  // Proofs load pages, and only saved pages can be dropped again.
  if (tree_.cached_bytes() > 2 * options_.tree_cache_bytes) {
    checkpoint();
    tree_.trim(options_.tree_cache_bytes);
  }
  const kappa::Context context = network_.genesis.context_at(head_->header().time_ms);
  return ledger::prove_query(expression, context, head_->signed_header(), state_, tree_);
}

RoundPtr Chain::head() const {
  const std::lock_guard lock(head_mutex_);
  return head_;
}

Chain::Reading Chain::read() const {
  const std::lock_guard waiting(turnstile_);
  return {std::shared_lock(state_mutex_), state_, head()};
}

Result<ledger::SignedHeader> Chain::signed_header(uint64_t round_id) const {
  if (const uint64_t last = head()->header().round_id; round_id > last) {
    return error(ErrorCode::kNotFound, "there is no round {}: the latest is {}", round_id, last);
  }
  return log_.signed_header(round_id);
}

Result<RoundPtr> Chain::round_holding(uint64_t index) const {
  RoundPtr latest = head();
  if (const uint64_t size = latest->header().ledger_size; index >= size) {
    return error(ErrorCode::kNotFound, "there is no entry {}: the ledger has {}, counted from 0",
                 index, size);
  }
  return latest->round.holds(index) ? latest : log_.round_holding(index);
}

}  // namespace arbiter::storage
