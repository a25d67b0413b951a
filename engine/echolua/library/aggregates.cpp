// Sums, groups and the top k of a table's rows, which are its keys with their values.

#include <algorithm>
#include <array>
#include <vector>

#include "engine/echolua/library/key_order.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/lists.h"
#include "engine/echolua/library/scratch_array.h"
#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Table;
using vm::Value;

struct Row {
  Value key;
  Value value;
  Value chosen;  ///< What the selector makes of them.
};

/// With a selector that is nil or the name of a field. Nil if the value has no such field.
Value choose(Value value, Value selector) {
  if (selector.is_nil()) return value;
  return value.is_table() ? raw_get(value.as<Table>(), selector) : Value();
}

[[noreturn]] void refuse_row(Call& call, const Row& row, Value selector,
                             std::string_view expected) {
  const std::string place = "t" + describe_step(row.key);
  const std::string_view found = row.chosen.is_number() ? "NaN" : type_name(row.chosen);
  if (selector.is_function()) {
    call.refuse(
        0, fmt::format("{} expected from the function for {}, got {}", expected, place, found));
  }
  if (!selector.is_nil() && !row.value.is_table()) {
    call.refuse(0, fmt::format("table expected at {}, got {}", place, type_name(row.value)));
  }
  const std::string field = selector.is_nil() ? "" : describe_step(selector);
  call.refuse(0, fmt::format("{} expected at {}{}, got {}", expected, place, field, found));
}

/// Keys and values by turns, in key order, and safe from the collector and from a program.
std::span<const Value> snapshot_rows(Call& call, const Table& table) {
  const std::vector<uint32_t> positions = positions_in_key_order(call.machine, table);
  Table& rows = call.machine.new_table(2 * positions.size());
  call.push(rows);
  for (const uint32_t position : positions) {
    append_item(call.machine, rows, table.key_at(position));
    append_item(call.machine, rows, table.value_at(position));
  }
  return rows.items();
}

/// Visits the rows of argument 0, less those for which a selector that is a function gives nil.
template <typename Visit>
void visit_in_key_order(Call& call, Value selector, const Visit& visit) {
  const std::span<const Value> rows = snapshot_rows(call, call.table(0));
  for (size_t at = 0; at < rows.size(); at += 2) {
    Row row{rows[at], rows[at + 1], Value()};
    call.machine.charge(table_fuel::kVisit);
    if (selector.is_function()) {
      call.machine.charge(table_fuel::kCallback);
      row.chosen = vm::call(call.machine, selector, {row.value, row.key});
      if (row.chosen.is_nil()) continue;
    } else {
      row.chosen = choose(row.value, selector);
    }
    visit(row);
  }
}

/// The same for rows that must give numbers. In a fold `visit` must not care for their order, nor
/// charge or fail, so that keys need sorting only to call a function or to find the first fault.
template <typename Visit>
void visit_numbers(Call& call, Value selector, const Visit& visit) {
  if (call.machine.profile == Profile::kFold && !selector.is_function()) {
    const Table& table = call.table(0);
    call.machine.charge(table.key_count() * table_fuel::kVisit);
    size_t position = 0;
    for (; position < table.key_count(); ++position) {
      const Value chosen = choose(table.value_at(position), selector);
      if (!chosen.is_number()) break;
      visit(table.key_at(position), chosen);
    }
    if (position == table.key_count()) return;
  }
  visit_in_key_order(call, selector, [&](const Row& row) {
    if (!row.chosen.is_number()) refuse_row(call, row, selector, "number");
    visit(row.key, row.chosen);
  });
}

Returned table_sum(Call& call) {
  if (call.machine.profile == Profile::kScript) {
    numbers::Number total;
    visit_numbers(call, call[1], [&](Value, Value number) {
      total = calculate(call.machine, numbers::Operator::kAdd, total, number.number());
    });
    return call.give(total);
  }
  numbers::Int128 scaled = 0;  // At most 2^31 terms of at most 2^95.
  visit_numbers(call, call[1],
                [&scaled](Value, Value number) { scaled += to_scaled(number.number()); });
  const auto total = numbers::from_scaled(scaled);
  if (!total) raise_message(call.machine, describe(total.error()));
  return call.give(*total);
}

