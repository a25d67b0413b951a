#include "engine/folds/fold_run.h"

#include <algorithm>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::folds {
namespace {

constexpr size_t kMaxMemoryBytes = size_t{1} << 30;
constexpr size_t kMaxMessageBytes = 512;
constexpr size_t kMaxTracebackBytes = 2048;

std::string excerpt(std::string_view text, size_t max_bytes) {
  std::string shown;
  for (std::string_view left = text.substr(0, max_bytes); !left.empty();) {
    const std::string_view line = left.substr(0, left.find('\n'));
    shown += (shown.empty() ? "" : "\n") + diagnostics::printable(line);
    left.remove_prefix(std::min(line.size() + 1, left.size()));
  }
  return text.size() > max_bytes ? shown + "..." : shown;
}

}  // namespace

Result<FoldRun, Failure> FoldRun::open(const ledger::Registration& fold, uint64_t hash_seed,
                                       const Checkpoint* from) {
  // To explain a refused state would let an entry cost more time than its fuel pays for.
  const echolua::FoldHost host{
      .hash_seed = hash_seed, .max_memory_bytes = kMaxMemoryBytes, .explains_states = false};
  ARBITER_ASSIGN(
      echolua::Fold opened,
      echolua::Fold::open(
          fold.program, {fold.fuel_per_entry, fold.max_state_bytes}, host,
          from != nullptr ? std::optional<std::string_view>(from->state_json) : std::nullopt));
  return FoldRun(std::move(opened), from != nullptr ? from->tally : Tally());
}

std::optional<Failure> FoldRun::step(const ledger::Round& round) {
  const std::string& encoded = round.entry(tally_.entries);
  // The round's root has vouched for these bytes, which only `encode_entry` can have made.
  const ledger::Entry entry = *ledger::decode_entry(encoded);
  std::optional<Failure> failure = fold_.step({.index = entry.index,
                                               .round_id = entry.round_id,
                                               .time_ms = entry.time_ms,
                                               .caller = entry.request.caller,
                                               .tool = entry.request.tool,
                                               .event = entry.request.event,
                                               .admitted = entry.outcome.admitted(),
                                               .rule = entry.outcome.rule,
                                               .reason = name_of(entry.outcome.reason),
                                               .encoded = encoded,
                                               .rule_version = round.header().rule_version});
  if (failure && failure->cause == Failure::Cause::kMemory) return failure;
  if (failure) {
    ++tally_.skipped;
    tally_.last_skip = {entry.index, excerpt(failure->message, kMaxMessageBytes),
                        excerpt(failure->traceback, kMaxTracebackBytes)};
  }
  ++tally_.entries;
  return std::nullopt;
}

Result<Checkpoint, Failure> FoldRun::checkpoint() {
  ARBITER_ASSIGN(std::string state_json, fold_.state_json());
  return Checkpoint{tally_, std::move(state_json)};
}

}  // namespace arbiter::folds
