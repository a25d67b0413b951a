// Going through a table in the order of its keys. None of it but `dsort` looks at a metatable.

#include <array>

#include "engine/echolua/library/key_order.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/list_sort.h"
#include "engine/echolua/library/lists.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Table;
using vm::Value;

Table& list_in_key_order(Call& call, Value (Table::*part)(size_t) const) {
  const Table& table = call.table(0);
  const std::vector<uint32_t> positions = positions_in_key_order(call.machine, table);
  Table& list = call.machine.new_table(positions.size());
  for (const uint32_t position : positions)
    append_item(call.machine, list, (table.*part)(position));
  return list;
}

Returned genlt(Call& call) {
  call.machine.charge(table_fuel::kComparison);
  return call.give(Value::of_boolean(is_before(call.machine, call[0], call[1])));
}

Returned dkeys(Call& call) {
  return call.give(list_in_key_order(call, &Table::key_at));
}

Returned dvalues(Call& call) {
  return call.give(list_in_key_order(call, &Table::value_at));
}

Returned dsort(Call& call) {
  sort_list(call, is_before);
  return call.give(call[0]);
}

/// Its captures are the table, the keys that it had, and how many of those are done.
Returned next_in_key_order(Call& call) {
  require_mutable(call.machine, call.self());
  const std::span<Value> captures = call.self().captures();
  const std::span<const Value> keys = captures[1].as<Table>().items();
  for (uint64_t& done = captures[2].bits; done < keys.size();) {
    call.machine.charge(table_fuel::kVisit);
    const Value key = keys[done++];
    const Value value = captures[0].as<Table>().get(key);
    if (!value.is_nil()) return call.give(key, value);
  }
  return call.give(Value());
}

Returned dpairs(Call& call) {
  const std::array<Value, 3> captures = {call.table(0), list_in_key_order(call, &Table::key_at),
                                         Value::of_integer(0)};
  return call.give(call.machine.new_native("dpairs iterator", next_in_key_order, captures));
}

constexpr auto kOrderingFunctions = std::to_array<vm::NamedFunction>({
    {"dkeys", dkeys},
    {"dpairs", dpairs},
    {"dsort", dsort},
    {"dvalues", dvalues},
    {"genlt", genlt},
});

}  // namespace

void open_ordering(vm::Machine& machine) {
  Table& table = global_table(machine, "table");
  for (const vm::NamedFunction& each : kOrderingFunctions) {
    const Value function = machine.new_native(each.name, each.function);
    add_value(machine, *machine.globals, each.name, function);
    add_value(machine, table, each.name, function);
  }
  add_value(machine, table, "sortedpairs", machine.new_native("table.sortedpairs", dpairs));
}

}  // namespace arbiter::echolua::library
