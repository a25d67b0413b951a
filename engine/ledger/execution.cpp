#include "engine/ledger/execution.h"

#include <algorithm>

#include "engine/contracts/runtime.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/activation.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/admission.h"
#include "engine/ledger/draw.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/request_ids.h"
#include "engine/ledger/settlement.h"
#include "engine/ledger/stale_pages.h"
#include "engine/ledger/sweep.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

using contracts::Filter;

std::string sequence_key(const crypto::PublicKey& proposer) {
  return state::network_key("proposer", proposer.view());
}

Error id_conflict(uint64_t first_index) {
  return error(ErrorCode::kConflict,
               "this caller has used this id for another request, which is entry {}", first_index);
}

class Executor {
 public:
  Executor(const Network& network, const Header& parent, const state::View& state, int64_t time_ms)
      : network_(network),
        parent_(parent),
        result_{.time_ms = std::clamp(time_ms, parent.time_ms, kMaxTimeMs)},
        context_(network.genesis.context_at(result_.time_ms)),
        state_(state),
        ids_(state_, result_.time_ms, network.genesis.request_id_ttl_ms),
        runtime_(*network.environment, state_, result_.time_ms) {}

  state::Overlay& state() { return state_; }
  void show_to(const Onlooker& onlooker) { onlooker_ = onlooker; }

  Result<Execution> run(std::vector<BatchItem> items) {
    size_t requests = 0;
    for (const BatchItem& item : items) requests += item.requests.size();
    result_.placements.reserve(requests);
    result_.entries.reserve(requests);
    ARBITER_TRY(take_up_rules());
    if (network_.parent && parent_.round_id == network_.genesis.opening_round_id()) begin_fork();
    for (BatchItem& item : items) {
      if (!(item.seal ? run_sealed(item) : run_unsigned(item.requests.front()))) break;
    }
    runtime_.begin_ending({{"round_id", parent_.round_id + 1}});
    fire_triggers();
    runtime_.end();

    ids_.schedule_expiry(parent_.round_id + 1);
    sweep_timed_keys(state_, parent_.time_ms, result_.time_ms);
    sweep_stale_pages(state_);
    if (has_acts_) {
      consensus::ArbiterSet next = set_of(read_roster(state_).arbiters);
      if (next.hash() != parent_.next_arbiter_set) result_.next_arbiters = std::move(next);
    }
    result_.diff = state_.take_diff();
    return std::move(result_);
  }

 private:
  uint64_t next_index() const { return parent_.ledger_size + result_.entries.size(); }

  void append(Request&& request, kappa::Decision&& outcome) {
    result_.entries.push_back({next_index(), parent_.round_id + 1, result_.time_ms,
                               std::move(request), std::move(outcome)});
  }

  Status take_up_rules() {
    ARBITER_ASSIGN(RoundOpening opening,
                   open_round(network_, parent_.round_id + 1, result_.time_ms, state_));
    rules_ = std::move(opening.rules);
    context_.mode = rules_.mode;
    result_.rule_version = rules_.ruleset->version();
    if (opening.announcement) append(*std::move(opening.announcement), {});
    return {};
  }

  void record(Request& request, kappa::Decision&& outcome) {
    result_.placements.emplace_back(Placement{next_index()});
    append(std::move(request), std::move(outcome));
    if (!runtime_.may_have_triggers()) return;
    raise_pipeline_events(result_.entries.back());
    fire_triggers();
  }

  /// The parent's arbiters may have judged its pending proofs, and their word does not count here.
  void begin_fork() {
    for (const std::vector<uint64_t>& queue : read_queues(state_)) {
      for (const uint64_t proof_id : queue) {
        append(timeout_request(proof_id), abandon_proof(proof_id, next_index(), state_));
        raise_pipeline_events(result_.entries.back());
        fire_triggers();
      }
    }
    runtime_.raise(Filter::kPipelineMerge, {{"fork_id", network_.fork_id.hex()},
                                            {"parent_fork_id", network_.parent->fork_id.hex()}});
    fire_triggers();
  }

