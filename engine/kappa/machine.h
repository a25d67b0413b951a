#pragma once

#include <array>
#include <forward_list>
#include <optional>
#include <span>
#include <string>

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
  Machine(const Machine&) = delete;

  /// Each run has a whole budget. What `program` points to must last while its run is asked about.
  Stop run(const Program& program);
  Result<codec::Value, Fault> evaluate(const Expr& expr);

  /// The part of the rule at which the last run stopped early.
  const Expr& stopped_at() const { return source(); }
  Fault& fault() { return fault_; }
  /// The calls of the effects that the last run came to, and the arguments of each in turn.
  std::span<const Instruction* const> effects() const { return {effects_.data(), effect_count_}; }
  std::span<const Operand> effect_arguments() const {
    return {&stack_[1], static_cast<size_t>(top_ - stack_.data())};
  }

 private:
  /// A part of the running instruction's source, which is looked up only for a fault's text.
  enum class Part : uint32_t { kFirst, kSecond, kWhole = UINT32_MAX };

  const Expr& source() const { return *program_.sources[at_ - program_.instructions]; }
  const Expr& source(Part part) const;

  // Each returns false after a fault.
  bool step(Operand*& top);
  bool fail(Reason reason, std::string detail);
  bool charge(int64_t ops);
  [[gnu::cold]] bool over_budget();
  [[gnu::cold]] bool mismatch(Part part, const Operand& value, std::string_view wanted);
  bool need_integer(Part part, const Operand& value);
  [[gnu::cold]] bool incomparable(const Operand& a, const Expr& right, const Operand& b);
  bool make_text(Part part, Operand& value);
  bool set_number(std::optional<int64_t> number, Operand& result);
  [[gnu::cold]] bool out_of_range();
  bool load_field(const Instruction& instruction, Operand& value);
  bool absent_field(Operand& value);
  bool compare(Operator op, const Operand& left, const Operand& right, bool& holds);
  [[gnu::cold]] bool cannot_compare(const Operand& left, const Operand& right);
  bool arithmetic(const Instruction& instruction, Operand& left, const Operand& right);
  bool in_constant(Operand& subject, const codec::List& list);
  bool in_field(Operand& subject, const Operand& list);
  bool as_decimal(Operand& value, int64_t places);
  bool check_arguments(const Instruction& call, std::span<Operand> arguments);
  bool convert_arguments(const Signature& signature, std::span<Operand> arguments);
  bool call(const Instruction& instruction, std::span<Operand> arguments);
  bool query(Callee callee, std::span<Operand> arguments);
  bool built_in(Callee callee, std::span<Operand> arguments);

  Operand keep(std::string text) { return Operand::text(texts_.emplace_front(std::move(text))); }

  const Inputs& inputs_;
  const Context& context_;
  const state::View& state_;
  int64_t ops_left_ = 0;
  Program program_;
  const Instruction* at_ = nullptr;
  Operand* top_ = nullptr;  ///< Of the stack, when `run` finishes or calls `step`.
  size_t effect_count_ = 0;
  Fault fault_;
  std::forward_list<std::string> texts_;
  // Neither is initialised, so only the part in use costs anything.
  std::array<Operand, kStackSize> stack_;
  std::array<const Instruction*, kMaxEffects> effects_;
};

}  // namespace arbiter::kappa
