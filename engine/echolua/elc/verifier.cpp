#include "engine/echolua/elc/verifier.h"

#include "engine/echolua/elc/encoding.h"
#include "engine/echolua/elc/operand_check.h"
#include "engine/echolua/elc/type_check.h"

namespace arbiter::echolua::elc {
namespace {

using numbers::Kind;
using numbers::Number;

Status check_number(Profile profile, Number number) {
  switch (number.kind) {
    case Kind::kInteger:
      return {};
    case Kind::kFraction:
      if (profile != Profile::kFold) return invalid("a script has no fractions");
      if (Number::fixed(number.bits) != number) return invalid("a whole number is no fraction");
      return {};
    case Kind::kFloat:
      if (profile != Profile::kScript) return invalid("a fold has no floats");
      return {};
  }
  return invalid("the kind of number is unknown");
}

Status check_constants(const Module& module) {
  if (module.constants.size() > kMaxConstants) {
    return invalid("there are more than {} constants", kMaxConstants);
  }
  for (size_t index = 0; index < module.constants.size(); ++index) {
    const auto* number = std::get_if<Number>(&module.constants[index]);
    if (number == nullptr) continue;
    if (const Status checked = check_number(module.profile, *number); !checked) {
      return checked.error().at(fmt::format("constant {}", index));
    }
  }
  return {};
}

Status check_outlines(const Module& module) {
  if (module.functions.empty()) return invalid("the module has no function");
  const Function& chunk = module.functions.front();
  if (chunk.parameters != 0 || chunk.captures.size() != 1 || chunk.captures[0] != Capture{}) {
    return invalid("function 0: the chunk must have no parameters, and capture only _ENV");
  }
  size_t instructions = 0;
  for (size_t index = 0; index < module.functions.size(); ++index) {
    const Function& function = module.functions[index];
    if (function.parameters > function.registers) {
      return invalid("function {}: it has more parameters than registers", index);
    }
    if (function.captures.size() > kMaxCaptures) {
      return invalid("function {}: it has more than {} captures", index, kMaxCaptures);
    }
    if (function.code.empty()) return invalid("function {}: it has no code", index);
    instructions += function.code.size();
  }
  if (instructions > kMaxInstructions) {
    return invalid("there are more than {} instructions", kMaxInstructions);
  }
  return {};
}

}  // namespace

Status verify(const Module& module) {
  if (module.profile > Profile::kScript) return invalid("the profile is unknown");
  // Each check relies on those before it.
  ARBITER_TRY(check_constants(module));
  ARBITER_TRY(check_outlines(module));
  ARBITER_TRY(check_operands(module));
  ARBITER_TRY(check_encoded_size(module));
  return check_types(module);
}

}  // namespace arbiter::echolua::elc
