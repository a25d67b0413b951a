#include "engine/ivm/format/disassembler.h"

#include <algorithm>
#include <map>

#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/norito.h"
#include "engine/ivm/format/numeric.h"

namespace arbiter::ivm {
namespace {

std::string operands_text(Instruction at, uint64_t address) {
  const uint64_t target = address + static_cast<uint64_t>(at.offset()) * kWordBytes;
  const int immediate = at.immediate();
  switch (info_of(at.opcode).form) {
    case Form::kNone:
      return "";
    case Form::kBinary:
      return fmt::format(" r{}, r{}, r{}", at.a, at.b, at.c);
    case Form::kUnary:
      return fmt::format(" r{}, r{}", at.a, at.b);
    case Form::kImmediate:
      return fmt::format(" r{}, r{}, {}", at.a, at.b, immediate);
    case Form::kLoad:
      return fmt::format(" r{}, [r{}{:+}]", at.a, at.b, immediate);
    case Form::kStore:
      return fmt::format(" [r{}{:+}], r{}", at.a, immediate, at.b);
    case Form::kBranch:
      return fmt::format(" r{}, r{}, {:#x}", at.a, at.b, target);
    case Form::kCall:
      return fmt::format(" r{}, {:#x}", at.a, target);
    case Form::kJump:
      return fmt::format(" {:#x}", target);
    case Form::kRegister:
      return fmt::format(" r{}", at.a);
    case Form::kSyscall: {
      const std::string_view name = kSyscallsByNumber[at.c].name;
      return name.empty() ? fmt::format(" {:#04x}", at.c) : fmt::format(" {}", name);
    }
    case Form::kCount:
      return fmt::format(" {}", at.c);
    case Form::kVector:
      return fmt::format(" v{}, v{}, v{}", at.a, at.b, at.c);
    case Form::kVectorImmediate:
      return fmt::format(" v{}, v{}, {}", at.a, at.b, at.c);
    case Form::kTest:
      return fmt::format(" r{}", at.b);
    case Form::kTestPair:
      return fmt::format(" r{}, r{}", at.b, at.c);
    case Form::kTestBits:
      return fmt::format(" r{}, {}", at.b, at.c);
  }
  return "";
}

std::string literal_text(TlvView value) {
  if (is_bytes(value.type)) {
    if (value.payload.starts_with(kInterfaceMagic)) return "(the interface table)";
    if (const auto number = Numeric::decode(value.payload)) return "Numeric " + number->text();
    if (const auto number = norito::decode_int(value.payload))
      return fmt::format("i64 {}", *number);
    const auto is_printable = [](char byte) { return byte >= ' ' && byte <= '~'; };
    if (std::all_of(value.payload.begin(), value.payload.end(), is_printable)) {
      return codec::to_json(value.payload);
    }
  }
  const auto text = tlv_to_text(value);
  return text ? *text : fmt::format("({})", text.error().message);
}

std::string entrypoint_label(const Entrypoint& entry) {
  std::string parameters;
  for (const Field& parameter : entry.parameters) {
    if (!parameters.empty()) parameters += ", ";
    parameters += parameter.name + ": " + parameter.type.text();
  }
  std::string label = fmt::format("\n{}({})", entry.name, parameters);
  if (entry.result != Type()) label += " -> " + entry.result.text();
  if (!entry.permission.empty()) label += fmt::format(" permission({})", entry.permission);
  return label + ":\n";
}

}  // namespace

std::string disassemble(uint32_t word, uint64_t address) {
  const Instruction instruction = decode(word);
  const std::string_view name = info_of(instruction.opcode).name;
  if (name.empty()) return fmt::format("(invalid {:#010x})", word);
  return std::string(name) + operands_text(instruction, address);
}

std::string disassemble(const Container& container) {
  const Header& header = container.header;
  std::string text = fmt::format(
      "; IVM 1.0, ABI {}, max_cycles {}, vector_length {}{}{}{}\n; code_hash {}\n",
      header.abi_version, header.max_cycles, header.vector_length, header.zk ? ", zk" : "",
      header.vector ? ", vector" : "", header.htm ? ", htm" : "", container.code_hash.hex());
  for (const Literal& literal : container.literals) {
    text += fmt::format("{:#8x}  {} {}\n", literal.address, name_of(literal.type),
                        diagnostics::printable(literal_text(container.value_of(literal))));
  }
  std::map<size_t, std::string> labels;
  if (container.interface) {
    for (const Entrypoint& entry : container.interface->entrypoints) {
      labels[entry.word] += entrypoint_label(entry);
    }
  }
  labels.try_emplace(0, "\n");
  for (size_t i = 0; i < container.code.size(); ++i) {
    if (const auto label = labels.find(i); label != labels.end()) text += label->second;
    const uint64_t address = container.code_address + i * kWordBytes;
    text += fmt::format("{:#8x}  {}\n", address, disassemble(container.code[i], address));
  }
  return text;
}

}  // namespace arbiter::ivm
