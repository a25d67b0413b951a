#include "engine/codec/json.h"

#include <algorithm>
#include <array>

#include "engine/echolua/library/json_values.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;

Returned encode_canonical(Call& call) {
  const Result<std::string> text = to_canonical_json(call.machine, call.any(0), "value");
  if (!text) fail(call.machine, "cannot encode as JSON: {}", text.error().message);
  return call.give(call.machine.new_string(*text));
}

/// About the most that the parser holds outside the heap.
size_t parsing_room(std::string_view text) {
  constexpr size_t kBytesPerValue = 192;
  const size_t values = std::ranges::count_if(
      text, [](char byte) { return byte == ',' || byte == '[' || byte == '{'; });
  return values * kBytesPerValue + 2 * text.size();
}

Returned decode_strict(Call& call) {
  const std::string_view text = call.string(0);
  call.machine.charge(table_fuel::of_json_parsing(text.size()));
  call.machine.heap.require_room(parsing_room(text));
  const auto json = codec::parse_json(text);
  if (json) return call.give(from_json(call.machine, *json));
  // A fold can keep the message in its state, and the parser's words change between its versions.
  if (call.machine.profile == Profile::kFold) fail(call.machine, "cannot decode JSON");
  fail(call.machine, "cannot decode JSON: {}", json.error().located(text).message);
}

constexpr auto kJsonFunctions = std::to_array<vm::NamedFunction>({
    {"json.decode_strict", decode_strict},
    {"json.encode_canonical", encode_canonical},
});

}  // namespace

void open_json(vm::Machine& machine) {
  vm::Table& json = global_table(machine, "json");
  add_functions(machine, json, kJsonFunctions);
  add_value(machine, json, "null", vm::Value::null());
}

}  // namespace arbiter::echolua::library
