#include "engine/echolua/script.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/library/json_values.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/loader.h"
#include "engine/echolua/vm/operations.h"
#include "engine/echolua/vm/run.h"

namespace arbiter::echolua {
namespace {

using vm::Call;
using vm::Returned;
using vm::Value;
using Kind = HostCall::Kind;

constexpr int64_t kMaxWaitMs = int64_t{365} * 24 * 60 * 60 * 1000;
constexpr size_t kMaxResults = 8;

/// What passes between `sys` and the host.
struct Exchange : vm::Host {
  HostCall question;
  Result<codec::Value> answer;
};

Returned take_answer(Call& call) {
  const Result<codec::Value>& answer = static_cast<Exchange&>(call.machine.host).answer;
  if (!answer) vm::fail(call.machine, "{}: {}", call.self().name, answer.error().message);
  return answer->is_null() ? call.give() : call.give(library::from_json(call.machine, *answer));
}

Returned ask(Call& call, Kind kind, codec::Value argument = {}) {
  static_cast<Exchange&>(call.machine.host).question = {kind, std::move(argument)};
  return call.wait_for_host(take_answer);
}

Returned wait(Call& call) {
  const int64_t duration_ms = call.integer(0);
  if (duration_ms < 0 || duration_ms > kMaxWaitMs) call.refuse(0, "must be from 0 ms to a year");
  return ask(call, Kind::kWait, duration_ms);
}

Returned flog(Call& call) {
  return ask(call, Kind::kLog, vm::to_string(call.machine, call.any(0)).view());
}

Returned now(Call& call) {
  return ask(call, Kind::kNow);
}

template <Kind Decision>
Returned decide(Call& call) {
  const auto json = library::to_canonical_json(call.machine, call.table(0), "request");
  if (!json) call.refuse(0, json.error().message);
  auto request = codec::parse_json(*json);
  if (!request) call.refuse(0, request.error().message);
  if (request->map() == nullptr)
    call.refuse(0, "a request has the keys caller, tool, id and event");
  return ask(call, Decision, *std::move(request));
}

Returned query(Call& call) {
  const std::string_view expression = call.string(0);
  if (codec::find_invalid_utf8(expression)) call.refuse(0, "it is not UTF-8");
  return ask(call, Kind::kQuery, expression);
}

constexpr vm::NamedFunction kSys[] = {{"sys.wait", wait},
                                      {"sys.flog", flog},
                                      {"sys.now", now},
                                      {"sys.admit", decide<Kind::kAdmit>},
                                      {"sys.check", decide<Kind::kCheck>},
                                      {"sys.query", query}};

std::string text_for(Value value) {
  if (value.is_string()) return std::string(vm::text_of(value));
  if (value.is_number()) return numbers::to_text(value.number());
  if (value.is_boolean()) return value.is_truthy() ? "true" : "false";
  return std::string(vm::type_name(value));
}

}  // namespace

class Script::Run : Exchange {
 public:
  Run(Profile profile, const ScriptOptions& options)
      : options_(options),
        allowance_(static_cast<int64_t>(
            std::min<uint64_t>(options.fuel.value_or(vm::kUnlimitedFuel), vm::kUnlimitedFuel))),
        machine_(profile, *this, options.max_memory_bytes, options.hash_seed) {}

  Event start(const elc::Program& program) {
    library::open_library(machine_);
    if (machine_.profile == Profile::kScript) {
      vm::add_functions(machine_, vm::global_table(machine_, "sys"), kSys);
    }
    if (options_.collects_always) machine_.heap.collect_always();
    std::vector<Value> arguments;
    for (const std::string& argument : options_.arguments) {
      arguments.emplace_back(machine_.heap.intern(argument));
    }
    machine_.fuel = allowance_;
    return event_of(vm::run(machine_, vm::load(machine_, program, *machine_.globals), arguments));
  }

  Event reply(Result<codec::Value> given) {
    ARBITER_INVARIANT(machine_.after_wait != nullptr);
    answer = std::move(given);
    return event_of(vm::resume(machine_));
  }

  uint64_t fuel_used() const { return allowance_ - std::min(machine_.fuel, allowance_); }

 private:
  void print(std::string_view line) override {
    if (options_.print && !options_.print(line)) machine_.run_out_of_fuel();
  }

  Event event_of(vm::Stop stop) {
    if (stop.failure) return *std::move(stop.failure);
    if (stop.is_waiting) return std::move(question);
    ScriptEnd end;
    for (const Value& result : stop.results.first(std::min(stop.results.size(), kMaxResults))) {
      end.results.push_back(text_for(result));
    }
    return end;
  }

  const ScriptOptions& options_;
  const int64_t allowance_;
  vm::Machine machine_;
};

Script::Script(const elc::Program& program, ScriptOptions options)
    : program_(program), options_(std::move(options)) {}

Script::~Script() = default;

Script::Event Script::start() try {
  run_ = std::make_unique<Run>(program_.module().profile, options_);
  return run_->start(program_);
} catch (const std::bad_alloc&) {
  return vm::out_of_memory();
}

Script::Event Script::reply(Result<codec::Value> answer) try {
  return run_->reply(std::move(answer));
} catch (const std::bad_alloc&) {
  return vm::out_of_memory();
}

uint64_t Script::fuel_used() const {
  return run_ ? run_->fuel_used() : 0;
}

}  // namespace arbiter::echolua