  void raise_pipeline_events(const Entry& entry) {
    if (runtime_.listens(Filter::kPipelineTransaction)) {
      runtime_.raise(Filter::kPipelineTransaction, {{"index", entry.index},
                                                    {"caller", entry.request.caller},
                                                    {"tool", entry.request.tool},
                                                    {"admitted", entry.outcome.admitted()}});
    }
    if (!runtime_.listens(Filter::kPipelineWitness) || !is_act(entry.request)) return;
    codec::Map event{{"index", entry.index}};
    for (auto& [name, value] : settlement_in(entry.outcome)) event.set(name, std::move(value));
    if (event.size() > 1) runtime_.raise(Filter::kPipelineWitness, std::move(event));
  }

  void fire_triggers() {
    while (std::optional<contracts::Firing> firing = runtime_.fire_next(next_index())) {
      append({.tool = std::string(kFiringTool), .event = std::move(firing->description)},
             {.report = firing->report.encode()});
    }
  }

  bool has_gas_for(const Request& request) const {
    return runtime_.has_room() || !contracts::operation_kind(request.tool);
  }

  kappa::Decision judge(const Request& request, uint64_t index) {
    if (auto refusal = refuse_false_draw(network_, request, state_)) return *std::move(refusal);
    const kappa::Ruleset& rules = *rules_.ruleset;
    if (onlooker_) onlooker_(index, request, rules, context_, state_);
    return decide_request(rules, request, index, context_, state_, runtime_);
  }

  /// Gives the index of its entry; or, if its id is another entry's, -1 less that one's index.
  int64_t decide(Request& request) {
    const uint64_t index = next_index();
    const std::optional<RequestIds::Earlier> earlier = ids_.claim(request, index);
    if (!earlier) {
      record(request, judge(request, index));
      return static_cast<int64_t>(index);
    }
    const auto first = static_cast<int64_t>(earlier->index);
    return repeat(earlier->same_content ? first : -1 - first);
  }

  int64_t repeat(int64_t decided) {
    result_.placements.push_back(decided < 0 ? Result<Placement>(id_conflict(-1 - decided))
                                             : Placement{static_cast<uint64_t>(decided), true});
    return decided;
  }

  // These are false when the round's gas has run out before the item's end.
  bool run_unsigned(Request& request) {
    if (!has_gas_for(request)) return false;
    if (const Status allowed = check_unsigned(network_.genesis, request); !allowed) {
      result_.placements.emplace_back(allowed.error());
    } else if (!is_act(request)) {
      decide(request);
    } else if (Result<kappa::Decision> outcome =
                   apply_act(request, next_index(), parent_.round_id + 1, context_, state_)) {
      has_acts_ = true;
      record(request, *std::move(outcome));
    } else {
      result_.placements.emplace_back(outcome.error());
    }
    return true;
  }

  bool run_sealed(BatchItem& item) {
    const BatchItem::Seal& seal = *item.seal;
    if (const Status allowed = check_sealed(network_, seal, item.requests, result_.time_ms);
        !allowed) {
      result_.placements.insert(result_.placements.end(), item.requests.size(), allowed.error());
      return true;
    }
    // The record of an envelope is swept when the envelope itself can no longer be used.
    const std::string key = state::timed_key_prefix(seal.expiry_ms, state::kEnvelopeSpace)
                                .append(seal.body_hash.view());
    std::vector<int64_t> decided;
    if (const std::optional<std::string> earlier = state_.get(key)) {
      codec::CborReader in(*earlier);
      for (size_t left = in.array(); left > 0 && in.ok(); --left)
        decided.push_back(repeat(in.integer()));
      if (!in.finish() || decided.size() > item.requests.size()) throw state::DamagedRecord(key);
    }
    const size_t repeats = decided.size();
    const std::string caller = network_.genesis.caller_of(seal.caller);
    for (Request& request : std::span(item.requests).subspan(repeats)) {
      if (!has_gas_for(request)) break;
      request.caller = caller;
      decided.push_back(decide(request));
    }
    if (decided.size() > repeats) {
      std::string bytes;
      codec::CborWriter out(bytes);
      out.array(decided.size());
      for (const int64_t one : decided) out.integer(one);
      state_.put(key, std::move(bytes));
    }
    return decided.size() == item.requests.size();
  }

