#include "engine/kappa/call_binding.h"

#include <algorithm>
#include <initializer_list>

#include <fmt/format.h>

namespace arbiter::kappa {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string dotted(const Expr& expr) {
  return diagnostics::printable(fmt::format("{}", fmt::join(expr.path, ".")).substr(0, 200));
}

/// The calls that the author may have meant: those of the same target, or else all of the role.
std::string suggest(const Expr& call, bool is_effect) {
  const std::string prefix = call.path.front() + ".";
  std::vector<std::string_view> same_target;
  std::vector<std::string_view> built_ins;
  for (const Signature& signature : signatures()) {
    if ((signature.role == Signature::Role::kEffect) != is_effect) continue;
    if (signature.name.starts_with(prefix)) same_target.push_back(signature.name);
    if (signature.role == Signature::Role::kBuiltIn) built_ins.push_back(signature.name);
  }
  if (!same_target.empty()) return fmt::format("there are {}", fmt::join(same_target, ", "));
  const std::string_view targets = "stake, reputation, token, state, obligation or finality";
  if (is_effect) return fmt::format("an effect acts on {}", targets);
  return fmt::format("the built-ins are {}\nand a query reads {}", fmt::join(built_ins, ", "),
                     targets);
}

void refuse_unknown(const Expr& call, bool is_effect, Report& report) {
  const std::string name = dotted(call);
  if (is_among(call.path.back(), {"delete", "reset", "revoke"})) {
    report.error(call.span, fmt::format("{} would erase, and history only grows", name),
                 "record a new fact instead, such as a transition to \"REVOKED\"", "AX-01");
  } else if (name == "reputation.set") {
    report.error(call.span, "reputation is derived from conduct and cannot be set",
                 "use reputation.reward or reputation.penalize", "AX-02");
  } else if (!refuse_forbidden_read(call, report)) {
    report.error(call.span,
                 fmt::format("there is no {} {}", is_effect ? "effect" : "function", name),
                 suggest(call, is_effect));
  }
}

/// The arguments in the signature's order, or what is wrong with them.
std::string arrange(Expr& call, const Signature& signature, Report& report) {
  const std::vector<Parameter>& parameters = signature.parameters;
  std::vector<Expr*> positional;
  std::vector<Expr*> by_label(parameters.size());
  size_t labels = 0;
  for (Expr& argument : call.operands) {
    if (argument.label.empty()) {
      if (labels > 0) return "an argument without a label follows one with";
      positional.push_back(&argument);
      continue;
    }
    const auto first = parameters.begin() + (signature.first_repeats ? 1 : 0);
    const auto found = std::find_if(
        first, parameters.end(), [&](const Parameter& one) { return one.name == argument.label; });
    if (found == parameters.end()) return fmt::format("it takes no `{}=`", argument.label);
    if (std::exchange(by_label[found - parameters.begin()], &argument) != nullptr) {
      return fmt::format("`{}=` is given twice", argument.label);
    }
    ++labels;
  }

  const size_t count = call.operands.size();
  if (count < parameters.size()) return "it has too few arguments";
  if (count > parameters.size() && !signature.first_repeats) return "it has too many arguments";
  if (signature.first_repeats && parameters.back().labelled && labels == 0) {
    // The specification's grammar has no labels, so its effects must load without them.
    const std::string label = fmt::format("`{}=`", parameters.back().name);
    if (signature.role != Signature::Role::kEffect) return "it needs " + label;
    report.warn(positional.back()->span,
                fmt::format("this is taken as {}, not as a key part", label),
                fmt::format("write {} before it", label));
  }
  std::vector<Expr> ordered;
  for (size_t i = 0, next = 0; i < count; ++i) {
    Expr* labelled = by_label[&signature.parameter(i, count) - parameters.data()];
    ordered.push_back(std::move(labelled != nullptr ? *labelled : *positional[next++]));
  }
  call.operands = std::move(ordered);
  return "";
}

}  // namespace

bool refuse_forbidden_read(const Expr& name_or_call, Report& report) {
  const Expr& expr = name_or_call;
  const std::string& root = expr.path.front();
  if (root == "finality" && expr.path.size() > 1 && expr.path[1] == "level") {
    report.error(expr.span, "a rule cannot read finality, which differs between arbiters",
                 "hold the reply with the effect finality.require(\"HARD\")", "AX-05");
    return true;
  }
  // A bare name is always the request's field.
  if (expr.kind == Expr::Kind::kName && expr.path.size() == 1) return false;
  const bool ambient =
      is_among(root, {"clock", "random", "rand", "rng", "env", "environment", "http", "https",
                      "net", "network", "dns", "node", "os", "system"});
  const bool ambient_call =
      expr.kind == Expr::Kind::kCall &&
      is_among(root, {"now", "time", "date", "timestamp", "today", "uuid", "getenv", "fetch",
                      "hostname", "host", "self", "file", "read_file", "io"});
  if (!ambient && !ambient_call) return false;
  report.error(expr.span, fmt::format("{} would differ between arbiters", dotted(expr)),
               "the round's time is `now`; anything else must come in the request, as `event.name`",
               "AX-07");
  return true;
}

bool bind_call(Expr& call, bool is_effect, Report& report) {
  const Signature* signature = find_signature(dotted(call));
  if (signature == nullptr) {
    refuse_unknown(call, is_effect, report);
    return false;
  }
  if ((signature->role == Signature::Role::kEffect) != is_effect) {
    report.error(
        call.span,
        fmt::format("{} is {}", signature->name, is_effect ? "not an effect" : "an effect"),
        is_effect ? suggest(call, true) : "effects stand alone, after `effects:`");
    return false;
  }
  if (const std::string fault = arrange(call, *signature, report); !fault.empty()) {
    report.error(call.span, fmt::format("bad call of {}: {}", signature->name, fault),
                 "write " + signature->usage());
    return false;
  }
  call.signature = signature;
  call.type = signature->result;
  return true;
}

}  // namespace arbiter::kappa
