#include "engine/echolua/vm/traceback.h"

#include <algorithm>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/vm/code.h"
#include "engine/echolua/vm/failure.h"

namespace arbiter::echolua::vm {
namespace {

constexpr size_t kCallsAtEachEnd = 10;
constexpr size_t kMaxNameBytes = 200;

const Prototype& prototype_of(const Frame& frame) {
  return *frame.base[-1].as<Closure>().prototype;
}

size_t index_of(const Prototype& prototype) {
  return &prototype - prototype.unit->prototypes.data();
}

uint32_t instruction_of(const Frame& frame) {
  const Prototype& prototype = prototype_of(frame);
  return prototype.origins[frame.pc - prototype.code.data()];
}

std::string shortened(std::string_view name) {
  return diagnostics::printable(name.substr(0, kMaxNameBytes));
}

std::string describe(const Frame& frame) {
  if (frame.kind != FrameKind::kLua) {
    return fmt::format("in function '{}'", frame.base[-1].as<Native>().name);
  }
  const Prototype& prototype = prototype_of(frame);
  const std::optional<Place> place = place_of(frame);
  if (!place) {
    return fmt::format("in function {}, at instruction {}", index_of(prototype),
                       instruction_of(frame));
  }
  const elc::FunctionMap& function = *place->function;
  const std::string line = fmt::format("{}:{}", shortened(prototype.unit->source_map.source_name),
                                       function.lines[place->instruction]);
  if (index_of(prototype) == 0) return line + ": in main chunk";
  if (function.name.empty())
    return fmt::format("{}: in the function at line {}", line, function.line);
  return fmt::format("{}: in function '{}'", line, shortened(function.name));
}

}  // namespace

std::optional<Place> place_of(const Frame& frame) {
  if (frame.kind != FrameKind::kLua) return std::nullopt;
  const Prototype& prototype = prototype_of(frame);
  const std::vector<elc::FunctionMap>& functions = prototype.unit->source_map.functions;
  if (functions.empty()) return std::nullopt;
  return Place{&functions[index_of(prototype)], instruction_of(frame)};
}

std::string take_traceback(const Machine& machine) {
  std::vector<const Frame*> calls;
  for (const Thread* thread = machine.thread; thread != nullptr; thread = thread->resumer) {
    for (const Frame* frame = thread->frame; frame != thread->frames; --frame) {
      if (frame->base[-1].is_function()) calls.push_back(frame);
    }
  }
  std::string lines;
  for (size_t call = 0; call < calls.size(); ++call) {
    if (call == kCallsAtEachEnd && calls.size() > 2 * kCallsAtEachEnd + 1) {
      lines += fmt::format("... ({} more calls)\n", calls.size() - 2 * kCallsAtEachEnd);
      call = calls.size() - kCallsAtEachEnd;
    }
    lines += describe(*calls[call]) + "\n";
  }
  return lines;
}

std::string render(const Failure& failure) {
  std::string text = diagnostics::printable(failure.message);
  if (!failure.traceback.empty()) text += "\nstack traceback:";
  for (std::string_view rest = failure.traceback; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    text += "\n  " + diagnostics::printable(line);
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  }
  return text;
}

}  // namespace arbiter::echolua::vm
