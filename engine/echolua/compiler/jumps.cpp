#include "engine/echolua/compiler/jumps.h"

#include <cstddef>
#include <vector>

#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using Code = std::vector<elc::Instruction>;
using Marks = std::vector<uint8_t>;

/// Aims each jump at the end of its chain. A chain that is a circle ends in a jump to itself.
void thread_chains(Code& code) {
  Marks is_visited(code.size());
  std::vector<int32_t> chain;
  for (int32_t start = 0; start < std::ssize(code); ++start) {
    int32_t end = start;
    for (; code[end].op == Op::kJump && !is_visited[end]; end = code[end].operands[0]) {
      is_visited[end] = true;
      chain.push_back(end);
    }
    if (chain.empty()) continue;
    if (code[end].op == Op::kJump) end = code[end].operands[0];
    for (const int32_t link : chain) code[link].operands[0] = end;
    chain.clear();
  }
}

void thread_jumps(Code& code) {
  thread_chains(code);
  for (elc::Instruction& instruction : code) {
    int32_t* target = target_of(instruction);
    if (target != nullptr && code[*target].op == Op::kJump) *target = code[*target].operands[0];
  }
}

Marks find_reachable(Code& code) {
  Marks is_reachable(code.size());
  std::vector<int32_t> starts = {0};
  while (!starts.empty()) {
    int32_t index = starts.back();
    for (starts.pop_back(); !is_reachable[index]; ++index) {
      is_reachable[index] = true;
      if (const int32_t* target = target_of(code[index])) starts.push_back(*target);
      const elc::Flow flow = elc::operation(code[index].op).flow;
      if (flow == elc::Flow::kJump || flow == elc::Flow::kLeave) break;
    }
  }
  return is_reachable;
}

bool has_opposite(Op op) {
  return op >= Op::kJumpIf && op <= Op::kJumpUnlessAtMost;
}

/// Works backward, so that dropping one jump can make the one before it idle as well.
void drop_idle_jumps(Code& code, Marks& is_kept) {
  const auto size = static_cast<int32_t>(code.size());
  std::vector<int32_t> first_kept_from(code.size() + 1, size);
  for (int32_t index = size - 1; index >= 0; --index) {
    elc::Instruction& instruction = code[index];
    int32_t* target = is_kept[index] ? target_of(instruction) : nullptr;
    if (target != nullptr && *target > index) {
      const int32_t next = first_kept_from[index + 1];
      const int32_t landing = first_kept_from[*target];
      if (instruction.op == Op::kJump && landing == next) {
        is_kept[index] = false;
      } else if (has_opposite(instruction.op) && code[next].op == Op::kJump &&
                 code[next].operands[0] != next && landing == first_kept_from[next + 1]) {
        // After threading, only a jump to itself can be a target, so nothing else needs this one.
        instruction.op = opposite_of(instruction.op);
        *target = code[next].operands[0];
        is_kept[next] = false;
      }
    }
    first_kept_from[index] = is_kept[index] ? index : first_kept_from[index + 1];
  }
}

/// True if it changed anything.
bool return_instead_of_jumping(Draft& draft) {
  Code& code = draft.function.code;
  bool has_changed = false;
  for (size_t index = 0; index < code.size(); ++index) {
    if (code[index].op != Op::kJump) continue;
    const int32_t target = code[index].operands[0];
    if (code[target].op != Op::kReturn) continue;
    code[index] = code[target];
    draft.map.lines[index] = draft.map.lines[target];
    has_changed = true;
  }
  return has_changed;
}

void keep_only(Draft& draft, const Marks& is_kept) {
  Code& code = draft.function.code;
  std::vector<int32_t> new_places(code.size());
  int32_t size = 0;
  for (size_t index = 0; index < code.size(); ++index) {
    new_places[index] = size;
    if (!is_kept[index]) continue;
    code[size] = code[index];
    draft.map.lines[size++] = draft.map.lines[index];
  }
  code.resize(size);
  draft.map.lines.resize(size);
  for (elc::Instruction& instruction : code) {
    if (int32_t* target = target_of(instruction)) *target = new_places[*target];
  }
  auto& names = draft.map.operand_names;
  std::erase_if(names, [&](const elc::OperandName& name) { return !is_kept[name.instruction]; });
  for (elc::OperandName& name : names) name.instruction = new_places[name.instruction];
}

}  // namespace

int32_t* target_of(elc::Instruction& instruction) {
  const auto& kinds = elc::operation(instruction.op).operands;
  for (size_t place = 0; place < kinds.size(); ++place) {
    if (kinds[place] == elc::Operand::kTarget) return &instruction.operands[place];
  }
  return nullptr;
}

void tidy_jumps(Draft& draft) {
  Code& code = draft.function.code;
  thread_jumps(code);
  Marks is_kept = find_reachable(code);
  drop_idle_jumps(code, is_kept);
  keep_only(draft, is_kept);
  // Only now, since a branch over a jump is better turned round than followed by a `return`.
  if (return_instead_of_jumping(draft)) keep_only(draft, find_reachable(code));
}

}  // namespace arbiter::echolua::compiler
