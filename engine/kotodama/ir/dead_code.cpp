#include <algorithm>

#include "engine/kotodama/ir/function.h"

namespace arbiter::kotodama::ir {
namespace {

bool has_effect(const Instruction& instruction) {
  using enum ivm::Opcode;
  if (instruction.kind != Instruction::Kind::kOperation) {
    return instruction.kind != Instruction::Kind::kConstant &&
           instruction.kind != Instruction::Kind::kReadLocal;
  }
  const ivm::Opcode opcode = instruction.opcode;
  return opcode > kLoad64 || opcode == kDiv || opcode == kRem || opcode == kDivCeil;
}

std::vector<bool> find_needed_values(const Function& function) {
  std::vector<Values> sources(function.constants.size());
  Values waiting;
  for (const Block& block : function.blocks) {
    for (const Instruction& instruction : block.instructions) {
      Values& into = has_effect(instruction) ? waiting : sources[instruction.results[0]];
      into.insert(into.end(), instruction.operands.begin(), instruction.operands.end());
    }
    const Exit& exit = block.exit;
    for (size_t i = 0; i < exit.operands.size(); ++i) {
      const bool is_passed = exit.kind == Exit::Kind::kJump;
      (is_passed ? sources[function.blocks[exit.targets[0]].parameters[i]] : waiting)
          .push_back(exit.operands[i]);
    }
  }
  std::vector<bool> is_needed(sources.size());
  while (!waiting.empty()) {
    const Value value = waiting.back();
    waiting.pop_back();
    if (is_needed[value]) continue;
    is_needed[value] = true;
    waiting.insert(waiting.end(), sources[value].begin(), sources[value].end());
  }
  return is_needed;
}

}  // namespace

void remove_dead_code(Function& function) {
  const std::vector<bool> is_needed = find_needed_values(function);
  for (Block& block : function.blocks) {
    std::erase_if(block.instructions, [&](const Instruction& instruction) {
      return !has_effect(instruction) && !is_needed[instruction.results[0]];
    });
    if (block.exit.kind != Exit::Kind::kJump) continue;
    const Values& parameters = function.blocks[block.exit.targets[0]].parameters;
    Values passed;
    for (size_t i = 0; i < parameters.size(); ++i) {
      if (is_needed[parameters[i]]) passed.push_back(block.exit.operands[i]);
    }
    block.exit.operands = std::move(passed);
  }
  // The first block's parameters are fixed by the calling convention.
  for (size_t index = 1; index < function.blocks.size(); ++index) {
    std::erase_if(function.blocks[index].parameters,
                  [&](Value value) { return !is_needed[value]; });
  }
}

}  // namespace arbiter::kotodama::ir
