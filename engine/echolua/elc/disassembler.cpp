#include "engine/echolua/elc/disassembler.h"

#include "engine/echolua/elc/program.h"
#include "engine/echolua/numbers/number_text.h"

namespace arbiter::echolua::elc {
namespace {

/// Otherwise many uses of one long string would make a listing far larger than its module.
constexpr size_t kMaxInlineBytes = 64;

/// As Lua would read it, and in printable ASCII, since the bytes may come from anyone.
std::string escaped(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    if (byte == '\n') {
      text += "\\n";
    } else if (byte < ' ' || byte > '~') {
      text += fmt::format("\\x{:02x}", static_cast<uint8_t>(byte));
    } else {
      if (byte == '"' || byte == '\\') text += '\\';
      text += byte;
    }
  }
  return text;
}

std::string constant_text(const Constant& constant) {
  if (const auto* text = std::get_if<std::string>(&constant)) return '"' + escaped(*text) + '"';
  if (const auto* number = std::get_if<numbers::Number>(&constant)) return to_text(*number);
  if (const auto* flag = std::get_if<bool>(&constant)) return *flag ? "true" : "false";
  return "nil";
}

bool is_long(const Constant& constant) {
  const auto* text = std::get_if<std::string>(&constant);
  return text != nullptr && text->size() > kMaxInlineBytes;
}

std::string operand_text(const Module& module, Operand kind, int32_t operand) {
  switch (kind) {
    case Operand::kIn:
      if (operand < 0) {
        const Constant& constant = module.constants[-1 - operand];
        return is_long(constant) ? fmt::format("k{}", -1 - operand) : constant_text(constant);
      }
      [[fallthrough]];
    case Operand::kOut:
    case Operand::kFirst:
    case Operand::kCell:
      return fmt::format("r{}", operand);
    case Operand::kUpvalue:
    case Operand::kUpcell:
      return fmt::format("u{}", operand);
    case Operand::kFunction:
      return fmt::format("f{}", operand);
    case Operand::kTarget:
      return fmt::format("@{}", operand);
    default:
      return operand == kOpen ? "open" : std::to_string(operand);
  }
}

std::string heading(const Program& program, size_t index) {
  const Function& function = program.module().functions[index];
  const std::vector<FunctionMap>& maps = program.source_map().functions;
  std::string text = fmt::format("function f{}", index);
  if (!maps.empty() && !maps[index].name.empty()) text += " (" + escaped(maps[index].name) + ")";
  text += fmt::format(": parameters {}{}, registers {}", function.parameters,
                      function.has_varargs ? " and ..." : "", function.registers);
  if (index == 0) return text + ", captures _ENV";
  if (!function.captures.empty()) text += ", captures";
  for (const Capture& capture : function.captures) {
    text += fmt::format(" {}{}{}", capture.is_cell ? "cell:" : "", capture.from_upvalue ? 'u' : 'r',
                        capture.index);
  }
  return text;
}

}  // namespace

std::string disassemble(const Module& module, const Instruction& instruction) {
  const Operation& form = operation(instruction.op);
  std::string text(form.name);
  for (size_t i = 0; i < operand_count(instruction.op); ++i) {
    text += ' ';
    text += operand_text(module, form.operands[i], instruction.operands[i]);
  }
  return text;
}

std::string disassemble(const Program& program) {
  const Module& module = program.module();
  std::string listing =
      fmt::format("elc {} {}\n", kVersion, module.profile == Profile::kFold ? "fold" : "script");
  for (size_t index = 0; index < module.functions.size(); ++index) {
    listing += fmt::format("\n{}\n", heading(program, index));
    const std::vector<Instruction>& code = module.functions[index].code;
    for (size_t place = 0; place < code.size(); ++place) {
      listing += fmt::format("{:>4}  {}\n", place, disassemble(module, code[place]));
    }
  }
  for (size_t index = 0; index < module.constants.size(); ++index) {
    const Constant& constant = module.constants[index];
    if (is_long(constant)) listing += fmt::format("\nk{} = {}\n", index, constant_text(constant));
  }
  return listing;
}

}  // namespace arbiter::echolua::elc
