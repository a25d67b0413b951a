// Sets and counters that merge in any order, any number of times, to the same result.
//
// Both are made of tallies: tables from a name to a positive integer that only rises, and that
// merge by taking the larger. A counter has a tally of what each replica added, and one of what it
// took away. A set counts how often each member came or went, so an odd count means present. It
// keeps integers apart, as their text, since the keys of a JSON object are strings.

#include <algorithm>
#include <array>
#include <charconv>
#include <span>
#include <string>
#include <vector>

#include "engine/echolua/library/key_order.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/lists.h"
#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Table;
using vm::Value;

constexpr std::string_view kIntegers = "integers";
constexpr std::string_view kStrings = "strings";
constexpr std::string_view kSize = "size";
constexpr std::string_view kDown = "down";
constexpr std::string_view kUp = "up";

bool is_count(Value value) {
  return value.is_integer() && value.integer() > 0;
}

bool is_present(int64_t changes) {
  return changes % 2 != 0;
}

/// A set or a counter. A program can build or change one itself, so all that is read is checked.
/// Every fault has the same message, since the one that is met first depends on the order of keys.
class Mergeable {
 public:
  /// `place` is the argument that it came from.
  Mergeable(Call& call, Value value, size_t place, std::string_view type)
      : call_(call), value_(value), place_(place), type_(type) {
    if (!value.is_table()) call.refuse_type(place, type);
    call.machine.charge(table_fuel::kMergeable);
  }

  [[noreturn]] void refuse() const {
    call_.refuse(place_, fmt::format("this table is not a {0}: make one with {0}.new", type_));
  }

  Table& tally(std::string_view name) const {
    const Value found = value_.as<Table>().get(call_.machine.heap.intern(name));
    if (!found.is_table()) refuse();
    return found.as<Table>();
  }

  /// Charges for going through it, and checks all of it.
  const Table& whole_tally(std::string_view name) const {
    const Table& found = tally(name);
    call_.machine.charge(found.key_count() * table_fuel::kTally);
    if (found.list_size != 0) refuse();
    for (const vm::Field& field : fields_of(found)) {
      if (!field.key().is_string() || !is_count(field.value())) refuse();
    }
    return found;
  }

  int64_t count(const Table& counts, Value key) const {
    const Value found = counts.get(key);
    if (!found.is_nil() && !is_count(found)) refuse();
    return found.integer();
  }

  int64_t size() const {
    const Value found = value_.as<Table>().get(call_.machine.heap.intern(kSize));
    if (!found.is_integer() || found.integer() < 0) refuse();
    return found.integer();
  }

  void set_size(Value size) const {
    raw_set(call_.machine, value_.as<Table>(), call_.machine.heap.intern(kSize), size);
  }

 private:
  Call& call_;
  const Value value_;
  const size_t place_;
  const std::string_view type_;
};

Mergeable set_at(Call& call, size_t place) {
  return {call, call[place], place, "set"};
}

Mergeable counter_at(Call& call, size_t place) {
  return {call, call[place], place, "counter"};
}

/// Overflow is an error in a script too, where a count that wrapped would no longer merge.
Value checked(vm::Machine& machine, numbers::Int128 whole) {
  const auto number = numbers::from_whole(whole);
  if (!number) raise_message(machine, describe(number.error()));
  return *number;
}

Table& merge_tallies(vm::Machine& machine, const Mergeable& a, const Mergeable& b,
                     std::string_view name) {
  const std::array<const Table*, 2> sides = {&a.whole_tally(name), &b.whole_tally(name)};
  Table& merged = machine.new_table(0, std::max(sides[0]->key_count(), sides[1]->key_count()));
  for (const Table* side : sides) {
    for (const vm::Field& field : fields_of(*side)) {
      if (field.value().integer() <= merged.get(field.key()).integer()) continue;
      raw_set(machine, merged, field.key(), field.value());
    }
  }
  return merged;
}

Table& make_set(vm::Machine& machine, Table& integers, Table& strings) {
  int64_t size = 0;
  for (const Table* tally : {&integers, &strings}) {
    for (const vm::Field& field : fields_of(*tally)) size += field.value().integer() % 2;
  }
  Table& set = machine.new_table(0, 3);
  add_value(machine, set, kIntegers, integers);
  add_value(machine, set, kSize, Value::of_integer(size));
  add_value(machine, set, kStrings, strings);
  return set;
}

struct Membership {
  Table& tally;
  Value key;
  int64_t changes;
};

/// `place` is the argument that `member` came from.
Membership look_up(Call& call, const Mergeable& set, Value member, size_t place) {
  member = as_key(member);
  if (!member.is_string() && !member.is_integer()) {
    call.refuse(place, fmt::format("a member must be a string or an integer, got {}",
                                   member.is_number() ? "a fraction" : type_name(member)));
  }
  Table& tally = set.tally(member.is_string() ? kStrings : kIntegers);
  const Value key = member.is_string() ? member : number_to_string(call.machine, member.number());
  return {tally, key, set.count(tally, key)};
}

/// Gives whether it changed the set.
bool set_presence(vm::Machine& machine, const Mergeable& set, const Membership& member,
                  bool is_wanted) {
  if (is_present(member.changes) == is_wanted) return false;
  const Value changes = checked(machine, numbers::Int128{member.changes} + 1);
  const Value size = checked(machine, numbers::Int128{set.size()} + (is_wanted ? 1 : -1));
  raw_set(machine, member.tally, member.key, changes);
  set.set_size(size);
  return true;
}

