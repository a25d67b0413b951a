#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "engine/ivm/format/numeric.h"
#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using enum Type::Kind;

/// Nothing for a division by zero, which is left to trap when it runs.
std::optional<int64_t> apply(Operator op, int64_t a, int64_t b) {
  const auto x = static_cast<uint64_t>(a);
  const auto y = static_cast<uint64_t>(b);
  using enum Operator;
  if ((op == kDivide || op == kRemainder) && b == 0) return std::nullopt;
  // clang-format off
  switch (op) {
    case kMultiply: return x * y;
    case kDivide: return b == -1 ? static_cast<int64_t>(0 - x) : a / b;
    case kRemainder: return b == -1 ? 0 : a % b;
    case kAdd: return x + y;
    case kSubtract: return x - y;
    case kShiftLeft: return x << (y & 63);
    case kShiftRight: return a >> (y & 63);
    case kLess: return a < b;
    case kLessOrEqual: return a <= b;
    case kGreater: return a > b;
    case kGreaterOrEqual: return a >= b;
    case kEqual: return a == b;
    case kNotEqual: return a != b;
    case kBitAnd: case kAnd: return a & b;
    case kBitXor: return a ^ b;
    case kBitOr: case kOr: return a | b;
    case kNot: return a == 0;
    case kComplement: return ~a;
    case kNegate: return 0 - x;
  }
  // clang-format on
  return std::nullopt;
}

bool is_number(const Type* type) {
  return type->is(kInt) || type->is(kNumeric);
}

/// The type in which two numbers meet, or null for two aliases that differ.
const Type* common_number(const Type* a, const Type* b) {
  if (a == b || b->is(kInt)) return a;
  if (a->is(kInt) || a->name.empty()) return b;
  return b->name.empty() ? a : nullptr;
}

}  // namespace

const Type* Checker::check(const Expression& node, const Type* hint) {
  return facts(node).type = infer(node, hint);
}

const Type* Checker::infer(const Expression& node, const Type* hint) {
  using Kind = Expression::Kind;
  switch (node.kind) {
    case Kind::kInteger:
    case Kind::kBoolean:
      facts(node).number = node.number;
      return node.kind == Kind::kInteger ? types_.integer : types_.boolean;
    case Kind::kDecimal: {
      const auto number = ivm::Numeric::parse(node.text);
      if (!number) return fail(Code::kBadLiteral, node.span, number.error().message);
      facts(node).literal = analysis_.intern(ivm::to_tlv(*number));
      return types_.numeric;
    }
    case Kind::kString:
    case Kind::kBytes:
      facts(node).literal = analysis_.intern({ivm::TlvType::kBlob, node.text});
      return node.kind == Kind::kString ? types_.string : types_.blob;
    case Kind::kName: {
      const Type* type = check_name(node, false);
      touch_state(node, nullptr, false);
      return type;
    }
    case Kind::kTuple:
      return check_tuple(node, hint);
    case Kind::kUnary:
      return check_unary(node);
    case Kind::kChain:
      return check_chain(node);
    case Kind::kChoice:
      return check_choice(node, hint);
    case Kind::kMember:
      return check_member(node);
    case Kind::kIndex: {
      const Type* map = check_map(*node.operands[0]);
      expect(*node.operands[1], map == nullptr ? types_.error : map->members[0]);
      touch_state(*node.operands[0], node.operands[1], false);
      return map == nullptr ? types_.error : map->members[1];
    }
    case Kind::kCall:
    case Kind::kMethod:
    case Kind::kMacro:
      return check_call(node, hint);
  }
  return types_.error;
}

void Checker::expect(const Expression& node, const Type* wanted) {
  check(node, wanted);
  convert(node, wanted);
}

void Checker::convert(const Expression& node, const Type* wanted) {
  ExpressionFacts& known = facts(node);
  const Type* found = known.type;
  if (found == wanted || wanted->is(kError)) return;
  if (!is_number(found) || !is_number(wanted)) {
    mismatch(node.span, found, wanted->text(), wanted->is(kPointer));
  } else if (common_number(found, wanted) == nullptr) {
    fail(Code::kTypeMismatch, node.span,
         fmt::format("expected {}, found {}", wanted->text(), found->text()),
         "the numeric aliases do not mix: convert through an `int` binding");
  } else if (found->kind == wanted->kind) {
    known.type = wanted;
  } else if (known.number) {
    if (*known.number < 0) {
      fail(Code::kBadLiteral, node.span, fmt::format("{} cannot be negative", wanted->text()));
    }
    known.literal = analysis_.intern(ivm::to_tlv(ivm::Numeric(*known.number)));
    known.number.reset();
    known.type = wanted;
  } else if (known.literal != nullptr) {
    known.number = ivm::Numeric::decode(known.literal->payload)->to_int();
    if (!known.number) mismatch(node.span, found, "int", false);
    known.literal = nullptr;
    known.type = wanted;
  } else {
    known.converted = wanted;
  }
}

