#include <algorithm>
#include <random>

#include "tests/engine/kotodama/model.h"

namespace arbiter::kotodama::model {
namespace {

class Generator {
  using enum Node::Kind;
  using enum Type;

 public:
  explicit Generator(uint32_t seed) : random_(seed), has_far_jumps_(seed % 40 == 0) {}

  Program run() {
    for (size_t left = 1 + below(4); left-- > 0;) add_function(left == 0);
    return std::move(program_);
  }

 private:
  struct Variable {
    std::string name;
    Type type;
    bool may_change = true;
  };

  size_t below(size_t bound) { return random_() % bound; }
  bool one_in(size_t odds) { return below(odds) == 0; }
  std::string one_of(std::initializer_list<const char*> all) {
    return all.begin()[below(all.size())];
  }
  Type any_type() { return one_in(2) ? kInt : static_cast<Type>(below(5)); }
  std::string new_name() { return "v" + std::to_string(names_++); }
  static Node number(int64_t value) { return {.kind = kNumber, .number = value}; }
  static Node binary(std::string op, Node left, Node right) {
    return {kBinary, std::move(op), {std::move(left), std::move(right)}};
  }

  /// `p0` bounds a function's calls of itself.
  void add_function(bool is_last) {
    Function& function = program_.emplace_back(Function{{kInt}, is_last ? kInt : any_type()});
    scope_ = {{"si", kInt}, {"sp", kPair}, {"p0", kInt, false}};
    for (size_t left = one_in(3) ? 12 + below(8) : below(4); left > 0; --left) {
      const Type type = is_last || left > 4 ? kInt : any_type();
      scope_.push_back({"p" + std::to_string(function.parameters.size()), type});
      function.parameters.push_back(type);
    }
    may_recurse_ = false;
    Node body{kBlock};
    const Node is_deepest = binary("<=", {kVariable, "p0"}, number(0));
    body.children.push_back({kIf, "", {is_deepest, {kBlock, "", {return_statement()}}}});
    may_recurse_ = one_in(2);
    const size_t crowd = one_in(8) ? 260 : below(6);
    Node sum = number(0);
    for (size_t i = 0; i < crowd; ++i) {
      body.children.push_back(let(kInt, crowd > 6 ? 0 : 2));
      body.children.back().children[0] =
          binary("+", body.children.back().children[0], {kVariable, "p0"});
      sum = binary(i % 2 == 0 ? "+" : "-", std::move(sum), {kVariable, scope_.back().name});
    }
    body.children.push_back(block(3, 3 + below(5)));
    body.children.push_back({kDiscard, "", {{kBuiltin, "info", {std::move(sum)}}}});
    body.children.push_back(return_statement());
    function.body = std::move(body);
  }

  const Variable* variable_of(Type type, bool to_change = false) {
    std::vector<const Variable*> found;
    for (const Variable& each : scope_) {
      if (each.type == type && (each.may_change || !to_change)) found.push_back(&each);
    }
    return found.empty() ? nullptr : found[below(found.size())];
  }

  Node map(bool to_change) {
    const Variable* local = variable_of(kMap);
    if (local != nullptr && one_in(2)) return {kVariable, local->name};
    return {kVariable, (to_change && iterations_ > 0) || one_in(2) ? "sn" : "sm"};
  }

  /// Few, so that they meet, and not in the order of their bytes.
  Node key(size_t depth) {
    return binary("*", binary("%", expression(kInt, depth), number(3)), number(128));
  }

  Node call(size_t index, size_t depth) {
    const bool is_self = index + 1 == program_.size();
    Node result{kCall,
                "",
                {is_self ? binary("-", {kVariable, "p0"}, number(1)) : number(1 + one_in(3))},
                static_cast<int64_t>(index)};
    const std::vector<Type>& parameters = program_[index].parameters;
    for (size_t i = 1; i < parameters.size(); ++i) {
      result.children.push_back(expression(parameters[i], parameters.size() > 4 ? 0 : depth));
    }
    return result;
  }