  const Network& network_;
  const Header& parent_;
  Execution result_;
  ActiveRules rules_;
  kappa::Context context_;
  state::Overlay state_;
  RequestIds ids_;
  contracts::Runtime runtime_;
  Onlooker onlooker_;
  bool has_acts_ = false;
};

}  // namespace

Result<Execution> execute(const Network& network, const Header& parent, const state::View& state,
                          const LogRecord& record, Signatures signatures,
                          const Onlooker& onlooker) {
  if (record.position <= parent.input.position) return invalid("it lies before the last round's");
  const consensus::ArbiterSet arbiters = set_of(read_roster(state).arbiters);
  const auto is_next = [&](const crypto::PublicKey& proposer, uint64_t sequence) {
    return arbiters.contains(proposer) && sequence == last_sequence(state, proposer) + 1;
  };
  ARBITER_ASSIGN(Batch batch, open_batch(record.bytes, network.ids(), signatures, is_next));

  Executor executor(network, parent, state, witnessed_time(arbiters, batch.clocks).value_or(0));
  executor.show_to(onlooker);
  executor.state().put(sequence_key(batch.proposer), codec::to_big_endian(batch.sequence));
  ARBITER_ASSIGN(Execution execution, executor.run(std::move(batch.items)));
  execution.input = LogCursor::of(record);
  execution.proposer = batch.proposer;
  return execution;
}

Execution execute_items(const Network& network, const Header& parent, const state::View& state,
                        int64_t time_ms, std::vector<BatchItem> items) {
  return *Executor(network, parent, state, time_ms).run(std::move(items));
}

std::optional<int64_t> trigger_due_ms(const state::View& state) {
  return contracts::Agenda(state, 0).wake_time_ms();
}

uint64_t last_sequence(const state::View& state, const crypto::PublicKey& proposer) {
  return state::read_counter(state, sequence_key(proposer)).value_or(0);
}

Status check_unsigned(const Genesis& genesis, const Request& request) {
  if (genesis.callers == "vouched" || is_act(request)) return {};
  return error(ErrorCode::kDenied, "this network takes only requests that their caller has signed");
}

Status check_sealed(const Network& network, const BatchItem::Seal& seal,
                    std::span<const Request> requests, int64_t now_ms) {
  if (seal.network_id != network.network_id) {
    return error(ErrorCode::kDenied, "the envelope is for the network {}, and this is {}",
                 seal.network_id.hex(), network.network_id.hex());
  }
  if (seal.expiry_ms <= now_ms) {
    return error(ErrorCode::kDenied, "the envelope expired at {} ms, and the network's time is {}",
                 seal.expiry_ms, now_ms);
  }
  if (seal.expiry_ms - now_ms > network.genesis.request_id_ttl_ms) {
    return invalid("the envelope expires in {} ms, and this network allows {}",
                   seal.expiry_ms - now_ms, network.genesis.request_id_ttl_ms);
  }
  const std::string caller = network.genesis.caller_of(seal.caller);
  for (const Request& request : requests) {
    if (request.caller.empty() || request.caller == caller) continue;
    return error(ErrorCode::kDenied, "the envelope is signed by {}, who cannot speak for {}",
                 diagnostics::quote(caller), diagnostics::quote(request.caller));
  }
  return {};
}

}  // namespace arbiter::ledger
