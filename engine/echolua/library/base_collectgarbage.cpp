#include <utility>

#include "engine/echolua/library/base_parts.h"
#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {
namespace {

using vm::Value;

/// The captures of `collectgarbage`.
enum Setting : size_t { kIsRunning, kMode, kPause, kStepMultiplier };

/// It remembers its settings for the programs that read them back, and never touches the collector.
vm::Returned collectgarbage(vm::Call& call) {
  const std::span<Value> settings = call.self().captures();
  const std::string_view option = call.string_or(0, "collect");
  const Value zero = Value::of_integer(0);
  if (option == "collect") return call.give(zero);
  if (option == "count") return call.give(Value(vm::Tag::kFloat, 0));
  if (option == "step") return call.give(Value::of_boolean(true));
  if (option == "isrunning") return call.give(settings[kIsRunning]);
  if (option == "stop" || option == "restart") {
    settings[kIsRunning] = Value::of_boolean(option == "restart");
    return call.give(zero);
  }
  if (option == "incremental" || option == "generational") {
    return call.give(std::exchange(settings[kMode], call[0]));
  }
  if (option == "setpause" || option == "setstepmul") {
    Value& setting = settings[option == "setpause" ? kPause : kStepMultiplier];
    return call.give(std::exchange(setting, Value::of_integer(call.integer_or(1, 0))));
  }
  call.refuse(0, fmt::format("invalid option '{:.40}'", option));
}

}  // namespace

void open_collectgarbage(vm::Machine& machine) {
  const Value settings[] = {Value::of_boolean(true), machine.new_string("incremental"),
                            Value::of_integer(200), Value::of_integer(100)};
  vm::add_value(machine, *machine.globals, "collectgarbage",
                machine.new_native("collectgarbage", collectgarbage, settings));
}

}  // namespace arbiter::echolua::library
