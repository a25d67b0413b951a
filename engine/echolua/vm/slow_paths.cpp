#include "engine/echolua/vm/slow_paths.h"

#include <algorithm>
#include <limits>
#include <memory>

#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/operations.h"
#include "engine/echolua/vm/recovery.h"
#include "engine/echolua/vm/semantics.h"

namespace arbiter::echolua::vm::slow {
namespace {

using numbers::Number;
using numbers::Operator;

Value* in_frame(const Machine& machine, uint32_t distance_bytes) {
  return register_at(machine.thread->frame->base, distance_bytes);
}

/// Of a list whose count is `c`.
size_t list_size(const Machine& machine, const Instruction& instruction, const Value* first) {
  return instruction.c == elc::kOpen ? machine.thread->top - first : instruction.c;
}

void collect_if_due(Machine& machine) {
  if (machine.heap.is_due()) [[unlikely]]
    machine.collect();
}

void settle(Machine& machine, const Resolution& resolution, Value first, Value second,
            Value* result) {
  if (resolution.needs_call)
    return start_metamethod(machine, {resolution.value, first, second}, result);
  *result = resolution.value;
}

void go_on(Machine& machine, bool jumps) {
  Frame& frame = *machine.thread->frame;
  const Instruction* const next = jumps ? frame.pc->target() : frame.pc + 1;
  machine.charge(next->fuel);
  frame.pc = next - 1;
}

/// Calls a metamethod from a frame of its own, whose sequel then has the result in slot 0.
void wait_for(Machine& machine, const Sequel& sequel, std::initializer_list<Value> call) {
  Value* const base = reserve(machine, machine.thread->extent(), 2) + 1;
  base[-1] = base[0] = Value();
  push_frame(machine, {sequel.before(), base, base, 0, FrameKind::kWaiting, 0});
  machine.thread->top = base + 1;
  start_metamethod(machine, call, base);
}

Value take_awaited(Machine& machine) {
  Thread& thread = *machine.thread;
  const Value result = thread.frame->base[0];
  --thread.frame;
  return result;
}

/// The comparisons come in pairs from kJumpIfEqual: first the one that jumps if it holds.
int comparison_of(const Machine& machine) {
  return static_cast<int>(machine.thread->frame->pc->op) - static_cast<int>(elc::Op::kJumpIfEqual);
}

void branch_on(Machine& machine, Value holds) {
  go_on(machine, holds.is_truthy() == (comparison_of(machine) % 2 == 0));
}

void finish_branch(Machine& machine, const Instruction&) {
  branch_on(machine, take_awaited(machine));
}

bool is_joinable(Value value) {
  return value.is_string() || value.is_number();
}

Value join(Machine& machine, const Value* first, const Value* end) {
  std::string& text = machine.scratch;
  text.clear();
  for (const Value* part = first; part != end; ++part) {
    if (part->is_string()) {
      machine.require_string_room(text.size() + text_of(*part).size());
      text += text_of(*part);
    } else {
      machine.charge(elc::fuel::of_number_text(part->number()));
      text += numbers::to_text(part->number());
    }
  }
  return machine.new_string(text);
}

/// Operands are consumed from the right, and marked as they go.
Value* last_operand(const Machine& machine, const Instruction& instruction) {
  Value* last = in_frame(machine, instruction.b) + instruction.c - 1;
  while (last->tag == Tag::kUnused) --last;
  return last;
}

void finish_concat(Machine& machine, const Instruction&) {
  const Value result = take_awaited(machine);
  const Instruction& instruction = *machine.thread->frame->pc;
  Value* const last = last_operand(machine, instruction);
  last[0].tag = Tag::kUnused;
  last[-1] = result;
  concat(machine, instruction);
}

Number loop_number(Machine& machine, Value value, std::string_view part) {
  const std::optional<Number> number = to_number(machine, value);
  if (!number) fail(machine, "'for' {} must be a number", part);
  return *number;
}

bool is_past(Number variable, Number limit, bool rises) {
  const std::partial_ordering order = numbers::compare(variable, limit);
  return !(rises ? std::is_lteq(order) : std::is_gteq(order));
}

/// The variable's last value, in a loop that is not empty.
int64_t last_of(int64_t start, Number limit, int64_t step) {
  const Number whole = step > 0 ? numbers::floor(limit) : numbers::ceiling(limit);
  const int64_t end = whole.kind == numbers::Kind::kInteger ? whole.bits
                      : step > 0                            ? std::numeric_limits<int64_t>::max()
                                                            : std::numeric_limits<int64_t>::min();
  const auto from = static_cast<uint64_t>(start);
  const auto to = static_cast<uint64_t>(end);
  const auto stride = static_cast<uint64_t>(step);
  const uint64_t steps = step > 0 ? (to - from) / stride : (from - to) / (0 - stride);
  return static_cast<int64_t>(from + steps * stride);
}

Number as_float(Number number) {
  return number.kind == numbers::Kind::kInteger ? Number::real(static_cast<double>(number.bits))
                                                : number;
}

bool is_positive(Number number) {
  return std::is_gt(numbers::compare(number, Number::integer(0)));
}

bool fits_fraction(Number number) {
  return number.kind == numbers::Kind::kFraction ||
         number.bits == static_cast<int32_t>(number.bits);
}

}  // namespace

void get(Machine& machine, Value object, Value key, Value* result) {
  const Resolution resolution = resolve_index(machine, object, key, 1);
  settle(machine, resolution, object, key, result);
}

void set(Machine& machine, Value object, Value key, Value value) {
  const Resolution resolution = resolve_assignment(machine, object, key, value, 0);
  if (resolution.needs_call)
    start_metamethod(machine, {resolution.value, object, key, value}, nullptr);
}

void calculate(Machine& machine, Value left, Value right, Value* result) {
  const auto op = static_cast<Operator>(static_cast<int>(machine.thread->frame->pc->op) -
                                        static_cast<int>(elc::Op::kAdd));
  settle(machine, resolve_arithmetic(machine, op, left, right), left, right, result);
}

void unary(Machine& machine, const Instruction& instruction) {
  const Value operand = *in_frame(machine, instruction.b);
  calculate(machine, operand, operand, in_frame(machine, instruction.a));
}

void binary(Machine& machine, const Instruction& instruction) {
  calculate(machine, *in_frame(machine, instruction.b), *in_frame(machine, instruction.c),
            in_frame(machine, instruction.a));
}

void length(Machine& machine, Value object, Value* result) {
  settle(machine, resolve_length(machine, object), object, object, result);
}

void branch(Machine& machine, Value left, Value right) {
  constexpr Event kRelations[] = {Event::kEqual, Event::kLess, Event::kAtMost};
  const Resolution resolution =
      resolve_comparison(machine, kRelations[comparison_of(machine) / 2], left, right);
  if (!resolution.needs_call) return branch_on(machine, resolution.value);
  static const Sequel sequel{finish_branch};
  wait_for(machine, sequel, {resolution.value, left, right});
}

void new_cell(Machine& machine, const Instruction& instruction) {
  auto& cell = machine.heap.make<Cell>(Tag::kCell);
  cell.value = *in_frame(machine, instruction.b);
  *in_frame(machine, instruction.a) = cell;
  collect_if_due(machine);
}

void closure(Machine& machine, const Instruction& instruction) {
  Value* const base = machine.thread->frame->base;
  auto& maker = base[-1].as<Closure>();
  const Prototype& prototype = maker.prototype->unit->prototypes[instruction.d];
  auto& made = machine.heap.make<Closure>(Tag::kClosure, prototype.captures.size() * sizeof(Value));
  made.prototype = &prototype;
  made.upvalue_count = static_cast<uint32_t>(prototype.captures.size());
  *register_at(base, instruction.a) = made;
  Value* upvalue = made.upvalues();
  for (const elc::Capture& capture : prototype.captures) {
    *upvalue++ = (capture.from_upvalue ? maker.upvalues() : base)[capture.index];
  }
  collect_if_due(machine);
}

void set_list(Machine& machine, const Instruction& instruction) {
  const Value* const first = in_frame(machine, instruction.a) + 1;
  const size_t count = list_size(machine, instruction, first);
  if (!first[-1].is_table()) raise_message(machine, "set_list needs a table");
  auto& table = first[-1].as<Table>();
  size_t done = 0;
  if (table.flags == 0 && table.field_count == 0 &&
      table.list_size + 1 == uint32_t(instruction.d)) {
    const size_t fitting = std::min<size_t>(count, table.list_capacity - table.list_size);
    for (; done < fitting && !first[done].is_nil(); ++done)
      table.list[table.list_size++] = first[done];
    machine.charge(done * elc::fuel::kNewKey);
  }
  for (; done < count; ++done) {
    const uint64_t key = instruction.d + done;
    raw_set(machine, table, Value(Tag::kInteger, key), first[done]);
    // So that `#{1, nil, 3}` is 3 in a script, as programs for stock Lua expect.
    if (machine.profile == Profile::kScript) table.note = static_cast<uint32_t>(key);
  }
}

void concat(Machine& machine, const Instruction& instruction) {
  Value* const first = in_frame(machine, instruction.b);
  for (Value* last = last_operand(machine, instruction); last != first;) {
    if (!is_joinable(last[0]) || !is_joinable(last[-1])) {
      const Value handler = either_metamethod(machine, last[-1], last[0], Event::kConcat);
      static const Sequel sequel{finish_concat};
      if (!handler.is_nil()) return wait_for(machine, sequel, {handler, last[-1], last[0]});
      const Value* const culprit = is_joinable(last[-1]) ? last : last - 1;
      fail_on_operand(
          machine, static_cast<uint32_t>(culprit - first),
          fmt::format("attempt to concatenate a {} value", describe_type(machine, *culprit)));
    }
    Value* start = last - 1;
    while (start != first && is_joinable(start[-1])) --start;
    *start = join(machine, start, last + 1);
    for (; last != start; --last) last->tag = Tag::kUnused;
  }
  *in_frame(machine, instruction.a) = *first;
  collect_if_due(machine);
}

/// Leaves the variable's value, its last value or else its limit, and the step.
void for_prepare(Machine& machine, const Instruction& instruction) {
  Value* const loop = in_frame(machine, instruction.a);
  Number start = loop_number(machine, loop[0], "initial value");
  Number limit = loop_number(machine, loop[1], "limit");
  Number step = loop_number(machine, loop[2], "step");
  if (std::is_eq(numbers::compare(step, Number::integer(0))))
    raise_message(machine, "'for' step is zero");
  // In a script a string makes it a loop of floats, whatever it spells. A fold has only values.
  if (machine.profile == Profile::kFold) {
    loop[0] = start;
    loop[2] = step;
  }
  const bool counts = loop[0].is_integer() && loop[2].is_integer();
  if (!counts && machine.profile == Profile::kScript) {
    for (Number* part : {&start, &limit, &step}) *part = as_float(*part);
  }
  if (is_past(start, limit, is_positive(step))) return go_on(machine, true);
  loop[0] = loop[3] = start;
  loop[1] = counts ? Number::integer(last_of(start.bits, limit, step.bits)) : limit;
  loop[2] = step;
  go_on(machine, false);
}

void step_loop(Machine& machine, Value* loop) {
  const Number limit = loop[1].number();
  const Number step = loop[2].number();
  const auto next = numbers::calculate(machine.profile, Operator::kAdd, loop[0].number(), step);
  // A value that has left Q32.32 is past a limit that has not.
  if (!next && !(fits_fraction(loop[0].number()) && fits_fraction(limit))) {
    raise_message(machine, numbers::describe(next.error()));
  }
  const bool goes_on = next && !is_past(*next, limit, is_positive(step));
  if (goes_on) loop[0] = loop[3] = *next;
  go_on(machine, goes_on);
}

void varargs(Machine& machine, const Instruction& instruction) {
  Thread& thread = *machine.thread;
  const Frame& frame = *thread.frame;
  const size_t parameters = frame.base[-1].as<Closure>().prototype->parameters;
  const size_t present = frame.extra - std::min<size_t>(frame.extra, parameters);
  const size_t wanted = instruction.c == elc::kOpen ? present : instruction.c;
  if (instruction.c == elc::kOpen) machine.charge(elc::fuel::of_values(present));
  Value* const first = reserve(machine, in_frame(machine, instruction.a), wanted);
  const Value* const values = frame.base - 1 - present;
  for (size_t i = 0; i < wanted; ++i) first[i] = i < present ? values[i] : Value();
  thread.top = first + wanted;
}

void return_list(Machine& machine, const Instruction& instruction) {
  const Value* const first = in_frame(machine, instruction.a);
  deliver(machine, first, list_size(machine, instruction, first));
}

void tail_call(Machine& machine, const Instruction& instruction) {
  Value* const function = in_frame(machine, instruction.a);
  start_tail_call(machine, function, list_size(machine, instruction, function + 1));
}

void defer(Machine& machine, const Instruction& instruction) {
  const Value value = *in_frame(machine, instruction.a);
  if (value.is_truthy() && metamethod(machine, value, Event::kClose).is_nil())
    fail_to_defer(machine);
  machine.thread->deferred.push_back({value, machine.thread->depth()});
}

void close(Machine& machine, const Instruction&) {
  const Value value = machine.thread->deferred.back().value;
  machine.thread->deferred.pop_back();
  start_closing(machine, value, Value());
}

void close_all(Machine& machine, const Instruction& instruction) {
  Thread& thread = *machine.thread;
  const size_t count = thread.deferred.size();
  if (count > 1 && thread.deferred[count - 2].depth == thread.depth()) --thread.frame->pc;
  close(machine, instruction);
}

void stash(Machine& machine, const Instruction& instruction) {
  Value* const first = in_frame(machine, instruction.a);
  const size_t count = machine.thread->top - first;
  // No program sees this table, so its list may hold nils.
  Table& list = Table::make(machine.heap, count, 0);
  std::uninitialized_copy_n(first, count, list.list);
  list.list_size = static_cast<uint32_t>(count);
  *first = list;
  collect_if_due(machine);
}

void return_stash(Machine& machine, const Instruction& instruction) {
  const auto& list = in_frame(machine, instruction.a)->as<Table>();
  deliver(machine, list.list, list.list_size);
}

}  // namespace arbiter::echolua::vm::slow
