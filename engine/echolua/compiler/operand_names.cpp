#include "engine/echolua/compiler/operand_names.h"

#include "engine/echolua/compiler/report.h"

namespace arbiter::echolua::compiler {

std::string name_of_operand(const Tree& tree, const Expression& operand, bool is_local) {
  if (operand.kind == Expression::Kind::kVariable) {
    return (is_local ? "local " : "upvalue ") + quoted(operand.variable->name);
  }
  if (operand.kind == Expression::Kind::kIndex) {
    const Expression& table = *operand.left;
    const bool is_global =
        table.kind == Expression::Kind::kVariable && table.variable->name == kEnvironmentName;
    const std::string* key = tree.string_of(*operand.right);
    return (is_global ? "global " : "field ") + (key != nullptr ? quoted(*key) : "'?'");
  }
  const std::string* text = tree.string_of(operand);
  return text != nullptr ? "constant " + quoted(*text) : "";
}

std::string name_of_method(const Tree& tree, const Expression& call) {
  return "method " + quoted(*tree.string_of(*call.right));
}

}  // namespace arbiter::echolua::compiler
