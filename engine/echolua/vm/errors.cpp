#include "engine/echolua/vm/errors.h"

#include <algorithm>
#include <tuple>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/vm/traceback.h"

namespace arbiter::echolua::vm {
namespace {

bool will_end_the_run(const Machine& machine) {
  for (const Thread* thread = machine.thread;; thread = thread->resumer) {
    const Frame* frame = thread->frame;
    for (; frame->kind != FrameKind::kCoroutine; --frame) {
      if (frame->kind == FrameKind::kProtected || frame->kind == FrameKind::kHandled) return false;
      if (frame->kind == FrameKind::kHost || frame == thread->frames) return true;
    }
    if (thread->resumer->frame->kind != FrameKind::kWrap) return false;
  }
}

/// Empty if the source map has no name for it.
std::string name_operand(const Machine& machine, uint32_t operand) {
  const std::optional<Place> place = place_of(*machine.thread->frame);
  if (!place || operand == kNoOperand) return {};
  const std::vector<elc::OperandName>& names = place->function->operand_names;
  const auto found = std::partition_point(names.begin(), names.end(), [&](const auto& name) {
    return std::tie(name.instruction, name.operand) < std::tie(place->instruction, operand);
  });
  const bool is_named =
      found != names.end() && found->instruction == place->instruction && found->operand == operand;
  return is_named ? found->text : "";
}

}  // namespace

void prepare_to_raise(Machine& machine, Value error) {
  machine.charge(elc::fuel::kError);
  machine.error = error;
  if (!will_end_the_run(machine)) return;
  machine.traceback = take_traceback(machine);
  machine.culprit.clear();
}

void raise(Machine& machine, Value error) {
  prepare_to_raise(machine, error);
  throw Raised();
}

void raise_message(Machine& machine, std::string_view message) {
  raise(machine, machine.new_string(message));
}

void raise_past_limit(Machine& machine, std::string_view message, size_t limit) {
  fail(machine, "{} (limit is {})", message, limit);
}

void fail_on_operand(Machine& machine, uint32_t operand, std::string_view message,
                     std::string_view rest) {
  const std::string name = name_operand(machine, operand);
  const std::string named = name.empty() ? "" : fmt::format(" ({})", name);
  if (machine.profile == Profile::kScript) fail(machine, "{}{}{}", message, named, rest);
  prepare_to_raise(machine, machine.new_string(fmt::format("{}{}", message, rest)));
  if (will_end_the_run(machine)) machine.culprit = named;
  throw Raised();
}

void fail_to_defer(Machine& machine) {
  const std::string name = machine.profile == Profile::kScript ? name_operand(machine, 0) : "";
  fail(machine, "variable '{}' got a non-closable value", name.empty() ? "?" : name);
}

}  // namespace arbiter::echolua::vm
