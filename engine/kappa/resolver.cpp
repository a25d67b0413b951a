#include "engine/kappa/resolver.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "engine/kappa/bare_names.h"
#include "engine/kappa/call_binding.h"
#include "engine/kappa/limits.h"
#include "engine/kappa/machine.h"
#include "engine/state/memory_state.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

struct InputName {
  std::string_view name;
  Kind kind;
  Type type;
};

const InputName* find_input(std::string_view name) {
  static constexpr std::array<InputName, 5> kInputs = {{{"caller", Kind::kCaller, Type::kText},
                                                        {"tool", Kind::kTool, Type::kText},
                                                        {"mode", Kind::kMode, Type::kText},
                                                        {"now", Kind::kNow, Type::kInteger},
                                                        {"epoch", Kind::kEpoch, Type::kInteger}}};
  const auto* found = std::find_if(kInputs.begin(), kInputs.end(),
                                   [&](const InputName& input) { return input.name == name; });
  return found != kInputs.end() ? found : nullptr;
}

bool is_invalid(const Expr& expr) {
  return expr.kind == Kind::kInvalid;
}

/// An expression with an error becomes kInvalid, and so, silently, does all that holds it.
class Resolver {
 public:
  Resolver(Report& report, bool is_query)
      : report_(report), is_query_(is_query), bare_names_(report) {}

  void declare(Declaration& declaration) {
    const std::string& name = declaration.name;
    if (find_input(name) || name == "event" || name == "vrf" || name == "true" || name == "false") {
      report_.error(declaration.name_span, fmt::format("`{}` already has a meaning", name),
                    "choose another name");
      return;
    }
    declaration.is_curve ? curve(declaration.value) : constant(declaration.value);
    if (!declaration.is_curve) bare_names_.add_constant(name);
    if (!declared_.emplace(name, &declaration.value).second) {
      report_.error(declaration.name_span, fmt::format("`{}` is declared twice", name),
                    "rename or remove one of them");
    }
  }

  void rule(Rule& rule) {
    for (Expr& term : rule.terms) scalar(term);
    for (Expr& effect : rule.effects) call(effect, true);
    if (rule.denial) need_constant(*rule.denial, Type::kText, "the reason for a denial");
    if (rule.is_ban && !rule.denial && !rule.broken) {
      report_.error(rule.name_span, "a `forbid` must deny", "write `effects: deny \"why\"`");
      rule.broken = true;
    }
    rule.broken = rule.broken || std::any_of(rule.terms.begin(), rule.terms.end(), is_invalid) ||
                  std::any_of(rule.effects.begin(), rule.effects.end(), is_invalid) ||
                  (rule.denial && is_invalid(*rule.denial));
  }

  void scalar(Expr& expr) {
    any(expr);
    if (expr.kind == Kind::kCurve) {
      refuse(expr, "a curve is not a value", "use it as `diminishing(x, curve)`");
    } else if (!is_invalid(expr) && expr.type == Type::kOther) {
      refuse(expr, "a list is not a value", "use it after `in`");
    }
  }

 private:
  void refuse(Expr& expr, std::string message, std::string help) {
    report_.error(expr.span, std::move(message), std::move(help));
    expr.kind = Kind::kInvalid;
  }

  static void inherit_errors(Expr& expr) {
    if (std::any_of(expr.operands.begin(), expr.operands.end(), is_invalid))
      expr.kind = Kind::kInvalid;
  }

  void any(Expr& expr) {
    std::vector<Expr>& parts = expr.operands;
    switch (expr.kind) {
      case Kind::kInvalid:
      case Kind::kConstant:
        return;
      case Kind::kName:
        return name(expr);
      case Kind::kCall:
        return call(expr, false);
      case Kind::kList:
        return list(expr);
      case Kind::kIn:
        scalar(parts[0]);
        any(parts[1]);
        if (parts[1].kind == Kind::kCurve ||
            (!is_invalid(parts[1]) && parts[1].type != Type::kOther &&
             parts[1].kind != Kind::kField)) {
          refuse(parts[1], "`in` needs a list", "write `x in [a, b]` or `x in event.list`");
        }
        break;
      case Kind::kLike:
        scalar(parts[0]);
        need_constant(parts[1], Type::kText, "a pattern");
        break;
      case Kind::kAsDecimal:
        scalar(parts[0]);
        places(parts[1]);
        break;
      case Kind::kHas:
        any(parts[0]);
        if (!is_invalid(parts[0]) && parts[0].kind != Kind::kField) {
          refuse(parts[0], "`has` needs a field of the request", "write `has event.name`");
        }
        break;
      default:
        for (Expr& part : parts) scalar(part);
    }
    expr.type = result_type(expr);
    inherit_errors(expr);
  }

