#include "engine/kappa/parser.h"

#include <fmt/core.h>

#include "engine/codec/text.h"
#include "engine/kappa/expression_parser.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

constexpr std::string_view kRuleHelp = "write `rule Name { guard: ... effects: ... }`";
constexpr std::string_view kEffectHelp =
    "write `admit`, `deny \"why\"`, or effects such as `stake.freeze(caller, 10)`";

class ModuleParser {
 public:
  ModuleParser(std::string_view source, Report& report) : in_(source, report), report_(report) {}

  Module parse() {
    while (!in_.at_end()) {
      try {
        declaration();
      } catch (const SyntaxError&) {
        while (!at_declaration()) in_.advance();
      }
    }
    if (module_.rules.size() > kMaxRules) {
      report_.error(module_.rules[kMaxRules].name_span, "there are too many rules",
                    fmt::format("the limit is {}", kMaxRules));
      module_.rules.resize(kMaxRules);
    }
    return std::move(module_);
  }

 private:
  bool at_declaration() const {
    if (in_.at_end()) return true;
    if (in_.peek(1).kind != Token::Kind::kName) return false;
    return ((in_.at("rule") || in_.at("forbid")) && in_.at("{", 2)) ||
           ((in_.at("const") || in_.at("curve")) && in_.at("=", 2));
  }
  bool at_effects() const { return in_.at("effects") && in_.at(":", 1); }
  bool at_rule_end() const { return in_.at("}") || at_declaration(); }

  const Token& name(std::string_view help) {
    if (in_.peek().kind != Token::Kind::kName) in_.fail("a name", help);
    return in_.advance();
  }

  void declaration() {
    if (in_.at("rule") || in_.at("forbid")) return rule();
    if (in_.at("const") || in_.at("curve")) return constant();
    in_.fail("`rule`, `forbid`, `const` or `curve`", kRuleHelp);
  }

  void constant() {
    const bool is_curve = in_.advance().text == "curve";
    const std::string_view help =
        is_curve ? "write `curve name = [(0, 0), (100, 50)]`" : "write `const name = 3`";
    const Token& token = name(help);
    // Declared even if its value is faulty, so that its uses are not taken for fields.
    module_.declarations.push_back({std::string(token.text), token.span, is_curve});
    in_.expect("=", help);
    module_.declarations.back().value = is_curve ? points(help) : in_.expression();
  }

  Expr points(std::string_view help) {
    Expr list{.kind = Expr::Kind::kList, .span = in_.peek().span};
    in_.expect("[", help);
    while (!in_.take("]")) {
      Expr point{.kind = Expr::Kind::kList, .span = in_.peek().span};
      for (const std::string_view before : {"(", ","}) {
        in_.expect(before, help);
        point.operands.push_back(in_.expression());
      }
      in_.expect(")", help);
      list.operands.push_back(std::move(point));
      if (!in_.at("]")) in_.expect(",", help);
    }
    return list;
  }

  void rule() {
    const size_t faults = in_.faults();
    const bool is_ban = in_.advance().text == "forbid";
    const Token& token = name(kRuleHelp);
    if (token.text.front() < 'A' || token.text.front() > 'Z') {
      report_.error(token.span, "a rule's name must start with a capital letter",
                    "write it like `AcceptCommitment`");
    }
    Rule& rule =
        module_.rules.emplace_back(Rule{std::string(token.text), token.span, is_ban, true});
    in_.expect("{", kRuleHelp);
    guard(rule);
    if (in_.faults() > faults && !at_effects()) throw SyntaxError();
    in_.expect("effects", kRuleHelp);
    in_.expect(":", kRuleHelp);
    effects(rule);
    in_.expect("}", "close the rule with `}`");
    rule.broken = in_.faults() > faults;
  }

  void guard(Rule& rule) {
    for (bool first = true;; first = false) {
      try {
        if (first) {
          in_.expect("guard", kRuleHelp);
          in_.expect(":", kRuleHelp);
        }
        add_terms(rule, in_.expression());
        if (at_effects()) return;
        in_.fail("`and` or `effects:`", "join a guard's terms with `and`, then list the effects");
      } catch (const SyntaxError&) {
        while (!in_.at_logical("and") && !at_effects() && !at_rule_end()) in_.advance();
        if (!in_.at_logical("and")) return;
        in_.advance();
      }
    }
  }

  static void add_terms(Rule& rule, Expr guard) {
    if (guard.kind != Expr::Kind::kAnd || guard.parenthesised) {
      return rule.terms.push_back(std::move(guard));
    }
    for (Expr& term : guard.operands) rule.terms.push_back(std::move(term));
  }

  void effects(Rule& rule) {
    std::optional<Span> verdict;
    size_t count = 0;
    do {
      const Token* first = &in_.peek();
      try {
        if (in_.at("admit") || in_.at("deny")) verdict = first->span;
        effect(rule);
        ++count;
      } catch (const SyntaxError&) {
        if (&in_.peek() == first && !at_rule_end()) in_.advance();
        while (!(in_.peek().starts_line && in_.at(".", 1)) && !at_rule_end()) in_.advance();
      }
    } while (!at_rule_end());
    if (verdict && count > 1) {
      report_.error(*verdict, "`admit` and `deny` must be a rule's only effect",
                    "a rule with other effects admits; a denial changes nothing");
    }
    if (count > kMaxEffects) {
      report_.error(rule.name_span, "this rule has too many effects",
                    fmt::format("the limit is {}", kMaxEffects));
    }
  }

  void effect(Rule& rule) {
    if (in_.take("admit")) return;
    if (in_.take("deny")) {
      if (at_rule_end()) in_.fail("a reason", "write `deny \"why\"`");
      rule.denial = in_.primary();
      return;
    }
    if (in_.peek().kind != Token::Kind::kName || !(in_.at(".", 1) || in_.at("(", 1))) {
      in_.fail("an effect", kEffectHelp);
    }
    Expr call = in_.primary();
    if (call.kind != Expr::Kind::kCall) in_.fail("`(`", kEffectHelp);
    rule.effects.push_back(std::move(call));
  }

  ExpressionParser in_;
  Report& report_;
  Module module_;
};

}  // namespace

bool check_source(std::string_view source, size_t max_bytes, Report& report) {
  if (source.size() > max_bytes) {
    report.error({}, fmt::format("the text has {} bytes", source.size()),
                 fmt::format("the limit is {}", max_bytes));
    return false;
  }
  const std::optional<size_t> invalid = codec::find_invalid_utf8(source);
  if (invalid) {
    const auto offset = static_cast<uint32_t>(*invalid);
    report.error({offset, offset + 1}, "this byte is not UTF-8", "save the file as UTF-8");
  }
  return !invalid;
}

Module parse_module(std::string_view source, Report& report) {
  return ModuleParser(source, report).parse();
}

Expr parse_expression(std::string_view source, Report& report) {
  ExpressionParser in(source, report);
  try {
    Expr expr = in.expression();
    if (!in.at_end()) in.fail("the end of the expression", "join parts with an operator");
    return expr;
  } catch (const SyntaxError&) {
    return {};
  }
}

}  // namespace arbiter::kappa
