#include <algorithm>

#include "cli/cases/steps.h"
#include "engine/kappa/lexer.h"
#include "engine/kappa/machine.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/printer.h"
#include "engine/kappa/query.h"
#include "engine/kappa/resolver.h"
#include "engine/state/memory_state.h"

namespace arbiter::cli::cases {
namespace {

using kappa::Expr;

bool is_query(const Expr& expr) {
  return expr.signature != nullptr && expr.signature->role == kappa::Signature::Role::kQuery;
}

/// With no request to read, `caller` would silently be "".
Result<Expr> read_expression(const LineScanner& in, std::string_view text) {
  kappa::Report report;
  Expr expr;
  if (kappa::check_source(text, kappa::kMaxQueryBytes, report)) {
    expr = kappa::parse_expression(text, report);
    kappa::resolve_query(expr, report);
  }
  kappa::for_each_part(expr, [&](const Expr& part) {
    if (part.kind < Expr::Kind::kField || part.kind > Expr::Kind::kTool) return;
    report.error(part.span, "a case cannot read the request, or the rules' constants",
                 "write the value itself, with a string in double quotes");
  });
  if (report.error_count() > 0) return in.error_within(text, report.take());
  return expr;
}

Result<codec::Value> constant_value(const LineScanner& in, std::string_view text,
                                    const Expr& expr) {
  const std::string_view part = text.substr(expr.span.begin, expr.span.end - expr.span.begin);
  if (kappa::varies(expr)) return in.error_at(part, "this is not a constant");
  const codec::Map event;
  const kappa::DecayRates decay;
  auto value =
      kappa::Machine({.event = event}, {.decay = decay}, state::MemoryState()).evaluate(expr);
  if (!value) return in.error_at(part, value.error().detail);
  return *std::move(value);
}

/// A name becomes a string, as it is in a decision.
Result<codec::List> read_arguments(const LineScanner& in, std::string_view text, const Expr& call) {
  codec::List arguments;
  for (const Expr& operand : call.operands) {
    ARBITER_ASSIGN(codec::Value value, constant_value(in, text, operand));
    const kappa::Parameter& parameter =
        call.signature->parameter(arguments.size(), call.operands.size());
    if (parameter.takes == kappa::Parameter::Takes::kName && value.integer() != nullptr) {
      value = std::to_string(*value.integer());
    }
    if (value.boolean() != nullptr ||
        (parameter.takes == kappa::Parameter::Takes::kInteger && value.integer() == nullptr)) {
      return in.error_at(text, fmt::format("{} cannot be {}", parameter.name, value.type_name()));
    }
    arguments.push_back(std::move(value));
  }
  return arguments;
}

Result<Action> read_effects(LineScanner& in) {
  ExpectEffects expected;
  if (in.take_word("none")) return Action(expected);
  const std::string_view text = in.rest_of_line();
  // Read as a rule's effects, so that they are written and checked alike.
  constexpr std::string_view kHead = "rule R { guard: true effects: ";
  kappa::Report report;
  const std::string source = fmt::format("{}{} }}", kHead, text);
  kappa::Module module;
  if (kappa::check_source(source, kappa::kMaxSourceBytes, report)) {
    module = kappa::parse_module(source, report);
    kappa::resolve(module, report);
  }
  if (report.error_count() > 0) {
    const diagnostics::Diagnostic first = report.take().front();
    return in.error_at(text, first.message, first.help);
  }
  if (module.rules.size() != 1 || module.rules[0].effects.empty()) {
    return in.error_at(text, "expected `none`, or effects as a rule writes them");
  }
  for (Expr& effect : module.rules[0].effects) {
    for (Expr& operand : effect.operands) {
      operand.span.begin -= static_cast<uint32_t>(kHead.size());
      operand.span.end -= static_cast<uint32_t>(kHead.size());
    }
    ARBITER_ASSIGN(codec::List parts, read_arguments(in, text, effect));
    parts.emplace(parts.begin(), effect.signature->name);
    expected.effects.emplace_back(std::move(parts));
  }
  return Action(std::move(expected));
}

Result<Action> read_outcome(LineScanner& in, bool admitted) {
  ExpectOutcome expected{.admitted = admitted};
  if (in.take_word("by")) {
    const std::string_view rule = in.word("(\"");
    if (!kappa::is_name(rule)) return in.error_at(rule, "expected a rule's name");
    expected.rule = rule;
  }
  if (!admitted && in.at("(") && in.take('(')) {
    const std::string_view reason = in.word(")");
    if (reason.empty() || !kappa::parse_reason(reason) || !in.at(")") || !in.take(')')) {
      return in.error_at(reason, "expected a reason in parentheses",
                         "such as (rule_rejected), (no_rule_matched) or (missing_input)");
    }
    expected.reason = reason;
  }
  if (in.at("\"")) {
    ARBITER_ASSIGN(const codec::Value detail, in.json());
    expected.detail = *detail.text();
  }
  return Action(std::move(expected));
}

}  // namespace

Result<Action> read_given(LineScanner& in) {
  constexpr auto kHelp = R"(write `given stake.available("alice") = 100`)";
  const std::string_view text = in.rest_of_line();
  kappa::Report ignored;  // Each side is read again below.
  size_t equals = 0;
  int depth = 0;
  for (const kappa::Token& token :
       kappa::tokenize(text.substr(0, kappa::kMaxQueryBytes), ignored)) {
    depth += (token.text == "(" ? 1 : 0) - (token.text == ")" ? 1 : 0);
    if (depth == 0 && token.text == "=") equals = token.span.begin;
  }
  if (equals == 0) return in.error_at(text, "expected a query, `=` and a value", kHelp);
  ARBITER_ASSIGN(const Expr query, read_expression(in, text.substr(0, equals)));
  if (!is_query(query) || query.operands.size() > kappa::kMaxArgCount) {
    return in.error_at(text.substr(0, equals), "expected a query of the state", kHelp);
  }
  kappa::Premise premise{.query = query.signature->callee};
  ARBITER_ASSIGN(premise.arguments, read_arguments(in, text, query));
  ARBITER_ASSIGN(const Expr value, read_expression(in, text.substr(equals + 1)));
  ARBITER_ASSIGN(premise.value, constant_value(in, text.substr(equals + 1), value));
  return Action(std::move(premise));
}

Result<Action> read_expect(LineScanner& in) {
  if (in.take_word("admitted")) return read_outcome(in, true);
  if (in.take_word("denied")) return read_outcome(in, false);
  if (in.take_word("effects")) return read_effects(in);
  const std::string_view text = in.rest_of_line();
  const auto unknown = [&] {
    return in.error_at(text, "expected `admitted`, `denied`, `effects` or a condition on the state",
                       R"(such as `denied by Limit` or `stake.available("alice") == 100`)");
  };
  if (text.find('.') == std::string_view::npos) return unknown();
  ARBITER_ASSIGN(const Expr condition, read_expression(in, text));
  ExpectState expected{std::string(text)};
  kappa::for_each_part(condition, [&](const Expr& part) {
    if (is_query(part)) expected.queries.push_back(kappa::print(part));
  });
  if (condition.type != kappa::Type::kBoolean || expected.queries.empty()) return unknown();
  return Action(std::move(expected));
}

}  // namespace arbiter::cli::cases
