#include <algorithm>
#include <string>

#include "engine/echolua/compiler/compiler.h"
#include "engine/echolua/library/base_parts.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/loader.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Value;

constexpr size_t kMaxNameBytes = 60;
/// The first byte of a binary chunk of stock Lua.
constexpr char kBinaryMark = '\x1b';

/// The captures of `load`.
enum Helper : size_t { kXpcall, kReadPieces };

/// Puts its argument in its capture.
Returned keep(Call& call) {
  call.self().captures()[0] = call[0];
  return call.give();
}

/// Calls the reader, its first argument, until that ends or the source is too long to compile.
/// Hands the source to its second.
Returned read_pieces(Call& call) {
  TextBuilder source(call.machine);
  while (source.size() <= compiler::kMaxSourceBytes) {
    call.machine.charge(string_fuel::kCallback);
    const Value piece = vm::call(call.machine, call[0], {});
    if (piece.is_nil()) break;
    if (!piece.is_string() && !piece.is_number()) {
      vm::raise_message(call.machine, "reader function must return a string");
    }
    const std::string_view text =
        piece.is_string() ? text_of(piece) : vm::to_string(call.machine, piece).view();
    if (text.empty()) break;
    source.add(text);
  }
  vm::call(call.machine, call[1], {source.finish()});
  return call.give();
}

/// Replaces the reader with the source; or with its error, and gives false. Only the VM may catch
/// an error, so this goes through `xpcall`.
bool read_source(Call& call) {
  const Value nothing;
  vm::Native& keeper = call.machine.new_native("load", keep, {&nothing, 1});
  call.push(keeper);
  const std::span<const Value> helpers = call.self().captures();
  const Value outcome =
      vm::call(call.machine, helpers[kXpcall], {helpers[kReadPieces], keeper, call[0], keeper});
  call.slot(0) = keeper.captures()[0];
  return outcome.is_truthy();
}

/// For tracebacks. A name is taken as it is after `=` or `@`, and otherwise as source text.
std::string display_name(std::string_view name) {
  if (name.starts_with('=') || name.starts_with('@')) {
    return std::string(name.substr(1, kMaxNameBytes));
  }
  std::string_view start = name.substr(0, kMaxNameBytes);
  start = start.substr(0, start.find('\n'));
  return fmt::format("[string \"{}{}\"]", start, start.size() < name.size() ? "..." : "");
}

Returned give_failure(Call& call, std::string_view message) {
  return call.give(Value(), call.machine.new_string(message));
}

/// Not inlined, so that its frame is gone while a reader runs.
[[gnu::noinline]] Returned give_chunk(Call& call, std::string_view source, std::string_view name) {
  vm::Machine& machine = call.machine;
  machine.charge(string_fuel::kCompilation +
                 string_fuel::kSourceByte * std::min(source.size(), compiler::kMaxSourceBytes));
  const compiler::Compilation compilation =
      compiler::compile(source, display_name(name), machine.profile);
  for (const diagnostics::Diagnostic& each : compilation.diagnostics) {
    if (each.severity == diagnostics::Severity::kError) return give_failure(call, each.message);
  }
  for (const elc::Function& function : compilation.program->module().functions) {
    machine.charge(string_fuel::kLoadedFunction +
                   string_fuel::kLoadedInstruction * function.code.size());
  }
  const Value environment = call.count() > 3 ? call[3] : Value(*machine.globals);
  return call.give(vm::load(machine, *compilation.program, environment));
}

Returned load(Call& call) {
  const bool has_reader = !call[0].is_string() && !call[0].is_number();
  const std::string_view mode = call.string_or(2, "bt").substr(0, kMaxNameBytes);
  const std::string_view name = call.string_or(1, has_reader ? "=(load)" : call.string(0));
  if (has_reader) {
    call.function(0);
    if (!read_source(call)) return call.give(Value(), call[0]);
  }
  const std::string_view source = call.string(0);
  if (source.starts_with(kBinaryMark)) {
    return give_failure(call, "attempt to load a binary chunk (only text can be loaded)");
  }
  if (mode.find('t') == std::string_view::npos) {
    return give_failure(call, fmt::format("attempt to load a text chunk (mode is '{}')", mode));
  }
  return give_chunk(call, source, name);
}

}  // namespace

void open_load(vm::Machine& machine) {
  const Value helpers[] = {machine.globals->get(machine.new_string("xpcall")),
                           machine.new_native("load", read_pieces)};
  vm::add_value(machine, *machine.globals, "load", machine.new_native("load", load, helpers));
}

}  // namespace arbiter::echolua::library
