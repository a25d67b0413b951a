#include "engine/kappa/printer.h"

#include "engine/codec/json.h"
#include "engine/kappa/lexer.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

enum Binding { kLoosest, kOr, kAnd, kNot, kCompare, kSum, kProduct, kAs, kUnary, kTightest };

Binding binding_of(const Expr& expr) {
  switch (expr.kind) {
    case Kind::kIf:
      return kLoosest;
    case Kind::kOr:
      return kOr;
    case Kind::kAnd:
      return kAnd;
    case Kind::kNot:
      return kNot;
    case Kind::kCompare:
    case Kind::kIn:
    case Kind::kLike:
      return kCompare;
    case Kind::kArithmetic:
      return expr.ops.front() < Operator::kMultiply ? kSum : kProduct;
    case Kind::kAsText:
    case Kind::kAsDecimal:
      return kAs;
    case Kind::kNegate:
    case Kind::kHas:
      return kUnary;
    default:
      return kTightest;
  }
}

class Printer {
 public:
  std::string take() { return std::move(out_); }

  Printer& operator<<(std::string_view text) {
    out_ += text;
    return *this;
  }

  Printer& operator<<(const Expr& expr) {
    if (expr.operands.empty() && expr.kind != Kind::kList) {
      leaf(expr);
    } else {
      branch(expr);
    }
    return *this;
  }

  /// In parentheses unless it binds more tightly than `outer`.
  Printer& operand(const Expr& expr, Binding outer) {
    return binding_of(expr) > outer ? *this << expr : *this << "(" << expr << ")";
  }

  void join(const std::vector<Expr>& operands, std::string_view between, Binding outer) {
    for (const Expr& one : operands)
      (*this << (&one == &operands[0] ? "" : between)).operand(one, outer);
  }

  void value(const codec::Value& content, bool is_point = false) {
    if (content.list() == nullptr) return codec::append_json(out_, content);
    *this << (is_point ? "(" : "[");
    for (const codec::Value& item : *content.list()) {
      if (&item != content.list()->data()) *this << ", ";
      value(item, true);
    }
    *this << (is_point ? ")" : "]");
  }

 private:
  void leaf(const Expr& expr) {
    if (expr.value && expr.path.empty()) return value(*expr.value);
    if (expr.kind != Kind::kField) return void(*this << expr.path.front());
    *this << "event";
    for (const std::string& part : expr.path) {
      if (is_name(part)) {
        *this << "." << part;
      } else {
        *this << "[" << codec::to_json(part) << "]";
      }
    }
  }

  void items(const Expr& expr) {
    const size_t count = expr.operands.size();
    for (size_t i = 0; i < count; ++i) {
      if (i > 0) *this << ", ";
      if (expr.signature != nullptr && expr.signature->parameter(i, count).labelled) {
        *this << expr.signature->parameter(i, count).name << "=";
      }
      *this << expr.operands[i];
    }
  }

  void branch(const Expr& expr) {
    const std::vector<Expr>& parts = expr.operands;
    const Binding binding = binding_of(expr);
    switch (expr.kind) {
      case Kind::kList:
        (*this << "[").items(expr);
        *this << "]";
        break;
      case Kind::kCall:
        (*this << expr.signature->name << "(").items(expr);
        *this << ")";
        break;
      case Kind::kNot:
        (*this << "not ").operand(parts[0], kCompare);
        break;
      case Kind::kNegate:
        // `-5` would be one literal, which costs nothing.
        (*this << "-").operand(parts[0], parts[0].is_constant() ? kTightest : kUnary);
        break;
      case Kind::kHas:
        *this << "has " << parts[0];
        break;
      case Kind::kAnd:
        return join(parts, " and ", binding);
      case Kind::kOr:
        return join(parts, " or ", binding);
      case Kind::kIn:
        return join(parts, " in ", binding);
      case Kind::kLike:
        return join(parts, " like ", binding);
      case Kind::kIf:
        (*this << "if " << parts[0] << " then " << parts[1] << " else ").operand(parts[2], kAnd);
        break;
      case Kind::kAsText:
        operand(parts[0], binding) << " as text";
        break;
      case Kind::kAsDecimal:
        operand(parts[0], binding) << " as decimal(" << parts[1] << ")";
        break;
      default:
        operand(parts[0], binding);
        for (size_t i = 0; i < expr.ops.size(); ++i) {
          (*this << " " << symbol_of(expr.ops[i]) << " ").operand(parts[i + 1], binding);
        }
    }
  }

  std::string out_;
};

std::string shortened(std::string text) {
  constexpr size_t kMaxBytes = 160;
  if (text.size() <= kMaxBytes) return text;
  size_t end = kMaxBytes;
  while ((text[end] & 0xC0) == 0x80) --end;
  return text.substr(0, end) + "...";
}

}  // namespace

std::string print(const Expr& expr) {
  return (Printer() << expr).take();
}

std::string print_short(const Expr& expr) {
  return shortened(print(expr));
}

std::string print_short(const codec::Value& value) {
  return shortened(codec::to_json(value));
}

std::string print(const Module& module) {
  Printer out;
  for (const Declaration& declaration : module.declarations) {
    out << (declaration.is_curve ? "curve " : "const ") << declaration.name << " = ";
    out.value(*declaration.value.value);
    out << "\n";
  }
  for (const Rule& rule : module.rules) {
    out << (rule.is_ban ? "forbid " : "rule ") << rule.name << " { guard: ";
    out.join(rule.terms, " and ", kAnd);
    out << " effects: ";
    if (rule.denial) {
      out << "deny " << *rule.denial;
    } else if (rule.effects.empty()) {
      out << "admit";
    }
    out.join(rule.effects, " ", kLoosest);
    out << " }\n";
  }
  return out.take();
}

}  // namespace arbiter::kappa