Returned set_new(Call& call) {
  vm::Machine& machine = call.machine;
  Table& integers = machine.new_table();
  Table& made = make_set(machine, integers, machine.new_table());
  const Mergeable set(call, made, 0, "set");
  if (call[0].is_nil()) return call.give(made);
  const Table& members = call.table(0);
  machine.charge(members.key_count() * table_fuel::kMergeable);
  if (!is_list(machine, members)) call.refuse(0, "the members must be a list");
  for (size_t index = 1; index <= members.key_count(); ++index) {
    set_presence(machine, set, look_up(call, set, members.get({vm::Tag::kInteger, index}), 0),
                 true);
  }
  return call.give(made);
}

template <bool IsWanted>
Returned set_change(Call& call) {
  const Mergeable set = set_at(call, 0);
  const Membership member = look_up(call, set, call[1], 1);
  return call.give(Value::of_boolean(set_presence(call.machine, set, member, IsWanted)));
}

Returned set_has(Call& call) {
  return call.give(
      Value::of_boolean(is_present(look_up(call, set_at(call, 0), call[1], 1).changes)));
}

Returned set_size(Call& call) {
  return call.give(Value::of_integer(set_at(call, 0).size()));
}

std::vector<int64_t> sorted_integers(vm::Machine& machine, const Mergeable& set) {
  const Table& tally = set.whole_tally(kIntegers);
  prepare_to_order(machine, tally, tally.key_count());
  std::vector<int64_t> integers;
  for (const vm::Field& field : fields_of(tally)) {
    const std::string_view text = text_of(field.key());
    int64_t integer = 0;
    std::from_chars(text.data(), text.data() + text.size(), integer);
    if (std::to_string(integer) != text) set.refuse();
    if (is_present(field.value().integer())) integers.push_back(integer);
  }
  std::ranges::sort(integers);
  return integers;
}

Returned set_members(Call& call) {
  vm::Machine& machine = call.machine;
  const Mergeable set = set_at(call, 0);
  Table& members = machine.new_table();
  for (const int64_t integer : sorted_integers(machine, set)) {
    append_item(machine, members, Value::of_integer(integer));
  }
  const Table& strings = set.whole_tally(kStrings);
  for (const uint32_t position : positions_in_key_order(machine, strings)) {
    if (!is_present(strings.value_at(position).integer())) continue;
    append_item(machine, members, strings.key_at(position));
  }
  return call.give(members);
}

Returned set_merge(Call& call) {
  const Mergeable a = set_at(call, 0);
  const Mergeable b = set_at(call, 1);
  Table& integers = merge_tallies(call.machine, a, b, kIntegers);
  Table& strings = merge_tallies(call.machine, a, b, kStrings);
  return call.give(make_set(call.machine, integers, strings));
}

Returned counter_new(Call& call) {
  call.machine.charge(table_fuel::kMergeable);
  Table& counter = call.machine.new_table(0, 2);
  for (const std::string_view name : {kDown, kUp}) {
    add_value(call.machine, counter, name, call.machine.new_table());
  }
  return call.give(counter);
}

Returned counter_add(Call& call) {
  const Mergeable counter = counter_at(call, 0);
  const Value replica = call[1];
  if (!replica.is_string()) call.refuse_type(1, "name of a replica");
  const numbers::Int128 amount = call.integer_or(2, 1);
  Table& tally = counter.tally(amount < 0 ? kDown : kUp);
  if (amount == 0) return call.give();
  const numbers::Int128 total = counter.count(tally, replica) + (amount < 0 ? -amount : amount);
  raw_set(call.machine, tally, replica, checked(call.machine, total));
  return call.give();
}

Returned counter_value(Call& call) {
  const Mergeable counter = counter_at(call, 0);
  numbers::Int128 total = 0;
  for (const vm::Field& up : fields_of(counter.whole_tally(kUp))) total += up.value().integer();
  for (const vm::Field& down : fields_of(counter.whole_tally(kDown)))
    total -= down.value().integer();
  return call.give(checked(call.machine, total));
}

Returned counter_merge(Call& call) {
  const Mergeable a = counter_at(call, 0);
  const Mergeable b = counter_at(call, 1);
  Table& counter = call.machine.new_table(0, 2);
  for (const std::string_view name : {kDown, kUp}) {
    add_value(call.machine, counter, name, merge_tallies(call.machine, a, b, name));
  }
  return call.give(counter);
}

constexpr auto kSetFunctions = std::to_array<vm::NamedFunction>({
    {"set.add", set_change<true>},
    {"set.has", set_has},
    {"set.members", set_members},
    {"set.merge", set_merge},
    {"set.new", set_new},
    {"set.remove", set_change<false>},
    {"set.size", set_size},
});

constexpr auto kCounterFunctions = std::to_array<vm::NamedFunction>({
    {"counter.add", counter_add},
    {"counter.merge", counter_merge},
    {"counter.new", counter_new},
    {"counter.value", counter_value},
});

}  // namespace

void open_mergeables(vm::Machine& machine) {
  add_functions(machine, global_table(machine, "set"), kSetFunctions);
  add_functions(machine, global_table(machine, "counter"), kCounterFunctions);
}

}  // namespace arbiter::echolua::library