  Node leaf(Type type) {
    const Variable* variable = variable_of(type);
    if (variable != nullptr && !one_in(5)) return {kVariable, variable->name};
    if (type == kBool) return binary("<", leaf(kInt), leaf(kInt));
    if (type != kInt) return build(type, 0);
    const auto bits = static_cast<int64_t>(random_());
    return number(one_in(3) ? bits >> below(64) : one_in(2) ? bits % 4 : bits % 140);
  }

  Node build(Type type, size_t depth) {
    if (type == kMap) return {kBuiltin, "Map::new"};
    Node result{kBuild, type == kPair ? "Pair" : "Wide"};
    for (size_t left = type == kPair ? 2 : kWideFields; left > 0; --left) {
      result.children.push_back(expression(kInt, type == kPair ? depth : 0));
    }
    return result;
  }

  Node expression(Type type, size_t depth) {
    if (depth-- == 0 || one_in(6)) return leaf(type);
    const size_t callee = below(program_.size());
    const bool may_call = may_recurse_ || callee + 1 < program_.size();
    if (may_call && program_[callee].result == type && one_in(5)) return call(callee, depth);
    if (one_in(10)) {
      return {kChoice,
              "",
              {expression(kBool, depth), expression(type, depth), expression(type, depth)}};
    }
    return type == kInt ? integer(depth) : type == kBool ? boolean(depth) : build(type, depth);
  }

  Node integer(size_t depth) {
    switch (below(14)) {
      case 0:
        return {kUnary, one_of({"-", "~"}), {expression(kInt, depth)}};
      case 1:
        return {kField, "", {expression(kPair, depth)}, static_cast<int64_t>(below(2))};
      case 2:
        return {kField, "", {expression(kWide, depth)}, static_cast<int64_t>(below(kWideFields))};
      case 3:
        return {kIndex, "", {map(false), key(depth)}};
      case 4:
        return {
            kBuiltin, one_of({"min", "max"}), {expression(kInt, depth), expression(kInt, depth)}};
      case 5:
        return {kBuiltin,
                one_of({"get_or_default", "get_or_insert_default"}),
                {map(true), key(depth), leaf(kInt)}};
      case 6: {
        Node divisor = expression(kInt, depth);
        if (!one_in(30)) divisor = binary("|", std::move(divisor), number(1));
        return binary(one_of({"/", "%"}), expression(kInt, depth), std::move(divisor));
      }
      default:
        return {kBinary,
                one_of({"+", "+", "-", "-", "*", "&", "|", "^", "<<", ">>"}),
                {expression(kInt, depth), expression(kInt, depth)}};
    }
  }

  Node boolean(size_t depth) {
    if (one_in(8)) return {kUnary, "!", {expression(kBool, depth)}};
    if (one_in(8)) return {kBuiltin, "contains", {map(false), key(depth)}};
    if (one_in(3)) {
      return {kBinary,
              one_of({"&&", "||", "&&", "||", "==", "!=", "&", "^"}),
              {expression(kBool, depth), expression(kBool, depth)}};
    }
    return {kBinary,
            one_of({"<", "<=", ">", ">=", "==", "!="}),
            {expression(kInt, depth), expression(kInt, depth)}};
  }

  Node let(Type type, size_t depth) {
    Node result{kLet, new_name(), {expression(type, depth)}};
    scope_.push_back({result.text, type});
    return result;
  }

  Node return_statement() {
    const bool is_tail_call = may_recurse_ && one_in(2);
    return {kReturn,
            "",
            {is_tail_call ? call(program_.size() - 1, 1) : expression(program_.back().result, 2)}};
  }

