#include "engine/echolua/compiler/assembler.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/jumps.h"

namespace arbiter::echolua::compiler {

Assembler::Assembler(Assembly& assembly, const Function& function, Assembler* outer)
    : assembly_(assembly),
      outer_(outer),
      depth_(outer == nullptr ? 0 : outer->depth_ + 1),
      span_(function.span),
      label_places_(function.labels) {
  draft_.function.parameters = static_cast<uint8_t>(length_of(function.parameters));
  draft_.function.has_varargs = function.has_varargs;
  draft_.map.name = function.name;
  draft_.map.line = function.line;
  if (outer == nullptr) {
    upvalues_.push_back(&assembly.tree.variables.front());
    draft_.function.captures.emplace_back();
  }
}

void Assembler::set_top(int32_t top) {
  top_ = top;
  if (top > elc::kMaxRegisters) {
    refuse(fmt::format("function or expression needs too many registers (limit is {})",
                       elc::kMaxRegisters),
           "locals, arguments and operands of `..` each take one: put some in a table");
  } else if (top > draft_.function.registers) {
    draft_.function.registers = static_cast<uint8_t>(top);
  }
}

int32_t Assembler::reserve() {
  set_top(top_ + 1);
  return top_ - 1;
}

int32_t Assembler::upvalue_of(const Variable& variable) {
  if (has_failed()) return 0;
  const auto index =
      static_cast<int32_t>(std::ranges::find(upvalues_, &variable) - upvalues_.begin());
  if (std::cmp_less(index, upvalues_.size())) return index;
  if (upvalues_.size() == elc::kMaxCaptures) {
    refuse(fmt::format("too many upvalues (limit is {})", elc::kMaxCaptures),
           "a function can use only so many locals of those around it: put some in a table");
    return 0;
  }
  outer_->blame(span_);
  const bool from_upvalue = !outer_->owns(variable);
  const int32_t source =
      from_upvalue ? outer_->upvalue_of(variable) : assembly_.registers[variable.id];
  upvalues_.push_back(&variable);
  draft_.function.captures.push_back(
      {from_upvalue, static_cast<uint8_t>(source), variable.lives_in_cell()});
  return index;
}

int32_t Assembler::new_label() {
  label_places_.push_back(0);
  return static_cast<int32_t>(label_places_.size()) - 1;
}

void Assembler::place(int32_t label) {
  label_places_[label] = static_cast<int32_t>(draft_.function.code.size());
}

void Assembler::emit(uint32_t line, elc::Op op, int32_t a, int32_t b, int32_t c) {
  if (has_failed()) return;
  // This only bounds the work. The limit itself applies to what is left once jumps are tidied.
  if (++assembly_.instructions > 2 * elc::kMaxInstructions) {
    return refuse_long_code(assembly_.report, span_);
  }
  draft_.function.code.push_back({op, {a, b, c}});
  draft_.map.lines.push_back(line);
}

void Assembler::name_operand(uint32_t operand, std::string text) {
  if (has_failed() || text.empty()) return;
  const auto instruction = static_cast<uint32_t>(draft_.function.code.size() - 1);
  draft_.map.operand_names.push_back({instruction, operand, std::move(text)});
}

int32_t Assembler::finish() {
  if (has_failed()) return 0;
  for (elc::Instruction& instruction : draft_.function.code) {
    if (int32_t* target = target_of(instruction)) *target = label_places_[*target];
  }
  tidy_jumps(draft_);
  assembly_.drafts.push_back(std::move(draft_));
  return static_cast<int32_t>(assembly_.drafts.size()) - 1;
}

void Assembler::refuse(std::string message, std::string help) {
  if (!has_failed()) assembly_.report.error(span_, std::move(message), std::move(help));
}

void refuse_long_code(Report& report, Span span) {
  report.error(span, fmt::format("too many instructions (limit is {})", elc::kMaxInstructions),
               "keep large data in a string, and decode it");
}

}  // namespace arbiter::echolua::compiler
