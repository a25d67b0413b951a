#include "engine/authoring/fields.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "engine/authoring/syntax_tree.h"
#include "engine/kappa/bare_names.h"
#include "engine/kappa/printer.h"

namespace arbiter::authoring {
namespace {

using kappa::Expr;
using Kind = kappa::Expr::Kind;
using FieldPath = std::vector<std::string>;

/// A set of the types that a use takes.
using Types = unsigned;
constexpr Types kInteger = 1, kFraction = 2, kString = 4, kBoolean = 8, kList = 16, kObject = 32;
constexpr Types kScalar = kInteger | kString | kBoolean;
constexpr Types kAnyType = 63;

/// Shorter names are one letter apart by chance.
constexpr size_t kMinComparedLetters = 5;
constexpr size_t kMaxNameComparisons = 5'000'000;

std::string describe(Types types) {
  if (types == kAnyType) return "any";
  if (types == (kInteger | kFraction)) return "number";
  std::string text;
  for (const auto& [type, name] : {std::pair(kString, "string"),
                                   {kBoolean, "boolean"},
                                   {kInteger, "integer"},
                                   {kList, "list"},
                                   {kObject, "object"}}) {
    if ((types & type) != 0) text.append(text.empty() ? "" : " or ").append(name);
  }
  return text;
}

std::string with_article(Types types) {
  const std::string name = describe(types);
  return (name[0] == 'i' || name[0] == 'o' ? "an " : "a ") + name;
}

Types types_of(kappa::Type type) {
  if (type == kappa::Type::kInteger) return kInteger;
  if (type == kappa::Type::kText) return kString;
  return type == kappa::Type::kBoolean ? kBoolean : kScalar;
}

std::string name_of(const FieldPath& path) {
  return kappa::print(Expr{.kind = Kind::kField, .path = path});
}

std::string without_digits(std::string text) {
  std::erase_if(text, [](char c) { return c >= '0' && c <= '9'; });
  return text;
}

/// Names that are close on purpose: `item` and `items`, `rater` and `ratee`, `arg1` and `arg2`.
bool are_relatives(const std::string& a, const std::string& b) {
  if (a == b + "s" || b == a + "s" || without_digits(a) == without_digits(b)) return true;
  return a.size() == b.size() && a.starts_with(b.substr(0, b.size() - 1)) &&
         (a.ends_with("ee") || b.ends_with("ee"));
}

bool is_slip(const std::string& a, const std::string& b, size_t letters) {
  if (a == b) return true;
  return kappa::is_close(a, b) && !are_relatives(a, b) &&
         (letters >= kMinComparedLetters ||
          std::is_permutation(a.begin(), a.end(), b.begin(), b.end()));
}

class Surveyor {
 public:
  explicit Surveyor(std::string_view source) : lines_(source) {}

  FieldSurvey run(const kappa::Module& module) {
    for (const kappa::Rule& rule : module.rules) {
      rule_ = &rule;
      for (const Expr& term : rule.terms) visit(term, kInteger | kBoolean);
      for (const Expr& effect : rule.effects) visit(effect, kAnyType);
    }
    FieldSurvey survey;
    for (const auto& [path, field] : fields_) {
      warn_if_misspelt(path, field);
      if (!field.is_read) continue;
      FieldRead read{.name = name_of(path), .rules = field.rules};
      for (const Usage& usage : field.usages) read.types.push_back(describe(usage.types));
      survey.fields.push_back(std::move(read));
    }
    survey.warnings = report_.take();
    return survey;
  }

 private:
  /// Uses that agree, and the one that narrowed them last.
  struct Usage {
    Types types = kAnyType;
    diagnostics::Span span;
  };
  struct Uses {
    std::vector<Usage> usages;
    std::vector<std::string> rules;
    size_t count = 0;
    diagnostics::Span first;
    std::string letters;
    bool is_read = false;  ///< Itself, and not only its members.
  };

  Uses& note(const FieldPath& path, Types types, diagnostics::Span span) {
    Uses& field = fields_[path];
    if (field.count++ == 0) {
      field.first = span;
      field.letters = kappa::letters_of(path.back());
    }
    if (field.rules.empty() || field.rules.back() != rule_->name)
      field.rules.push_back(rule_->name);
    for (Usage& usage : field.usages) {
      if ((usage.types & types) == 0) continue;
      if ((usage.types & types) != usage.types) usage = {usage.types & types, span};
      return field;
    }
    if (!field.usages.empty()) {
      report_.warn(span,
                   fmt::format("{} is used as {} here, and as {} on line {}", name_of(path),
                               with_article(types), with_article(field.usages[0].types),
                               lines_.of(field.usages[0].span)),
                   "a request that reaches both is denied with type_mismatch");
    }
    field.usages.push_back({types, span});
    return field;
  }

