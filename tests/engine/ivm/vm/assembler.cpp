#include "tests/engine/ivm/vm/assembler.h"

#include <algorithm>
#include <map>
#include <sstream>

#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

/// Removes the text up to the first of `ends`, and that end.
std::string take_until(std::string_view& text, std::string_view ends) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  const size_t size = std::min(text.find_first_of(ends), text.size());
  std::string taken(text.substr(0, size));
  text.remove_prefix(std::min(size + 1, text.size()));
  return taken;
}

uint64_t number_in(const std::string& text) {
  return std::stoull(text, nullptr, 0);
}

Type type_in(std::string_view& text) {
  using enum Type::Kind;
  const std::string name(text.substr(0, text.find_first_of("(), ")));
  text.remove_prefix(name.size());
  if (text.starts_with('(')) {
    Type type = {.kind = name == "Map" ? kMap : name.empty() ? kTuple : kStruct};
    if (type.kind == kStruct) type.name = name;
    while (!text.starts_with(')')) {
      text.remove_prefix(1);
      const std::string field(1, static_cast<char>('a' + type.members.size()));
      if (!text.starts_with(')')) type.members.push_back({field, type_in(text)});
    }
    text.remove_prefix(1);
    return type;
  }
  if (const auto pointer = tlv_type_named(name)) return {kPointer, *pointer};
  const std::map<std::string, Type::Kind> kinds = {
      {"int", kInt}, {"bool", kBool}, {"string", kString}, {"Numeric", kNumeric}};
  return {kinds.at(name)};
}

class Assembler {
 public:
  TestProgram read(std::string_view source) {
    while (!source.empty()) {
      const std::string statement = take_until(source, ";\n");
      std::string_view rest = statement;
      const std::string word = take_until(rest, " ");
      if (word.empty()) continue;
      if (word.starts_with('.')) {
        directive(word, rest);
      } else if (word.ends_with(':')) {
        labels_[word.substr(0, word.size() - 1)] = code().size();
      } else {
        instruction(word, rest);
      }
    }
    for (const auto& [at, label] : jumps_) {
      const bool is_branch = info_of(decode(code()[at]).opcode).form == Form::kBranch;
      code()[at] |= static_cast<uint32_t>(labels_.at(label) - at) & (is_branch ? 0xff : 0xffff);
    }
    return std::move(program_);
  }

 private:
  std::vector<uint32_t>& code() { return program_.assembly.code; }

  void directive(const std::string& name, std::string_view rest) {
    Header& header = program_.assembly.header;
    Invocation& call = program_.invocation;
    const auto number = [&rest] { return number_in(take_until(rest, " ")); };
    if (name == ".zk") header.zk = true;
    if (name == ".vector") header.vector = true;
    if (name == ".lanes") header.vector_length = static_cast<uint8_t>(number());
    if (name == ".max_cycles") header.max_cycles = number();
    if (name == ".gas") call.gas_limit = number();
    if (name == ".private") call.private_inputs.push_back(number());
    if (name == ".call") call.entrypoint = rest;
    if (name == ".arguments") call.arguments = *testing::json(rest).list();
    if (name == ".main") {
      Entrypoint entry = {.name = "main"};
      for (; !rest.starts_with("-> "); rest.remove_prefix(1)) {
        entry.parameters.push_back({fmt::format("p{}", entry.parameters.size()), type_in(rest)});
      }
      rest.remove_prefix(3);
      entry.result = type_in(rest);
      program_.assembly.interface = Interface{.entrypoints = {entry}};
    }
    if (name == ".state") {
      StateVariable variable = {.name = take_until(rest, " "), .type = type_in(rest)};
      if (!rest.empty()) variable.max_len = static_cast<uint32_t>(number());
      program_.assembly.interface.value().state.push_back(variable);
    }
  }

  void constant(uint8_t to, uint64_t word) {
    if (const auto small = static_cast<int8_t>(word); small == static_cast<int64_t>(word)) {
      return code().push_back(encode_immediate(Opcode::kAddi, to, 0, small));
    }
    constant(to, word >> 7);
    code().push_back(encode(Opcode::kRotlImm, to, to, 7));
    code().push_back(encode(Opcode::kOri, to, to, word & 127));
  }

  void pointer(uint8_t to, std::string_view rest) {
    const std::string type = take_until(rest, " ");
    std::vector<Tlv>& literals = program_.assembly.literals;
    constant(to, literal_slot(literals.size()));
    code().push_back(encode(Opcode::kLoad64, to, to, 0));
    literals.push_back(type == "Numeric" ? to_tlv(*Numeric::parse(rest))
                                         : *tlv_from_text(tlv_type_named(type).value(), rest));
  }

  void instruction(const std::string& name, std::string_view rest) {
    if (name == "SET" || name == "PTR") {
      const auto to = static_cast<uint8_t>(number_in(take_until(rest, ",").substr(1)));
      return name == "SET" ? constant(to, number_in(std::string(rest))) : pointer(to, rest);
    }
    const auto info = std::ranges::find(kOpcodes, name, &OpcodeInfo::name);
    ARBITER_INVARIANT(info != kOpcodes.end());
    std::vector<uint8_t> fields = operands(rest);
    fields.resize(3);
    if (info->form == Form::kStore) std::swap(fields[1], fields[2]);
    if (info->form == Form::kSyscall || info->form == Form::kCount) fields = {0, 0, fields[0]};
    if (info->form >= Form::kTest) fields = {0, fields[0], fields[1]};
    code().push_back(encode(info->opcode, fields[0], fields[1], fields[2]));
  }

  std::vector<uint8_t> operands(std::string_view text) {
    std::string spaced;
    for (const char letter : text) {
      if (letter == '+' || letter == '-') spaced += ' ';
      spaced += letter == ',' || letter == '[' || letter == ']' ? ' ' : letter;
    }
    std::vector<uint8_t> fields;
    std::istringstream words(spaced);
    for (std::string word; words >> word;) {
      const auto call = std::ranges::find(kSyscallsByNumber, word, &SyscallInfo::name);
      const size_t digits = word.find_first_not_of("rv");
      if (call != kSyscallsByNumber.end()) {
        fields.push_back(static_cast<uint8_t>(call - kSyscallsByNumber.begin()));
      } else if (word[digits] <= '9') {
        fields.push_back(static_cast<uint8_t>(number_in(word.substr(digits))));
      } else {
        jumps_[code().size()] = word;
      }
    }
    return fields;
  }

  TestProgram program_;
  std::map<std::string, size_t> labels_;
  std::map<size_t, std::string> jumps_;
};

}  // namespace

TestProgram assemble(std::string_view source) {
  return Assembler().read(source);
}

}  // namespace arbiter::ivm
