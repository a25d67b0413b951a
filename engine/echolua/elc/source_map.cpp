#include "engine/echolua/elc/source_map.h"

#include <limits>

#include "engine/codec/cbor.h"

namespace arbiter::echolua::elc {
namespace {

constexpr std::string_view kName = "elc-map";
constexpr uint64_t kMapVersion = 1;
constexpr size_t kMapParts = 5;
constexpr size_t kMappedFunctionParts = 4;
constexpr size_t kOperandNameParts = 3;

bool names_an_operand(const OperandName& name, const Function& function) {
  if (name.instruction >= function.code.size()) return false;
  const auto& [op, operands] = function.code[name.instruction];
  return name.operand < (op == Op::kConcat ? static_cast<size_t>(operands[2]) : operands.size());
}

uint32_t read_32_bits(codec::CborReader& in) {
  const uint64_t number = in.unsigned_integer();
  if (number > std::numeric_limits<uint32_t>::max()) in.fail("a number does not fit 32 bits");
  return static_cast<uint32_t>(number);
}

FunctionMap read_function(codec::CborReader& in, const Function& function) {
  FunctionMap map;
  in.array_of(kMappedFunctionParts);
  map.name = in.bytes();
  map.line = read_32_bits(in);
  in.array_of(function.code.size());
  while (map.lines.size() < function.code.size() && in.ok()) map.lines.push_back(read_32_bits(in));
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(kOperandNameParts);
    OperandName& name = map.operand_names.emplace_back();
    name.instruction = read_32_bits(in);
    name.operand = read_32_bits(in);
    name.text = in.bytes();
  }
  return map;
}

}  // namespace

Status check_source_map(const SourceMap& map, const Module& module) {
  if (!map.functions.empty() && map.functions.size() != module.functions.size()) {
    return invalid("the source map has {} functions, and the module {}", map.functions.size(),
                   module.functions.size());
  }
  for (size_t index = 0; index < map.functions.size(); ++index) {
    const Function& function = module.functions[index];
    if (map.functions[index].lines.size() != function.code.size()) {
      return invalid("function {}: the source map must have one line for each instruction", index);
    }
    for (const OperandName& name : map.functions[index].operand_names) {
      if (names_an_operand(name, function)) continue;
      return invalid(
          "function {}: the source map names operand {} of instruction {}, which is absent", index,
          name.operand, name.instruction);
    }
  }
  return {};
}

std::string encode_source_map(const SourceMap& map, const crypto::Hash& fold_root) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(kMapParts).text(kName).unsigned_integer(kMapVersion).bytes(fold_root.view());
  out.bytes(map.source_name).array(map.functions.size());
  for (const FunctionMap& function : map.functions) {
    out.array(kMappedFunctionParts).bytes(function.name).unsigned_integer(function.line);
    out.array(function.lines.size());
    for (const uint32_t line : function.lines) out.unsigned_integer(line);
    out.array(function.operand_names.size());
    for (const OperandName& name : function.operand_names) {
      out.array(kOperandNameParts).unsigned_integer(name.instruction);
      out.unsigned_integer(name.operand).bytes(name.text);
    }
  }
  return bytes;
}

Result<SourceMap> decode_source_map(std::string_view bytes, const Module& module,
                                    const crypto::Hash& fold_root) {
  codec::CborReader in(bytes);
  const size_t parts = in.array();
  if (in.text() != kName) return invalid("this is not a source map");
  if (const uint64_t version = in.unsigned_integer(); in.ok() && version != kMapVersion) {
    return invalid("the source map has version {}, and this engine reads version {}", version,
                   kMapVersion);
  }
  if (parts != kMapParts) in.fail("the file has the wrong number of parts");
  if (in.fixed<crypto::Hash>() != fold_root && in.ok()) {
    return invalid("the source map belongs to another ELC file");
  }
  SourceMap map;
  map.source_name = in.bytes();
  const size_t functions = in.array();
  if (functions > module.functions.size()) in.fail("there are too many functions");
  for (size_t index = 0; index < functions && in.ok(); ++index) {
    map.functions.push_back(read_function(in, module.functions[index]));
  }
  if (const Status read = in.finish(); !read) return read.error().at("malformed source map");
  ARBITER_TRY(check_source_map(map, module));
  return map;
}

}  // namespace arbiter::echolua::elc