  Uses& note_field(const Expr& field, Types types) {
    const size_t depth = std::min(field.path.size(), kMaxNotedDepth);
    for (size_t size = 1; size < depth; ++size) {
      note({field.path.begin(), field.path.begin() + static_cast<ptrdiff_t>(size)}, kObject,
           field.span);
    }
    Uses& uses = note(field.path, types, field.span);
    uses.is_read = true;
    return uses;
  }

  void visit_membership(const Expr& subject, const Expr& list) {
    Types types = types_of(subject.type);
    if (list.is_constant() && !list.value->list()->empty()) {
      types = types_of(kappa::type_of(list.value->list()->front()));
    }
    for (const Expr& item : list.operands) {
      if (types == kScalar) types = types_of(item.type);
    }
    visit(subject, types);
    if (list.kind == Kind::kField) note_field(list, kList);
    for (const Expr& item : list.operands) visit(item, types);
  }

  void visit(const Expr& expr, Types wanted) {
    const std::vector<Expr>& parts = expr.operands;
    if (expr.kind == Kind::kField) return void(note_field(expr, wanted));
    if (expr.kind == Kind::kHas) return void(note_field(parts[0], kAnyType));
    if (expr.kind == Kind::kIn) return visit_membership(parts[0], parts[1]);
    for (size_t i = 0; i < parts.size(); ++i) visit(parts[i], taken_by(expr, i, wanted));
  }

  static Types taken_by(const Expr& expr, size_t operand, Types wanted) {
    switch (expr.kind) {
      case Kind::kIf:
        return operand == 0 ? kInteger | kBoolean : wanted;
      case Kind::kNot:
      case Kind::kAnd:
      case Kind::kOr:
        return kInteger | kBoolean;
      case Kind::kCompare:
        return expr.ops[0] >= kappa::Operator::kLess ? kInteger
                                                     : types_of(expr.operands[1 - operand].type);
      case Kind::kLike:
        return kString;
      case Kind::kAsText:
        return kInteger | kString;
      case Kind::kAsDecimal:
        return kInteger | kFraction;
      case Kind::kCall:
        return expr.signature->parameter(operand, expr.operands.size()).takes ==
                       kappa::Parameter::Takes::kInteger
                   ? kInteger
                   : kInteger | kString;
      default:
        return kInteger;
    }
  }

  /// Of two close names, the rarer is doubted, or else the later.
  void warn_if_misspelt(const FieldPath& path, const Uses& field) {
    const auto warn = [&](const std::string& help) {
      report_.warn(field.first, fmt::format("{} may be misspelt", name_of(path)), help);
    };
    for (const std::string input : {"caller", "tool", "mode", "epoch"}) {
      if (path.size() == 1 && path[0] != input && is_slip(field.letters, input, input.size())) {
        return warn(fmt::format("it is a field of the request; the input is `{}`", input));
      }
    }
    if (comparisons_ > kMaxNameComparisons) return;
    comparisons_ += fields_.size();
    for (const auto& [other_path, other] : fields_) {
      const bool is_likelier =
          std::pair(other.count, field.first.begin) > std::pair(field.count, other.first.begin);
      if (is_likelier &&
          std::equal(path.begin(), path.end() - 1, other_path.begin(), other_path.end() - 1) &&
          is_slip(field.letters, other.letters,
                  std::max(field.letters.size(), other.letters.size()))) {
        return warn(fmt::format("line {} reads {}", lines_.of(other.first), name_of(other_path)));
      }
    }
  }

  /// No request nests deeper.
  static constexpr size_t kMaxNotedDepth = 64;

  Lines lines_;
  const kappa::Rule* rule_ = nullptr;
  std::map<FieldPath, Uses> fields_;
  size_t comparisons_ = 0;
  kappa::Report report_;
};

}  // namespace

FieldSurvey survey_fields(const kappa::Module& module, std::string_view source) {
  return Surveyor(source).run(module);
}

}  // namespace arbiter::authoring
