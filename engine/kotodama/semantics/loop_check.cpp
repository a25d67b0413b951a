#include <fmt/core.h>

#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using enum Type::Kind;

/// Into a loop, around it, back, and to its step and its exit.
constexpr uint32_t kEdgesOfLoop = 5;

bool is_call_of(const Expression& node, Expression::Kind kind, std::string_view name) {
  return node.kind == kind && node.text == name;
}

}  // namespace

bool Checker::check_loop(const Statement& loop) {
  if (loop.start != nullptr) check_statement(*loop.start);
  enter_construct(loop, loop.jumps + kEdgesOfLoop);
  if (!loop.values.empty()) expect(*loop.values[0], types_.boolean);
  check_block(loop.blocks[0]);
  if (const Statement* step = loop.step) {
    const Symbol known =
        step->kind == Statement::Kind::kLet ? find_value(step->names[0].text) : Symbol{};
    if (known.kind == Symbol::Kind::kVariable) {
      // A new binding would vanish at once, and the loop would never end.
      const Type* type = analysis_.variables[known.index].type;
      if (step->type != nullptr && resolve(*step->type) != type) {
        mismatch(step->type->span, resolve(*step->type), type->text(), true);
      }
      expect(*step->values[0], type);
      facts(*step).variable = known.index;
      facts(*step).rebinds = true;
      note_assignment(known.index);
    } else {
      check_block({step});
    }
  }
  const bool has_break = leave_construct();
  return has_break || (!loop.values.empty() && facts(*loop.values[0]).number != 1);
}

const Type* Checker::check_iteration(const Statement& loop) {
  Iteration& iteration = facts(loop).iteration;
  const Expression& source = *loop.values[0];
  const bool is_counted = is_call_of(source, Expression::Kind::kCall, "range");
  const bool is_take = is_call_of(source, Expression::Kind::kMethod, "take");
  const bool is_range = is_call_of(source, Expression::Kind::kMethod, "range");
  iteration.most = declared_bound(loop.values.size() > 1 ? loop.values[1] : nullptr);
  if (!is_counted) iteration.map = is_take || is_range ? source.operands[0] : &source;
  const Type* map = is_counted ? nullptr : check_map(*iteration.map);
  if (!is_counted && map == nullptr) return types_.error;
  if (is_counted || is_take || is_range) {
    const size_t count = source.operands.size();
    if (!check_arity(source, is_counted ? 1 : is_take ? 2 : 3, is_range ? 3 : 2)) {
      return types_.error;
    }
    if (!is_take && count > 1) iteration.start = source.operands[count - 2];
    iteration.end = source.operands[count - 1];
    if (iteration.start != nullptr) expect(*iteration.start, types_.integer);
    expect(*iteration.end, types_.integer);
  }
  if (is_counted) {
    if (!iteration.most) return types_.integer;
    return fail(Code::kMapBounds, loop.values[1]->span, "`#[bounded]` is for loops over maps");
  }
  touch_state(*iteration.map, nullptr, false);
  if (iteration.end != nullptr) {
    const int64_t start = is_range ? facts(*iteration.start).number.value_or(0) : 0;
    if (start < 0 || facts(*iteration.end).number.value_or(start) < start) {
      fail(Code::kMapBounds, source.span, "this range is negative, or ends before it starts");
    }
  } else if (!iteration.most) {
    const auto [kind, index] = facts(source).symbol;
    if (kind == Symbol::Kind::kState) iteration.most = analysis_.states[index].max_len;
    if (kind == Symbol::Kind::kVariable) iteration.most = analysis_.variables[index].max_len;
    if (!iteration.most) {
      fail(Code::kUnboundedIteration, source.span, "this loop over a map has no bound",
           "add `.take(n)`, `.range(start, end)` or `#[bounded(n)]`, or declare the map with "
           "`@max_len(n)`");
    }
  }
  return map;
}

void Checker::check_for_in(const Statement& loop) {
  const Type* source = check_iteration(loop);
  const size_t outer_bindings = bindings_.size();
  facts(loop).variable = static_cast<uint32_t>(analysis_.variables.size());
  if (source->is(kInt)) declare_variable({}, source);
  enter_construct(loop, loop.jumps + kEdgesOfLoop);
  if (source->is(kInt)) note_assignment(facts(loop).variable);
  if (!source->is(kError) && loop.names.size() > (source->is(kMap) ? 2 : 1)) {
    source = fail(Code::kArityMismatch, loop.names.back().span,
                  "a loop binds a map's key and value, or one number of a range");
  }
  require_distinct(loop.names);
  for (size_t i = 0; i < loop.names.size(); ++i) {
    declare_variable(loop.names[i], source->is(kMap) ? source->members[i] : source);
  }
  if (source->is(kMap)) {
    const Expression& map = *facts(loop).iteration.map;
    if (map.kind == Expression::Kind::kName) constructs_.back().iterated = facts(map).symbol;
    constructs_.back().key = {Symbol::Kind::kVariable, facts(loop).variable};
  }
  check_block(loop.blocks[0]);
  leave_construct();
  leave_scope(outer_bindings);
}

void Checker::guard_iteration(const Expression& map, const Expression* updated_key, Span span) {
  const Symbol symbol = facts(map).symbol;
  if (symbol.kind == Symbol::Kind::kNone) return;
  bool is_iterated = false;
  for (const Construct& construct : constructs_) {
    if (construct.iterated != symbol) continue;
    if (updated_key != nullptr && facts(*updated_key).symbol == construct.key) return;
    is_iterated = true;
  }
  if (!is_iterated) return;
  fail(Code::kMutationDuringIteration, span,
       fmt::format("this can change the keys of `{}` during a loop over it", map.name.text),
       "only the entry at the loop's own key may be assigned; make other changes after the loop");
}

void Checker::check_jump(const Statement& statement) {
  const bool is_break = statement.kind == Statement::Kind::kBreak;
  for (auto construct = constructs_.rbegin(); construct != constructs_.rend(); ++construct) {
    if (!construct->is_loop) continue;
    construct->has_break |= is_break;
    return;
  }
  fail(is_break ? Code::kBreakOutsideLoop : Code::kContinueOutsideLoop, statement.span,
       fmt::format("`{}` is outside any loop", is_break ? "break" : "continue"));
}

}  // namespace arbiter::kotodama
