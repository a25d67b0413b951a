// The functions that Lua 5.4 has in `table`.

#include <array>
#include <limits>

#include "engine/echolua/library/library.h"
#include "engine/echolua/library/list_sort.h"
#include "engine/echolua/library/lists.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/limits.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Table;
using vm::Value;

constexpr int64_t kMaxInteger = std::numeric_limits<int64_t>::max();

/// It wraps around.
int64_t advance(int64_t place, uint64_t steps) {
  return static_cast<int64_t>(static_cast<uint64_t>(place) + steps);
}

/// `first` is at most `last`.
uint64_t distance(int64_t first, int64_t last) {
  return static_cast<uint64_t>(last) - static_cast<uint64_t>(first);
}

bool may_run_code(const vm::Machine& machine, Table& list, vm::Event event) {
  return !metamethod(machine, list, event).is_nil();
}

struct Range {
  Table& list;
  int64_t first;
};

void move_items(vm::Machine& machine, Range from, Range to, uint64_t count, bool is_backward) {
  // A metamethod could end such a move early. Without one it would only copy nil for hours.
  if (count > kMaxListItems && !may_run_code(machine, from.list, vm::Event::kIndex) &&
      !may_run_code(machine, to.list, vm::Event::kNewIndex)) {
    raise_message(machine, "too many elements to move");
  }
  for (uint64_t done = 0; done < count; ++done) {
    const uint64_t offset = is_backward ? count - 1 - done : done;
    const Value item = read_item(machine, from.list, advance(from.first, offset));
    write_item(machine, to.list, advance(to.first, offset), item);
  }
}

Returned table_insert(Call& call) {
  Table& list = call.table(0);
  const int64_t end = advance(list_length(call.machine, list), 1);
  if (call.count() != 2 && call.count() != 3) {
    raise_message(call.machine, "wrong number of arguments to 'insert'");
  }
  int64_t place = end;
  if (call.count() == 3) {
    place = call.integer(1);
    if (place < 1 || place > end) call.refuse(1, "position out of bounds");
    move_items(call.machine, {list, place}, {list, advance(place, 1)}, distance(place, end), true);
  }
  write_item(call.machine, list, place, call[call.count() - 1]);
  return call.give();
}

Returned table_remove(Call& call) {
  Table& list = call.table(0);
  const int64_t last = list_length(call.machine, list);
  const int64_t place = call.integer_or(1, last);
  if (place != last && (place < 1 || place - 1 > last)) call.refuse(1, "position out of bounds");
  call.push(read_item(call.machine, list, place));
  if (place < last) {
    move_items(call.machine, {list, place + 1}, {list, place}, distance(place, last), false);
  }
  write_item(call.machine, list, std::max(place, last), Value());
  return Call::give_last(1);
}

Returned table_move(Call& call) {
  const int64_t first = call.integer(1);
  const int64_t last = call.integer(2);
  const int64_t start = call.integer(3);
  Table& source = call.table(0);
  Table& target = call[4].is_nil() ? source : call.table(4);
  if (first > last) return call.give(target);

  const uint64_t span = distance(first, last);
  if (span >= uint64_t{kMaxInteger}) call.refuse(2, "too many elements to move");
  if (span > distance(start, kMaxInteger)) call.refuse(3, "destination wrap around");
  const bool would_overwrite =
      start > first && start <= last && is_equal(call.machine, source, target);
  move_items(call.machine, {source, first}, {target, start}, span + 1, would_overwrite);
  return call.give(target);
}

Returned table_concat(Call& call) {
  vm::Machine& machine = call.machine;
  Table& list = call.table(0);
  const int64_t length = list_length(machine, list);
  const std::string_view separator = call.string_or(1, "");
  const int64_t first = call.integer_or(2, 1);
  const int64_t last = call.integer_or(3, length);

  TextBuilder text(machine);
  for (int64_t place = first; place <= last; ++place) {
    machine.charge(table_fuel::kJoinedItem);
    const Value item = read_item(machine, list, place);
    if (item.is_string()) {
      text.add(text_of(item));
    } else if (item.is_number()) {
      machine.charge(elc::fuel::of_number_text(item.number()));
      text.add(numbers::to_text(item.number()));
    } else {
      fail(machine, "invalid value ({}) at index {} in table for 'concat'", type_name(item), place);
    }
    if (place == last) break;  // It may be the largest integer.
    text.add(separator);
  }
  return call.give(text.finish());
}

Returned table_pack(Call& call) {
  vm::Machine& machine = call.machine;
  machine.charge(call.count() * table_fuel::kRead);
  size_t leading = 0;
  while (!call[leading].is_nil()) ++leading;
  Table& list = machine.new_table(leading, 1);
  for (size_t place = 0; place < leading; ++place) append_item(machine, list, call[place]);
  for (size_t place = leading; place < call.count(); ++place) {
    raw_set(machine, list, {vm::Tag::kInteger, place + 1}, call[place]);
  }
  // As in a constructor, `#` then passes over the holes.
  if (machine.profile == Profile::kScript) list.note = static_cast<uint32_t>(call.count());
  add_value(machine, list, "n", {vm::Tag::kInteger, call.count()});
  return call.give(list);
}

/// As in stock Lua, it takes anything that can be indexed.
Returned table_unpack(Call& call) {
  vm::Machine& machine = call.machine;
  const Value list = call[0];
  const int64_t first = call.integer_or(1, 1);
  const int64_t last = call[2].is_nil() ? list_length(machine, list) : call.integer(2);
  if (first > last) return call.give();
  if (distance(first, last) >= vm::kMaxValues)
    raise_past_limit(machine, "too many results to unpack", vm::kMaxValues);

  const uint64_t count = distance(first, last) + 1;
  for (uint64_t offset = 0; offset < count; ++offset) {
    const int64_t place = advance(first, offset);
    if (list.is_table()) {
      call.push(read_item(machine, list.as<Table>(), place));
    } else {
      machine.charge(table_fuel::kRead);
      call.push(index(machine, list, Value::of_integer(place)));
    }
  }
  return Call::give_last(count);
}

Returned table_sort(Call& call) {
  sort_list(call, vm::is_less);
  return call.give();
}

constexpr auto kTableFunctions = std::to_array<vm::NamedFunction>({
    {"table.concat", table_concat},
    {"table.insert", table_insert},
    {"table.move", table_move},
    {"table.pack", table_pack},
    {"table.remove", table_remove},
    {"table.sort", table_sort},
    {"table.unpack", table_unpack},
});

}  // namespace

void open_table(vm::Machine& machine) {
  add_functions(machine, global_table(machine, "table"), kTableFunctions);
}

}  // namespace arbiter::echolua::library
