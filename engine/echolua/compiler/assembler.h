#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/echolua/compiler/draft.h"
#include "engine/echolua/compiler/report.h"
#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {

/// What the assemblers of a chunk's functions share.
struct Assembly {
  const Tree& tree;
  Report& report;
  std::vector<Draft> drafts;       ///< The chunk's is last.
  std::vector<int32_t> registers;  ///< Of each variable, by its id.
  size_t instructions = 0;         ///< Emitted so far, reachable or not.
};

/// One function's code, labels, stack of registers and upvalues, and ELC's limits on them. The
/// first limit that is passed is reported, and no code is kept from then on.
class Assembler {
 public:
  /// The chunk has no `outer`.
  Assembler(Assembly& assembly, const Function& function, Assembler* outer);

  bool owns(const Variable& variable) const { return variable.depth == depth_; }

  bool has_failed() const { return assembly_.report.has_errors(); }
  /// Where a limit that is passed next will be reported.
  void blame(Span span) { span_ = span; }

  /// The lowest register that is free.
  int32_t top() const { return top_; }
  void set_top(int32_t top);
  int32_t reserve();

  /// The upvalue for a variable of an outer function.
  int32_t upvalue_of(const Variable& variable);

  /// The function's own labels, numbered by `normalise`, exist from the start.
  int32_t new_label();
  void place(int32_t label);

  /// A target is given as a label.
  void emit(uint32_t line, elc::Op op, int32_t a = 0, int32_t b = 0, int32_t c = 0);
  /// Of the instruction that was emitted last, in the order of its operands.
  void name_operand(uint32_t operand, std::string text);

  /// Adds the function to the drafts, and returns its place.
  int32_t finish();

 private:
  void refuse(std::string message, std::string help);

  Assembly& assembly_;
  Assembler* outer_;
  int32_t depth_;
  Draft draft_;
  Span span_;
  int32_t top_ = 0;
  std::vector<int32_t> label_places_;
  std::vector<const Variable*> upvalues_;
};

/// The error for code that passes elc::kMaxInstructions.
void refuse_long_code(Report& report, Span span);

}  // namespace arbiter::echolua::compiler
