#include "tests/engine/kappa/reference.h"

#include <algorithm>

#include "engine/codec/cbor.h"
#include "engine/kappa/state_calls.h"

namespace arbiter::kappa::reference {
namespace {

using codec::List;
using codec::Value;
using Kind = Expr::Kind;
using Wide = __int128_t;

void need(bool condition, Reason otherwise) {
  if (!condition) throw Fault{otherwise};
}

Wide integer(const Value& value) {
  need(value.integer() != nullptr, Reason::kTypeMismatch);
  return *value.integer();
}

Value checked(Wide number) {
  need(number >= INT64_MIN && number <= INT64_MAX, Reason::kArithmeticError);
  return static_cast<int64_t>(number);
}

Wide floored(Wide a, Wide b) {
  need(b != 0, Reason::kArithmeticError);
  return (a - (a % b + b) % b) / b;
}

Value text(const Value& value) {
  if (value.decimal() && value.decimal()->text.find_first_of(".eE") == std::string::npos)
    return value.decimal()->text;
  return value.text() ? value : std::to_string(static_cast<int64_t>(integer(value)));
}

bool equal(const Value& a, const Value& b) {
  need(type_of(a) == type_of(b) && type_of(a) != Type::kOther, Reason::kTypeMismatch);
  return a == b;
}

bool like(std::string_view subject, std::string_view pattern) {
  if (pattern.empty()) return subject.empty();
  if (pattern[0] == '*' && like(subject, pattern.substr(1))) return true;
  if (subject.empty()) return false;
  if (pattern[0] == '*') return like(subject.substr(1), pattern);
  return subject[0] == pattern[0] && like(subject.substr(1), pattern.substr(1));
}

Value binary(std::string_view op, const Value& left, const Value& right) {
  if (op == "==" || op == "!=") return equal(left, right) == (op == "==");
  const Wide a = integer(left);
  const Wide b = integer(right);
  if (op[0] == '<') return a < b || (op == "<=" && a == b);
  if (op[0] == '>') return a > b || (op == ">=" && a == b);
  if (op == "+") return checked(a + b);
  if (op == "-") return checked(a - b);
  if (op == "*") return checked(a * b);
  return checked(op == "/" ? floored(a, b) : a - floored(a, b) * b);
}

std::vector<Operand> operands(const List& values) {
  std::vector<Operand> found;
  for (const Value& value : values) found.push_back(Operand::of(value));
  return found;
}

struct Walker {
  const Inputs& inputs;
  const Context& context;
  const state::View& state;
  Wide ops = 0;
  int depth = 0;

