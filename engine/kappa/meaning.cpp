#include "engine/kappa/meaning.h"

#include <map>

#include "engine/codec/cbor.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

class Numbering {
 public:
  void number(Expr& expr) {
    for (Expr& operand : expr.operands) number(operand);
    if (expr.kind >= Kind::kCaller && expr.kind <= Kind::kEpoch) {
      expr.meaning = meaning_of_input(expr.kind);
    } else if (expr.value) {
      // A long constant may be used many times, and is encoded once.
      uint32_t& known = by_constant_[expr.value.get()];
      if (known == 0) known = intern(expr);
      expr.meaning = known;
    } else {
      expr.meaning = intern(expr);
    }
  }

 private:
  static constexpr uint32_t kFirstNumber = meaning_of_input(Kind::kEpoch) + 1;

  uint32_t intern(const Expr& expr) {
    std::string form(1, static_cast<char>(expr.kind));
    codec::CborWriter writer(form);
    if (expr.value) {
      writer.value(*expr.value);
    } else {
      for (const std::string& name : expr.path) writer.text(name);
      for (const Operator op : expr.ops) writer.text(symbol_of(op));
      for (const Expr& operand : expr.operands) writer.integer(operand.meaning);
    }
    const auto next = static_cast<uint32_t>(kFirstNumber + by_form_.size());
    return by_form_.emplace(std::move(form), next).first->second;
  }

  std::map<std::string, uint32_t> by_form_;
  std::map<const codec::Value*, uint32_t> by_constant_;  ///< Never iterated.
};

}  // namespace

void number_meanings(Module& module) {
  Numbering numbering;
  for (Rule& rule : module.rules) {
    if (rule.broken) continue;
    for (Expr& term : rule.terms) numbering.number(term);
    for (Expr& effect : rule.effects) numbering.number(effect);
    if (rule.denial) numbering.number(*rule.denial);
  }
}

}  // namespace arbiter::kappa
