#include "engine/kotodama/lowering/lowerer.h"

namespace arbiter::kotodama {

using ivm::Opcode;
using ivm::Syscall;

void Lowerer::lower_loop(const Statement& statement) {
  if (statement.start != nullptr) lower_statement(*statement.start);
  if (!code_.is_reachable()) return;
  const auto test = [&](Label& if_true, Label& if_false) {
    if (statement.values.empty()) return code_.jump(if_true);
    branch_on(*statement.values[0], if_true, if_false);
  };
  const auto step = [&] {
    if (statement.step != nullptr) lower_statement(*statement.step);
  };
  lower_tested_loop(statement, test, {}, step);
}

void Lowerer::lower_range_loop(const Statement& statement) {
  const StatementFacts& facts = analysis_.of(statement);
  const uint32_t counter = facts.variable;
  const Expression* start = facts.iteration.start;
  declare(counter, {start == nullptr ? code_.number(0) : word_of(*start)});
  const Value end = word_of(*facts.iteration.end);
  const auto count = [&] { return read_variable(counter, 0, 1)[0]; };
  lower_tested_loop(
      statement,
      [&](Label& if_true, Label& if_false) {
        code_.branch(Opcode::kBlt, count(), end, if_true, if_false);
      },
      [&] { declare(counter + 1, {count()}); },
      [&] { assign(counter, {code_.binary(Opcode::kAdd, count(), code_.number(1))}); });
}

/// The test is made before the loop and again at its end, so that a turn takes one branch.
void Lowerer::lower_tested_loop(const Statement& statement, const Test& test,
                                const std::function<void()>& start_turn,
                                const std::function<void()>& step) {
  Loop loop{&statement};
  Label goes_on;
  Label stops;
  test(goes_on, stops);
  code_.place(stops);
  code_.jump(loop.done, carried(statement));
  code_.place(goes_on);
  if (code_.is_reachable()) {
    Values values = carried(statement);
    const uint32_t header = code_.begin_loop(values, true);
    resume(statement, values);
    if (start_turn) start_turn();
    lower_body(loop);
    step();
    test(goes_on, stops);
    code_.place(goes_on);
    code_.repeat(header, carried(statement));
    code_.end_loop(header);
    code_.place(stops);
  }
  join(statement, loop.done);
}

void Lowerer::lower_body(Loop& loop) {
  loops_.push_back(&loop);
  lower_block(loop.statement->blocks[0]);
  loops_.pop_back();
  join(*loop.statement, loop.next);
}

void Lowerer::lower_map_loop(const Statement& statement) {
  const Iteration& iteration = analysis_.of(statement).iteration;
  Loop loop{.statement = &statement, .map = map_at(*iteration.map)};
  const Value zero = code_.number(0);
  const Value start = iteration.start == nullptr ? zero : word_of(*iteration.start);
  Value most = code_.number(iteration.most.value_or(0));
  if (iteration.end != nullptr) {
    const Value end = word_of(*iteration.end);
    const Value is_valid =
        code_.binary(Opcode::kAnd, apply_to_words(Operator::kLessOrEqual, zero, start),
                     apply_to_words(Operator::kLessOrEqual, start, end));
    require(is_valid, ivm::TrapCode::kAssert,
            "a loop's range is negative, or ends before it starts");
    const Value length = code_.binary(Opcode::kSub, end, start);
    most = iteration.most ? code_.binary(Opcode::kMin, most, length) : length;
  }
  if (!code_.is_reachable()) return;
  if (loop.map->state != nullptr) {
    iterate_state(loop, start, most);
  } else {
    iterate_memory(loop, start, most);
  }
  join(statement, loop.done);
  end_iteration(loop);
}

void Lowerer::iterate_state(Loop& loop, Value start, Value most) {
  const Statement& statement = *loop.statement;
  const MapPlace& map = *loop.map;
  loop.cursor = ask(Syscall::kIterBegin, {map.pointer, start, most, key_type_of(map)});
  Values values = carried(statement);
  const uint32_t header = code_.begin_loop(values, true);
  resume(statement, values);
  const Values entry = code_.syscall(Syscall::kIterNext, {loop.cursor}, 3);
  Label found;
  Label exhausted;
  branch_on(entry[0], found, exhausted);
  code_.place(exhausted);
  code_.jump(loop.done, values);
  code_.place(found);
  const uint32_t key = analysis_.of(statement).variable;
  declare(key, {entry[1]});
  if (statement.names.size() > 1) declare(key + 1, {decode(map.value, entry[2])});
  lower_body(loop);
  code_.repeat(header, carried(statement));
  code_.end_loop(header);
}

/// There is at most one pair, so the body runs at most once.
void Lowerer::iterate_memory(Loop& loop, Value start, Value most) {
  const Statement& statement = *loop.statement;
  const MapPlace& map = *loop.map;
  const Value zero = code_.number(0);
  loop.cursor = held_key(map);
  const Value covers_first = code_.binary(Opcode::kAnd, code_.binary(Opcode::kSeq, start, zero),
                                          code_.binary(Opcode::kSne, most, zero));
  Label found;
  Label exhausted;
  branch_on(code_.binary(Opcode::kAnd, covers_first, holds_pair(map, loop.cursor)), found,
            exhausted);
  code_.place(exhausted);
  code_.jump(loop.done, carried(statement));
  code_.place(found);
  const uint32_t key = analysis_.of(statement).variable;
  declare(key, {loop.cursor});
  if (statement.names.size() > 1) declare(key + 1, {held_value(map)});
  lower_body(loop);
}

void Lowerer::end_iteration(const Loop& loop) {
  if (!loop.map) return;
  if (loop.map->state != nullptr) {
    code_.syscall(Syscall::kIterEnd, {loop.cursor}, 0);
    return;
  }
  require(equal(loop.map->key, held_key(*loop.map), loop.cursor), ivm::TrapCode::kIterMutation,
          "a map's key changed in a loop over it");
}

}  // namespace arbiter::kotodama
