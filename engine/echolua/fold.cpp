#include "engine/echolua/fold.h"

#include <algorithm>
#include <array>

#include "engine/codec/json.h"
#include "engine/echolua/library/json_values.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/state_keeper.h"
#include "engine/echolua/vm/errors.h"
#include "engine/echolua/vm/loader.h"
#include "engine/echolua/vm/run.h"

namespace arbiter::echolua {
namespace {

using vm::Failure;
using vm::Table;
using vm::Value;
using Outcome = std::optional<Failure>;

constexpr auto kEntryKeys = std::to_array<std::string_view>(
    {"index", "round_id", "time_ms", "caller", "tool", "event", "admitted", "rule", "reason"});
constexpr uint8_t kReadOnlyForNow = Table::kFrozen | Table::kLent;

Failure error_of(std::string message) {
  return {Failure::Cause::kError, std::move(message)};
}

}  // namespace

class Fold::Run : vm::Host {
 public:
  Run(FoldLimits limits, FoldHost host)
      : limits_(limits),
        host_(std::move(host)),
        machine_(Profile::kFold, *this, host_.max_memory_bytes, host_.hash_seed),
        keeper_(machine_) {}

  Outcome open(const elc::Program& program, std::optional<std::string_view> state_json) {
    if (program.module().profile != Profile::kFold) {
      return error_of("this was compiled in the script profile, and a fold needs the fold profile");
    }
    fold_root_ = program.fold_root();
    library::open_library(machine_);
    for (size_t key = 0; key < kEntryKeys.size(); ++key) {
      entry_keys_[key] = machine_.pinned.emplace_back(machine_.heap.intern(kEntryKeys[key]));
    }
    if (host_.collects_always) machine_.heap.collect_always();

    const vm::Stop stop = call(vm::load(machine_, program, *machine_.globals), {});
    if (stop.failure) return stop.failure;
    const Value init = export_of(stop, "init");
    step_ = export_of(stop, "step");
    if (!init.is_function() || !step_.is_function()) {
      return error_of("a fold must return a table with the functions `init` and `step`");
    }
    machine_.freeze();
    return state_json ? restore(*state_json) : advance("init", init, {});
  }

  Outcome step(const FoldEntry& entry) {
    const std::array arguments{keeper_.state(), Value(table_of(entry))};
    entry_ = &entry;
    Outcome outcome = advance("step", step_, arguments);
    entry_ = nullptr;
    return outcome;
  }

  std::string state_json() {
    machine_.fuel = vm::kUnlimitedFuel;
    std::string json = *library::to_canonical_json(machine_, keeper_.state(), "state");
    ARBITER_INVARIANT(json.size() == keeper_.json_bytes());
    return json;
  }

  uint64_t state_bytes() const { return keeper_.json_bytes(); }
  uint64_t fuel_used() const { return fuel_used_; }

 private:
  void print(std::string_view line) override {
    if (host_.trace) host_.trace(line);
  }

  std::string seed_material() override {
    if (entry_ == nullptr) return {};
    return std::string(crypto::hash_leaf(entry_->encoded).view())
        .append(entry_->rule_version.view())
        .append(fold_root_.view());
  }

  int64_t allowance() const {
    return static_cast<int64_t>(std::min<uint64_t>(limits_.fuel_per_entry, vm::kUnlimitedFuel));
  }

  vm::Stop call(Value function, std::span<const Value> arguments) {
    machine_.fuel = allowance();
    return vm::run(machine_, function, arguments);
  }

  Value export_of(const vm::Stop& stop, std::string_view name) {
    if (stop.results.empty() || !stop.results[0].is_table()) return {};
    return machine_.pinned.emplace_back(
        stop.results[0].as<Table>().get(machine_.heap.intern(name)));
  }

  Outcome restore(std::string_view state_json) {
    const auto parsed = codec::parse_json(state_json);
    if (!parsed) return error_of(parsed.error().located(state_json).at("the saved state").message);
    machine_.fuel = vm::kUnlimitedFuel;
    Outcome refusal = check(library::from_json(machine_, *parsed));
    if (!refusal) keeper_.commit();
    return refusal;
  }

  /// An entry's size is the ledger's business, so building it costs no fuel.
  Table& table_of(const FoldEntry& entry) {
    machine_.fuel = vm::kUnlimitedFuel;
    vm::Heap& heap = machine_.heap;
    const auto text_or_nil = [&](std::string_view text) {
      return text.empty() ? Value() : Value(heap.intern(text));
    };
    const std::array<Value, kEntryKeys.size()> values{
        Value(vm::Tag::kInteger, entry.index),
        Value(vm::Tag::kInteger, entry.round_id),
        Value::of_integer(entry.time_ms),
        heap.intern(entry.caller),
        heap.intern(entry.tool),
        library::from_json(machine_, entry.event, kReadOnlyForNow),
        Value::of_boolean(entry.admitted),
        text_or_nil(entry.rule),
        text_or_nil(entry.reason)};
    Table& table = Table::make(heap, 0, Table::kUnindexedFields);
    for (size_t key = 0; key < values.size(); ++key) {
      table.store(heap, Profile::kFold, entry_keys_[key], values[key]);
    }
    table.flags |= kReadOnlyForNow;
    return table;
  }

