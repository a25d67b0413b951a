#include "engine/contracts/runtime.h"

#include <algorithm>

namespace arbiter::contracts {

Runtime::Runtime(const Environment& environment, state::Overlay& state, int64_t now_ms)
    : store_(state), agenda_(state, now_ms), scene_{environment, state, store_, agenda_, now_ms} {}

bool Runtime::has_room() const {
  const GasLimits& limits = scene_.environment.gas;
  return request_gas_ + limits.call <= limits.round;
}

Report Runtime::carry_out(Operation operation, std::string_view caller, uint64_t index) {
  const uint64_t most = scene_.environment.gas.call;
  Job job(scene_, std::min(operation.gas.value_or(most), most));
  Report report =
      job.carry_out(std::move(operation), scene_.environment.accounts.of_caller(caller));
  request_gas_ += job.gas_spent();
  raise_changes(report, index, 0);
  return report;
}

void Runtime::raise_changes(const Report& report, uint64_t index, uint64_t depth) {
  if (!agenda_.listens(Filter::kDataAny)) return;
  for (const codec::Value& change : report.changes) {
    Agenda::Event event{*change.map(), depth};
    event.fields.set("index", index);
    agenda_.raise(Filter::kDataAny, std::move(event));
  }
}

std::optional<Firing> Runtime::fire_next(uint64_t index) {
  const std::optional<Agenda::Turn> turn = agenda_.next(is_ending_);
  const GasLimits& limits = scene_.environment.gas;
  if (!turn || trigger_gas_ + limits.trigger > limits.trigger_round / (is_ending_ ? 1 : 2))
    return std::nullopt;
  Job job(scene_, limits.trigger);
  Firing firing = job.fire(*turn);
  trigger_gas_ += job.gas_spent();
  if (firing.depth) raise_changes(firing.report, index, *firing.depth);
  return firing;
}

void Runtime::begin_ending(const codec::Map& round) {
  is_ending_ = true;
  raise(Filter::kPreCommit, round);
  raise(Filter::kPipelineBlock, round);
}

}  // namespace arbiter::contracts