  Node block(size_t depth, size_t statements) {
    const size_t outer = scope_.size();
    Node result{kBlock};
    while (statements-- > 0) result.children.push_back(statement(depth));
    if (depth < 3 && one_in(has_far_jumps_ ? 3 : 12)) {
      const Node target{kVariable, variable_of(kInt, true)->name};
      const size_t count = std::exchange(has_far_jumps_, false) ? 2000 : 12;
      for (size_t i = 0; i < count; ++i) {
        result.children.push_back(
            {kAssign, "*", {target, number(static_cast<int64_t>(random_() | 1))}});
      }
    }
    if (depth < 3 && one_in(5)) {
      result.children.push_back(loops_ == 0 || one_in(4) ? return_statement()
                                                         : Node{one_in(2) ? kBreak : kContinue});
    }
    scope_.resize(outer);
    return result;
  }

  Node statement(size_t depth) {
    switch (below(depth == 0 ? 9 : 14)) {
      case 0:
        return let(any_type(), 3);
      case 1: {
        Node result{kUnpack, new_name(), {expression(kPair, 2)}};
        for (const char* part : {"a", "b"}) scope_.push_back({result.text + part, kInt});
        return result;
      }
      case 2:
        if (one_in(4)) return {kDiscard, "", {{kBuiltin, "remove", {map(true), key(1)}}}};
        return {
            kAssign, one_of({"", "+"}), {{kIndex, "", {map(true), key(1)}}, expression(kInt, 2)}};
      case 3:
        if (one_in(20)) return {kDiscard, "", {{kBuiltin, "assert", {expression(kBool, 2)}}}};
        return {kDiscard, "", {{kBuiltin, "info", {expression(kInt, 3)}}}};
      case 9:
      case 10:
        return branches(depth - 1);
      case 11:
      case 12:
      case 13:
        return loop(depth - 1);
      default:
        return assignment();
    }
  }

  Node assignment() {
    const Variable* variable = variable_of(any_type(), true);
    if (variable == nullptr) variable = variable_of(kInt, true);
    return {kAssign,
            variable->type == kInt ? one_of({"", "", "+", "-", "^", "<<"}) : "",
            {{kVariable, variable->name}, expression(variable->type, below(4))}};
  }

  /// With very many arms, the compiler keeps what they assign in the frame.
  Node branches(size_t depth) {
    Node result{kIf};
    const bool has_many = one_in(25);
    for (size_t arms = has_many ? 50 : 1 + below(2); arms > 0; --arms) {
      result.children.push_back(expression(kBool, has_many ? 1 : 3));
      result.children.push_back(has_many ? block(0, 1) : block(depth, below(4)));
    }
    if (one_in(2)) result.children.push_back(block(depth, below(3)));
    return result;
  }

  Node loop(size_t depth) {
    const size_t outer = scope_.size();
    const auto few = [this] {
      return one_in(2) ? number(3) : binary("&", expression(kInt, 1), number(3));
    };
    Node result{one_in(2) ? kFor : one_in(2) ? kRange : kEach, new_name()};
    if (result.kind == kEach) {
      result.children = {{kVariable, "sm"}, number(one_in(3)), few()};
      for (const char* part : {"a", "b"}) scope_.push_back({result.text + part, kInt});
    } else if (result.kind == kRange) {
      result.children = {number(one_in(2) ? 0 : -1), few()};
      scope_.push_back({result.text, kInt});
    } else {
      scope_.push_back({result.text, kInt, false});
      result.children = {binary("<", {kVariable, result.text}, few())};
      if (one_in(4)) result.children[0] = binary("&&", result.children[0], expression(kBool, 2));
    }
    ++loops_;
    iterations_ += result.kind == kEach;
    result.children.push_back(block(depth, 1 + below(4)));
    iterations_ -= result.kind == kEach;
    --loops_;
    // A `for` leaves its counter in scope.
    scope_.resize(outer + (result.kind == kFor));
    return result;
  }

  std::mt19937_64 random_;
  bool has_far_jumps_;
  Program program_;
  std::vector<Variable> scope_;
  size_t names_ = 0;
  size_t loops_ = 0;
  size_t iterations_ = 0;  ///< Loops over `sm`.
  bool may_recurse_ = false;
};

}  // namespace

Program generate(uint32_t seed) {
  return Generator(seed).run();
}

}  // namespace arbiter::kotodama::model