Returned table_group(Call& call) {
  vm::Machine& machine = call.machine;
  call.table(0);
  const Value selector = call[1];
  if (selector.is_nil()) call.refuse_type(1, "field name or function");
  Table& groups = machine.new_table();
  call.push(groups);
  visit_in_key_order(call, selector, [&](const Row& row) {
    if (row.chosen.is_nil() || !raw_equal(row.chosen, row.chosen)) {
      refuse_row(call, row, selector, "key of a group");
    }
    machine.charge(table_fuel::kVisit);
    Value group = raw_get(groups, row.chosen);
    if (group.is_nil()) {
      group = machine.new_table(1);
      raw_set(machine, groups, row.chosen, group);
    }
    append_item(machine, group.as<Table>(), row.value);
  });
  return call.give(groups);
}

/// Keeps the rows with the largest numbers; and of equal ones, those with the first keys.
class Leaders {
 public:
  Leaders(vm::Machine& machine, size_t wanted)
      : machine_(machine),
        wanted_(wanted),
        room_(machine.heap),
        heap_(room_.extend(wanted), size_t{0}) {}

  void offer(Value key, Value number) {
    const Leader candidate{key, number, arrivals_++};
    if (heap_.size() < wanted_) {
      heap_ = {heap_.data(), heap_.size() + 1};
    } else if (!heap_.empty() && is_ahead(candidate, heap_.front())) {
      std::ranges::pop_heap(heap_, is_ahead);
    } else {
      return;
    }
    heap_.back() = candidate;
    std::ranges::push_heap(heap_, is_ahead);
  }

  Table& make_list() {
    std::ranges::sort(heap_, is_ahead);
    const Value key_name = machine_.new_string("key");
    const Value value_name = machine_.new_string("value");
    Table& list = machine_.new_table(heap_.size());
    for (const Leader& leader : heap_) {
      Table& record = machine_.new_table(0, 2);
      raw_set(machine_, record, key_name, leader.key);
      raw_set(machine_, record, value_name, leader.number);
      append_item(machine_, list, record);
    }
    return list;
  }

 private:
  struct Leader {
    Value key;
    Value number;
    size_t arrival;  ///< Decides only between keys with no order, which a fold has refused.
  };

  static bool is_ahead(const Leader& a, const Leader& b) {
    std::weak_ordering order = compare_any(b.number, a.number);
    if (std::is_eq(order)) order = compare_any(a.key, b.key);
    return std::is_eq(order) ? a.arrival < b.arrival : std::is_lt(order);
  }

  vm::Machine& machine_;
  const size_t wanted_;
  size_t arrivals_ = 0;
  ScratchArray<Leader, 1> room_;
  std::span<Leader> heap_;  ///< The one furthest behind is on top.
};

Returned table_topk(Call& call) {
  const Table& table = call.table(0);
  const int64_t k = call.integer(1);
  if (k < 0) call.refuse(1, "the count is negative");
  const size_t wanted = std::min(static_cast<size_t>(k), table.key_count());
  // A row may go down the heap and up again.
  prepare_to_order(call.machine, table, wanted * wanted);
  Leaders leaders(call.machine, wanted);
  visit_numbers(call, call[2], [&leaders](Value key, Value number) { leaders.offer(key, number); });
  return call.give(leaders.make_list());
}

constexpr auto kAggregateFunctions = std::to_array<vm::NamedFunction>({
    {"table.group", table_group},
    {"table.sum", table_sum},
    {"table.topk", table_topk},
});

}  // namespace

void open_aggregates(vm::Machine& machine) {
  add_functions(machine, global_table(machine, "table"), kAggregateFunctions);
}

}  // namespace arbiter::echolua::library