  static Type result_type(const Expr& expr) {
    if (expr.kind == Kind::kIf) {
      return expr.operands[1].type == expr.operands[2].type ? expr.operands[1].type
                                                            : Type::kUnknown;
    }
    if (expr.kind == Kind::kAsText) return Type::kText;
    const bool is_number = expr.kind == Kind::kArithmetic || expr.kind == Kind::kNegate ||
                           expr.kind == Kind::kAsDecimal;
    return is_number ? Type::kInteger : Type::kBoolean;
  }

  void name(Expr& expr) {
    const std::string root = expr.path.front();
    const auto declared = declared_.find(root);
    const InputName* input = find_input(root);
    if ((input != nullptr || declared != declared_.end() || root == kVrfField) &&
        expr.path.size() > 1) {
      refuse(expr, fmt::format("`{}` has no fields", root),
             fmt::format("a field of the request is `event.{}`", root));
    } else if (input != nullptr) {
      expr.kind = input->kind;
      expr.type = input->type;
    } else if (declared != declared_.end()) {
      expr.kind = declared->second->kind;
      expr.type = declared->second->type;
      expr.value = declared->second->value;
    } else if (root == kVrfField) {
      expr.kind = Kind::kField;
      expr.path.emplace(expr.path.begin(), kDrawField);
    } else if (refuse_forbidden_read(expr, report_)) {
      expr.kind = Kind::kInvalid;
    } else {
      field(expr);
    }
  }

  void field(Expr& expr) {
    const std::string root = expr.path.front();
    if (root == "event") {
      if (expr.path.size() == 1) return refuse(expr, "`event` needs a field", "write `event.name`");
      expr.path.erase(expr.path.begin());
    } else if (expr.path.size() == 2 && find_signature(root + "." + expr.path[1]) != nullptr) {
      const Signature& signature = *find_signature(root + "." + expr.path[1]);
      return refuse(expr, fmt::format("{} needs its arguments", signature.name),
                    "write " + signature.usage());
    } else {
      bare_names_.check(expr);
    }
    expr.kind = Kind::kField;
  }

  void call(Expr& expr, bool is_effect) {
    const bool bound = bind_call(expr, is_effect, report_);
    for (Expr& argument : expr.operands) {
      const bool is_last = &argument == &expr.operands.back();
      if (expr.calls(Callee::kRequire)) {
        level(argument);
      } else if (!bound || (is_last && expr.calls(Callee::kDiminishing) && names_curve(argument))) {
        any(argument);
      } else {
        scalar(argument);
      }
    }
    if (expr.calls(Callee::kBpsPct) && !is_query_) {
      refuse(expr, "bps_pct is for display, and has no place in a rule",
             "compare the basis points");
    }
    if (!bound) expr.kind = Kind::kInvalid;
    inherit_errors(expr);
  }

  bool names_curve(const Expr& expr) const {
    if (expr.kind != Kind::kName) return false;
    const auto found = declared_.find(expr.path.front());
    return found != declared_.end() && found->second->kind == Kind::kCurve;
  }

  void level(Expr& expr) {
    if (expr.kind == Kind::kName && expr.path.size() == 1 && !declared_.contains(expr.path[0]) &&
        consensus::parse_finality(expr.path[0])) {
      expr = Expr::constant(expr.path[0], expr.span);
    }
    scalar(expr);
    if (expr.is_constant() &&
        !(expr.value->text() && consensus::parse_finality(*expr.value->text()))) {
      refuse(expr, "this is not a finality level",
             R"(the levels are "PENDING", "SOFT", "QUORUM", "HARD" and "ABSOLUTE")");
    }
  }