  void charge(Wide count) { need((ops += count) <= 10'000, Reason::kBudgetIntegerOps); }

  bool holds(const Expr& expr) {
    const Value result = value(expr);
    return result.boolean() ? *result.boolean() : integer(result) != 0;
  }

  Value field(const Expr& expr) const {
    Value found = inputs.event;
    for (const std::string& name : expr.path) {
      found = found.map() && found.map()->find(name) ? Value(*found.map()->find(name)) : Value();
    }
    return found.is_null() && expr.is_event_type() ? "" : found;
  }

  Value value(const Expr& expr) {
    const std::vector<Expr>& parts = expr.operands;
    const auto is_true = [&](const Expr& part) { return holds(part); };
    switch (expr.kind) {
      case Kind::kConstant:
        return *expr.value;
      case Kind::kField:
        need(!field(expr).is_null(), Reason::kMissingInput);
        return field(expr);
      case Kind::kCaller:
        return inputs.caller;
      case Kind::kTool:
        return inputs.tool;
      case Kind::kMode:
        return context.mode;
      case Kind::kNow:
        return context.now_ms;
      case Kind::kEpoch:
        return context.epoch;
      case Kind::kHas:
        return !field(parts[0]).is_null();
      case Kind::kNot:
        return !holds(parts[0]);
      case Kind::kAnd:
        return std::all_of(parts.begin(), parts.end(), is_true);
      case Kind::kOr:
        return std::any_of(parts.begin(), parts.end(), is_true);
      case Kind::kIf:
        return value(parts[holds(parts[0]) ? 1 : 2]);
      case Kind::kCall:
        return call(expr);
      default:
        return operation(expr, value(parts[0]));
    }
  }

  Value operation(const Expr& expr, Value left) {
    const std::vector<Expr>& parts = expr.operands;
    if (expr.kind == Kind::kIn) return member(left, parts[1]);
    for (size_t i = 0; i < expr.ops.size(); ++i) {
      const Value right = value(parts[i + 1]);
      charge(1);
      left = binary(symbol_of(expr.ops[i]), left, right);
    }
    if (!expr.ops.empty()) return left;
    charge(1);
    if (expr.kind == Kind::kNegate) return checked(-integer(left));
    if (expr.kind == Kind::kAsText) return text(left);
    if (expr.kind == Kind::kLike) {
      need(left.text() != nullptr, Reason::kTypeMismatch);
      charge(left.text()->size() / 64);
      return like(*left.text(), *parts[1].value->text());
    }
    const auto scaled = codec::scale_number(
        left.decimal() ? left.decimal()->text : codec::to_json(checked(integer(left))),
        static_cast<int>(integer(*parts[1].value)));
    need(scaled.has_value(), Reason::kArithmeticError);
    return scaled->floor;
  }

  bool member(const Value& subject, const Expr& list) {
    bool found = false;
    for (const Expr& item : list.operands) found = equal(subject, value(item)) || found;
    const Value items = list.kind == Kind::kList ? List() : value(list);
    charge(1);
    need(items.list() != nullptr, Reason::kTypeMismatch);
    if (list.kind == Kind::kField) charge(items.list()->size());
    for (const Value& item : *items.list()) found = equal(subject, item) || found;
    return found;
  }

  List arguments(const Expr& expr) {
    need(expr.operands.size() <= 8, Reason::kBudgetArgCount);
    List values;
    for (const Expr& argument : expr.operands) values.push_back(value(argument));
    charge(1);
    for (size_t i = 0; i < values.size(); ++i) {
      const Parameter::Takes takes = expr.signature->parameter(i, values.size()).takes;
      if (takes == Parameter::Takes::kName) {
        values[i] = text(values[i]);
      } else if (takes == Parameter::Takes::kInteger || !values[i].text()) {
        integer(values[i]);
      }
    }
    return values;
  }

  Value call(const Expr& expr) {
    need(++depth <= 16, Reason::kBudgetCallDepth);
    const List values = arguments(expr);
    --depth;
    if (expr.signature->role == Signature::Role::kBuiltIn)
      return checked(built_in(expr.signature->name, values));
    const auto result = run_query(expr.signature->callee, operands(values), context, state);
    if (!result) throw result.error();
    return *result;
  }

  Wide built_in(std::string_view name, const List& values) {
    Wide x = integer(values[0]);
    const Wide y = integer(values.back());
    if (name == "abs") return x < 0 ? -x : x;
    if (name == "bps_mul") return floored(x * y, 10'000);
    if (name == "bps_div") return floored(x * 10'000, y);
    if (name == "diminishing") {
      need(x >= 0 && y > 0, Reason::kArithmeticError);
      return x * y / (x + y);
    }
    if (name == "decay") {
      const Wide rate = integer(values[1]);
      need(rate >= 0 && rate <= 10'000 && y >= 0, Reason::kArithmeticError);
      charge(y);
      for (Wide i = 0; i < y; ++i) x = floored(x * (10'000 - rate), 10'000);
      return x;
    }
    if (name == "log2") {
      need(x >= 1, Reason::kArithmeticError);
      return x == 1 ? 0 : 1 + built_in(name, {checked(x / 2)});
    }
    if (name == "sqrt") {
      need(x >= 0, Reason::kArithmeticError);
      Wide root = x;
      while (root * root > x) root = (root + x / root) / 2;
      return root;
    }
    for (const Value& one : values)
      x = name == "max" ? std::max(x, integer(one)) : std::min(x, integer(one));
    return x;
  }
};

/// Nothing when the guard is false.
std::optional<Decision> try_rule(const Rule& rule, Walker walker, state::Overlay& state) {
  for (const Expr& term : rule.terms) {
    if (!walker.holds(term)) return std::nullopt;
  }
  if (rule.denial) return Decision{Reason::kRuleRejected, rule.name, *rule.denial->value->text()};
  List log;
  for (const Expr& effect : rule.effects) log.emplace_back(walker.arguments(effect));
  for (size_t i = 0; i < log.size(); ++i) {
    const Signature& effect = *rule.effects[i].signature;
    List& values = *log[i].list();
    const auto fault = apply_effect(effect.callee, operands(values), walker.context, state);
    if (fault) throw *fault;
    values.insert(values.begin(), effect.name);
  }
  Decision decision{.rule = rule.name};
  if (!log.empty()) codec::CborWriter(decision.effects).value(log);
  return decision;
}

}  // namespace

Decision decide(const Module& module, const Inputs& inputs, const Context& context,
                state::Overlay& state) {
  std::map<std::pair<int64_t, size_t>, const Rule*> in_order;
  for (const Rule& rule : module.rules) {
    in_order.insert({{rule.is_ban ? INT64_MIN : -std::ssize(rule.terms), in_order.size()}, &rule});
  }
  const auto start = state.checkpoint();
  for (const auto& [rank, rule] : in_order) {
    try {
      if (const auto decision = try_rule(*rule, {inputs, context, state}, state)) return *decision;
    } catch (const Fault& fault) {
      state.rollback(start);
      return {fault.reason, rule->name};
    }
  }
  return {Reason::kNoRuleMatched};
}

std::optional<Value> evaluate(const Expr& expr, const Inputs& inputs, const Context& context,
                              const state::View& state) {
  try {
    return Walker{inputs, context, state}.value(expr);
  } catch (const Fault&) {
    return std::nullopt;
  }
}

}  // namespace arbiter::kappa::reference