const Type* Checker::mismatch(Span span, const Type* found, std::string_view wanted,
                              bool wants_pointer) {
  if (found->is(kError) || wanted == types_.error->name) return types_.error;
  const std::string message = fmt::format("expected {}, found {}", wanted,
                                          found == types_.unit ? "no value" : found->text());
  if (found->is(kPointer) && !wants_pointer) {
    return fail(Code::kBadPointerUse, span, message,
                "a pointer can only be passed, stored, returned and compared with == and !=");
  }
  return fail(Code::kTypeMismatch, span, message,
              found->is(kString) && wants_pointer
                  ? "make a pointer from text with its constructor, such as name!(\"...\")"
                  : "");
}

const Type* Checker::check_name(const Expression& node, bool may_be_state_map) {
  const Symbol symbol = facts(node).symbol = find_value(node.name.text);
  if (symbol.kind == Symbol::Kind::kVariable) {
    analysis_.variables[symbol.index].is_read = true;
    facts(node).literal = analysis_.variables[symbol.index].literal;
    return analysis_.variables[symbol.index].type;
  }
  if (symbol.kind == Symbol::Kind::kConstant) {
    const ExpressionFacts& definition = analysis_.expressions[symbol.index];
    facts(node).number = definition.number;
    facts(node).literal = definition.literal;
    return definition.type;
  }
  if (symbol.kind == Symbol::Kind::kNone) {
    const bool is_callable = find_global(callables_, node.name.text).kind != Symbol::Kind::kNone ||
                             find_builtin(node.name.text) != nullptr;
    return fail(Code::kUnresolvedName, node.span, fmt::format("unknown name `{}`", node.name.text),
                is_callable            ? "to call it, add parentheses"
                : function_ == nullptr ? "only the constants above can be used here"
                                       : "");
  }
  if (function_ == nullptr) {
    facts(node).symbol = {};
    return fail(Code::kNotConstant, node.span, "state is not known while compiling");
  }
  State& state = analysis_.states[symbol.index];
  state.is_used = true;
  if (may_be_state_map || !state.type->is(kMap)) return state.type;
  return fail(Code::kStateMapAlias, node.span,
              fmt::format("the state map `{}` is not a value", node.name.text),
              "it cannot be bound, passed or replaced: index it or iterate it by its own name");
}

const Type* Checker::check_map(const Expression& node) {
  const Type* type = facts(node).type =
      node.kind == Expression::Kind::kName ? check_name(node, true) : infer(node, nullptr);
  if (type->is(kMap)) return type;
  mismatch(node.span, type, "a map", false);
  return nullptr;
}

const Type* Checker::check_tuple(const Expression& node, const Type* hint) {
  if (node.operands.size() > kMaxTypeParts) return within_limits(nullptr, node.span);
  const bool is_hinted =
      hint != nullptr && hint->is(kTuple) && hint->members.size() == node.operands.size();
  std::vector<const Type*> members;
  for (const Expression* item : node.operands) {
    if (is_hinted) {
      expect(*item, hint->members[members.size()]);
      members.push_back(hint->members[members.size()]);
    } else {
      members.push_back(check(*item));
    }
  }
  return within_limits(types_.compose(kTuple, std::move(members)), node.span);
}

const Type* Checker::check_unary(const Expression& node) {
  const Operator op = node.operators[0];
  const Expression& operand = *node.operands[0];
  const Type* wanted = op == Operator::kNot ? types_.boolean : types_.integer;
  const Type* type = check(operand);
  if (op == Operator::kNegate && type->is(kNumeric)) {
    return fail(Code::kTypeMismatch, node.span, fmt::format("{} cannot be negative", type->text()));
  }
  if (type != wanted) return mismatch(operand.span, type, wanted->text(), false);
  if (const auto number = facts(operand).number) facts(node).number = apply(op, *number, 0);
  return type;
}

