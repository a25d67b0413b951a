#include "engine/echolua/library/list_sort.h"

#include <algorithm>
#include <memory>

#include "engine/echolua/library/key_order.h"
#include "engine/echolua/library/lists.h"

namespace arbiter::echolua::library {
namespace {

using vm::Value;

/// Merges `left_size` items with the `right_size` after them. `spare` has room for the latter.
template <typename Order>
void merge(Value* items, size_t left_size, size_t right_size, Value* spare, const Order& less) {
  constexpr size_t kLookAhead = 4;
  std::copy_n(items + left_size, right_size, spare);
  const auto take_last = [](const Value* run, size_t& size) {
    // An order mostly reads the records that it is given, which lie all over the heap.
    if (size > kLookAhead && run[size - kLookAhead].is_object()) {
      const char* const object = &run[size - kLookAhead].as<char>();
      __builtin_prefetch(object);
      __builtin_prefetch(object + 64);
    }
    return run[--size];
  };
  while (left_size != 0 && right_size != 0) {
    Value& last = items[left_size + right_size - 1];
    last = less(spare[right_size - 1], items[left_size - 1]) ? take_last(items, left_size)
                                                             : take_last(spare, right_size);
  }
  std::copy_n(spare, right_size, items);
}

/// False if the result contradicts the order. Half as many spare places follow the items.
template <typename Order>
bool merge_sort(Value* items, size_t count, const Order& less) {
  constexpr size_t kFewestChecked = 4;
  // Before each turn, the bits of `taken` - 1 are the lengths of the runs.
  for (size_t taken = 2; taken <= count; ++taken) {
    size_t last_size = 1;
    for (size_t before = taken - 1; before != 0; before &= before - 1) {
      const size_t size = before & -before;
      if (size != last_size && taken != count) break;
      merge(items + before - size, size, last_size, items + count, less);
      last_size += size;
    }
  }
  return count < kFewestChecked || !less(items[count - 1], items[0]);
}

bool sort_by_function(vm::Machine& machine, Value* items, size_t count, Value function) {
  return merge_sort(items, count, [&machine, function](Value left, Value right) {
    machine.charge(table_fuel::kComparison + table_fuel::kCallback);
    return call(machine, function, {left, right}).is_truthy();
  });
}

bool sort_by_default(vm::Machine& machine, Value* items, size_t count, Less less) {
  return merge_sort(items, count, [&machine, less](Value left, Value right) {
    machine.charge(table_fuel::kComparison);
    if (left.is_integer() && right.is_integer()) return left.integer() < right.integer();
    if (left.is_string() && right.is_string()) return is_before(machine, left, right);
    return less(machine, left, right);
  });
}

}  // namespace

void sort_list(vm::Call& call, Less less) {
  vm::Machine& machine = call.machine;
  vm::Table& list = call.table(0);
  const int64_t length = list_length(machine, list);
  if (length < 2) return;
  const auto count = static_cast<size_t>(length);
  if (count > kMaxListItems) call.refuse(0, "array too big");
  const Value function = call[1].is_nil() ? Value() : call.function(1);

  // No program can reach this table, so its items stay in place, and the collector keeps them.
  machine.charge(count * table_fuel::kSortedItem);
  const size_t places = count + count / 2;
  vm::Table& work = vm::Table::make(machine.heap, places, 0);
  std::uninitialized_fill_n(work.list, places, Value());
  work.list_size = static_cast<uint32_t>(places);
  call.push(work);

  for (int64_t place = 1; place <= length; ++place) {
    work.list[place - 1] = read_item(machine, list, place);
  }
  const bool is_consistent = function.is_nil()
                                 ? sort_by_default(machine, work.list, count, less)
                                 : sort_by_function(machine, work.list, count, function);
  if (!is_consistent) raise_message(machine, "invalid order function for sorting");
  for (int64_t place = 1; place <= length; ++place) {
    write_item(machine, list, place, work.list[place - 1]);
  }
  work.release_parts(machine.heap);
}

}  // namespace arbiter::echolua::library