  void list(Expr& expr) {
    for (Expr& item : expr.operands) scalar(item);
    expr.type = Type::kOther;
    inherit_errors(expr);
    fold_list(expr);
  }

  void fold_list(Expr& expr) {
    codec::List items;
    for (const Expr& item : expr.operands) {
      if (!item.is_constant()) return;
      if (item.type != expr.operands.front().type) {
        return refuse(expr, "this list mixes types", "list only integers, or only strings");
      }
      items.push_back(*item.value);
    }
    std::sort(items.begin(), items.end(), constant_less);
    items.erase(std::unique(items.begin(), items.end()), items.end());
    expr = Expr::constant(std::move(items), expr.span);
  }

  void need_constant(Expr& expr, Type type, std::string_view what) {
    scalar(expr);
    if (is_invalid(expr) || (expr.is_constant() && expr.type == type)) return;
    refuse(expr, fmt::format("{} must be {}", what, name_of(type)), "write a literal or a `const`");
  }

  void places(Expr& expr) {
    need_constant(expr, Type::kInteger, "the number of places");
    if (is_invalid(expr)) return;
    if (*expr.value->integer() < 0 || *expr.value->integer() > kMaxDecimalPlaces) {
      refuse(expr, "the number of places is out of range",
             fmt::format("it runs from 0 to {}", kMaxDecimalPlaces));
    }
  }

  void constant(Expr& expr) {
    any(expr);
    if (expr.kind != Kind::kList) return work_out(expr);
    for (Expr& item : expr.operands) work_out(item);
    inherit_errors(expr);
    fold_list(expr);
  }

  void work_out(Expr& expr) {
    if (is_invalid(expr) || expr.is_constant()) return;
    if (expr.kind == Kind::kCurve || varies(expr)) {
      return refuse(expr, "this is not a constant",
                    "a constant is made of literals, built-ins and the constants above it");
    }
    const codec::Map event;
    const DecayRates decay;
    auto value = Machine({.event = event}, {.decay = decay}, state::MemoryState()).evaluate(expr);
    if (!value) return refuse(expr, "this constant has no value", value.error().detail);
    expr = Expr::constant(*std::move(value), expr.span);
  }

  void curve(Expr& expr) {
    static constexpr auto kHelp = "a curve has two integer points or more, with x rising";
    if (is_invalid(expr)) return;
    codec::List points;
    for (Expr& point : expr.operands) {
      codec::List pair;
      for (Expr& number : point.operands) {
        constant(number);
        if (number.type != Type::kInteger && !is_invalid(number)) {
          refuse(number, "this is not an integer", kHelp);
        }
        if (is_invalid(number)) return void(expr.kind = Kind::kInvalid);
        pair.push_back(*number.value);
      }
      if (!points.empty() && !constant_less(points.back().list()->front(), pair.front())) {
        expr.span = point.operands.front().span;
        return refuse(expr, "this x does not rise", kHelp);
      }
      points.emplace_back(std::move(pair));
    }
    if (points.size() < 2) return refuse(expr, "this curve has too few points", kHelp);
    if (points.size() > kMaxCurvePoints) {
      return refuse(expr, "this curve has too many points",
                    fmt::format("the limit is {}", kMaxCurvePoints));
    }
    expr = Expr::constant(std::move(points), expr.span);
    expr.kind = Kind::kCurve;
  }

  Report& report_;
  bool is_query_;
  BareNames bare_names_;
  std::map<std::string, const Expr*, std::less<>> declared_;
};

}  // namespace

void resolve(Module& module, Report& report) {
  Resolver resolver(report, false);
  for (Declaration& declaration : module.declarations) resolver.declare(declaration);
  std::set<std::string_view> names;
  for (Rule& rule : module.rules) {
    if (!names.insert(rule.name).second) {
      report.error(rule.name_span, fmt::format("there is already a rule named {}", rule.name),
                   "a receipt names its rule, so each needs a name of its own");
    }
    resolver.rule(rule);
  }
}

void resolve_query(Expr& expr, Report& report) {
  Resolver(report, true).scalar(expr);
}

}  // namespace arbiter::kappa