  /// Makes what the function returns the state, or changes nothing.
  Outcome advance(std::string_view name, Value function, std::span<const Value> arguments) {
    vm::Stop stop = call(function, arguments);
    Outcome failure = std::move(stop.failure);
    if (!failure) {
      failure = stop.results.empty() || stop.results[0].is_nil()
                    ? error_of(fmt::format("`{}` must return the state, and it returned nil", name))
                    : check(stop.results[0]);
    }
    if (entry_ != nullptr) fuel_used_ += allowance() - machine_.fuel;
    if (failure && failure->cause == Failure::Cause::kFuel) {
      failure->message = fmt::format("out of fuel: `{}` may use {}", name, limits_.fuel_per_entry);
    }
    failure ? keeper_.roll_back() : keeper_.commit();
    // A step that only reads its entry gives the collector no other chance.
    if (machine_.heap.is_due()) machine_.collect();
    return failure;
  }

  Outcome check(Value proposed) {
    const int64_t fuel = machine_.fuel;
    Failure refusal = error_of("the state would not survive canonical JSON");
    try {
      if (const std::optional<uint64_t> bytes = keeper_.check(proposed)) return check_size(*bytes);
      refusal.message += host_.explains_states ? ", and is too large to say where"
                                               : "; `arbiter fold run` names the path";
    } catch (const vm::OutOfFuel&) {
      refusal = {Failure::Cause::kFuel};
    }
    // The keeper stops at its first fault, in an order that follows addresses. So how far it came
    // must not show: that work is free, and a fault is named whether or not the fuel reached it.
    if (host_.explains_states) refusal = find_fault(proposed).value_or(refusal);
    machine_.fuel = fuel;
    return refusal;
  }

  Outcome check_size(uint64_t bytes) const {
    if (bytes <= limits_.max_state_bytes) return std::nullopt;
    return error_of(fmt::format("the state would be {} bytes of JSON, and this fold may have {}",
                                bytes, limits_.max_state_bytes));
  }

  /// Nothing if the state has none, or is too large to search.
  Outcome find_fault(Value state) try {
    // Enough for any state within the limit, and not for one text under a million keys.
    const uint64_t ample = 64 * (std::min<uint64_t>(limits_.max_state_bytes, 1 << 30) + 1024);
    machine_.fuel = static_cast<int64_t>(ample);
    const auto json =
        library::to_canonical_json(machine_, state, "state", library::JsonUse::kState);
    return json ? Outcome() : error_of(json.error().message);
  } catch (const vm::OutOfFuel&) {
    return std::nullopt;
  } catch (const vm::Raised&) {
    return std::nullopt;
  }

  const FoldLimits limits_;
  const FoldHost host_;
  vm::Machine machine_;
  StateKeeper keeper_;
  crypto::Hash fold_root_;
  Value step_;
  std::array<Value, kEntryKeys.size()> entry_keys_;
  const FoldEntry* entry_ = nullptr;
  uint64_t fuel_used_ = 0;
};

Fold::Fold(std::unique_ptr<Run> run) : run_(std::move(run)) {}
Fold::Fold(Fold&&) noexcept = default;
Fold& Fold::operator=(Fold&&) noexcept = default;
Fold::~Fold() = default;

Result<Fold, Failure> Fold::open(const elc::Program& program, FoldLimits limits, FoldHost host,
                                 std::optional<std::string_view> state_json) try {
  auto run = std::make_unique<Run>(limits, std::move(host));
  if (Outcome failure = run->open(program, state_json)) return *std::move(failure);
  return Fold(std::move(run));
} catch (const std::bad_alloc&) {
  return vm::out_of_memory();
}

std::optional<Failure> Fold::step(const FoldEntry& entry) try {
  return run_->step(entry);
} catch (const std::bad_alloc&) {
  return vm::out_of_memory();
}

Result<std::string, Failure> Fold::state_json() try {
  return run_->state_json();
} catch (const std::bad_alloc&) {
  return vm::out_of_memory();
}

uint64_t Fold::state_bytes() const {
  return run_->state_bytes();
}

uint64_t Fold::fuel_used() const {
  return run_->fuel_used();
}

}  // namespace arbiter::echolua
