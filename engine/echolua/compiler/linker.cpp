#include "engine/echolua/compiler/linker.h"

#include <utility>

namespace arbiter::echolua::compiler {

Linked link(const Tree& tree, std::vector<Draft> drafts) {
  Linked linked{.module = {.profile = tree.profile}};
  std::vector<elc::Constant>& constants = linked.module.constants;
  std::vector<int32_t> linked_operands(tree.constants.size());  // 0 until its first use.
  std::vector<size_t> order = {drafts.size() - 1};
  for (size_t done = 0; done < order.size(); ++done) {
    Draft& draft = drafts[order[done]];
    for (elc::Instruction& instruction : draft.function.code) {
      const auto& kinds = elc::operation(instruction.op).operands;
      for (size_t place = 0; place < kinds.size(); ++place) {
        int32_t& operand = instruction.operands[place];
        if (kinds[place] == elc::Operand::kFunction) {
          order.push_back(operand);
          operand = static_cast<int32_t>(order.size()) - 1;
        } else if (kinds[place] == elc::Operand::kIn && operand < 0) {
          const int32_t id = -1 - operand;
          if (linked_operands[id] == 0) {
            constants.push_back(tree.constants[static_cast<ConstantId>(id)]);
            linked_operands[id] = -static_cast<int32_t>(constants.size());
          }
          operand = linked_operands[id];
        }
      }
    }
    linked.module.functions.push_back(std::move(draft.function));
    linked.map.functions.push_back(std::move(draft.map));
  }
  return linked;
}

}  // namespace arbiter::echolua::compiler