const Type* Checker::check_chain(const Expression& node) {
  const Expression& first = *node.operands[0];
  const Type* type = check(first);
  std::optional<int64_t> number = facts(first).number;
  for (size_t i = 0; i < node.operators.size(); ++i) {
    const Operator op = node.operators[i];
    const Expression& right = *node.operands[i + 1];
    if (check(right)->is(kNumeric) && i == 0 && type->is(kInt)) convert(first, facts(right).type);
    type = check_operator(op, type, {first.span.begin, node.operands[i]->span.end}, right);
    const std::optional<int64_t> other = facts(right).number;
    number = number && other && type->is_word() ? apply(op, *number, *other) : std::nullopt;
  }
  facts(node).number = number;
  return type;
}

const Type* Checker::check_operator(Operator op, const Type* left, Span left_span,
                                    const Expression& right) {
  const Type* other = facts(right).type;
  if (left->is(kError) || other->is(kError)) return types_.error;
  const bool is_equality = op == Operator::kEqual || op == Operator::kNotEqual;
  const bool is_order = op >= Operator::kLess && op <= Operator::kGreaterOrEqual;
  const bool takes_numerics = op <= Operator::kSubtract || is_order || is_equality;
  if (takes_numerics && is_number(left) && is_number(other)) {
    const Type* common = common_number(left, other);
    convert(right, common == nullptr ? left : common);
    if (common == nullptr) return types_.error;
    return is_order || is_equality ? types_.boolean : common;
  }
  if (is_equality) {
    if (!left->is_scalar()) {
      return fail(Code::kTypeMismatch, left_span,
                  fmt::format("{} cannot be compared", left->text()),
                  "compare the fields one by one");
    }
    if (left->is(kPointer) && is_number(other)) return mismatch(left_span, left, "a number", false);
    convert(right, left);
    return types_.boolean;
  }
  const bool is_bitwise = op >= Operator::kBitAnd && op <= Operator::kBitOr;
  if (is_bitwise && left->is(kInt) && right.kind == Expression::Kind::kChain && other->is(kBool)) {
    return fail(
        Code::kTypeMismatch, right.span, "expected int, found bool",
        fmt::format("comparisons bind tighter than `{}`: add parentheses", spelling_of(op)));
  }
  const Type* wanted =
      op >= Operator::kAnd || (is_bitwise && left->is(kBool)) ? types_.boolean : types_.integer;
  if (left != wanted && !(takes_numerics && left->is(kNumeric))) {
    return mismatch(left_span, left, wanted->text(), false);
  }
  return other == left ? left : mismatch(right.span, other, left->text(), false);
}

const Type* Checker::check_choice(const Expression& node, const Type* hint) {
  std::vector<const Expression*> arms;
  const Type* type = nullptr;
  for (size_t i = 0; i < node.operands.size(); ++i) {
    const Expression& operand = *node.operands[i];
    if (i % 2 == 0 && i + 1 < node.operands.size()) {
      expect(operand, types_.boolean);
      continue;
    }
    arms.push_back(&operand);
    const Type* found = check(operand, hint != nullptr ? hint : type);
    if (type == nullptr) type = found;
    if (is_number(type) && is_number(found) && common_number(type, found) != nullptr) {
      type = common_number(type, found);
    }
  }
  for (const Expression* arm : arms) convert(*arm, type);
  for (size_t i = 0; i < arms.size(); ++i) {
    const std::optional<int64_t> is_taken =
        i + 1 < arms.size() ? facts(*node.operands[2 * i]).number : 1;
    if (is_taken == 0) continue;
    if (is_taken && facts(*arms[i]).type == type) {
      facts(node).number = facts(*arms[i]).number;
      facts(node).literal = facts(*arms[i]).literal;
    }
    break;
  }
  return type;
}

const Type* Checker::check_member(const Expression& node) {
  const Type* object = check(*node.operands[0]);
  if (!object->is_product()) {
    return mismatch(node.operands[0]->span, object, "a tuple or a struct", false);
  }
  const std::string_view name = node.name.text;
  size_t index = std::ranges::find(object->field_names, name) - object->field_names.begin();
  if (index == object->field_names.size()) {
    const auto parsed = std::from_chars(name.begin(), name.end(), index);
    if (parsed.ec != std::errc() || parsed.ptr != name.end()) index = object->members.size();
  }
  if (index >= object->members.size()) {
    return fail(Code::kUnresolvedName, node.name.span,
                fmt::format("{} has no field {}", object->text(), diagnostics::quote(name)));
  }
  for (size_t i = 0; i < index; ++i) facts(node).first_word += object->members[i]->words;
  return object->members[index];
}

}  // namespace arbiter::kotodama
