#pragma once

#include <forward_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/diagnostics/result.h"
#include "engine/kappa/compiler.h"
#include "engine/kappa/inputs.h"
#include "engine/state/view.h"

namespace arbiter::kappa {

/// `like` costs one more op for each run of this many bytes in its subject.
inline constexpr int64_t kLikeBytesPerOp = 64;

/// The value of a kField, kCaller, kTool or kMode; nothing for a field that is absent or null.
std::optional<Operand> read_input(const Expr& input, const Inputs& inputs, const Context& context);

/// Runs compiled code for one request. It only reads: effects are set aside for the caller.
class Machine {
 public:
  enum class Stop : uint8_t { kFinished, kFalseTerm, kFault };

  /// All three must outlive the machine.
  Machine(const Inputs& inputs, const Context& context, const state::View& state)
      : inputs_(inputs), context_(context), state_(state) {}

  /// Each run has a whole budget.
  Stop run(const Code& code);
  Result<codec::Value, Fault> evaluate(const Expr& expr);

  /// The part of the rule at which the last run stopped early.
  const Expr& stopped_at() const { return *stopped_at_; }
  Fault& fault() { return fault_; }
  /// The arguments of each effect in turn, valid while the machine lives.
  std::span<const Operand> effect_arguments() const { return effect_arguments_; }

 private:
  // Each returns false after a fault.
  bool step(const Instruction& instruction, Operand*& top);
  bool fail(Reason reason, std::string detail);
  bool charge(int64_t ops);
  bool mismatch(const Expr& expr, const Operand& value, std::string_view wanted);
  bool need_integer(const Expr& expr, const Operand& value);
  bool need_comparable(const Expr& left, const Operand& a, const Expr& right, const Operand& b);
  bool make_text(const Expr& expr, Operand& value);
  bool set_number(const Expr& expr, std::optional<int64_t> number, Operand& result);
  bool compare(const Instruction& instruction, Operand& left, const Operand& right);
  bool in_constant(const Expr& expr, Operand& subject, const codec::List& list);
  bool in_field(const Expr& expr, Operand& subject, const Operand& list);
  bool as_decimal(const Expr& expr, Operand& value, int64_t places);
  bool check_arguments(const Expr& call, std::span<Operand> arguments);
  bool call(const Expr& expr, std::span<Operand> arguments);

  Operand keep(std::string text) { return Operand::text(texts_.emplace_front(std::move(text))); }

  const Inputs& inputs_;
  const Context& context_;
  const state::View& state_;
  int64_t ops_left_ = 0;
  Operand result_{};
  const Expr* stopped_at_ = nullptr;
  Fault fault_;
  std::vector<Operand> effect_arguments_;
  std::forward_list<std::string> texts_;
};

}  // namespace arbiter::kappa
