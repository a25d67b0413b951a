#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/crypto/sha256.h"
#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// What the source calls a value that an instruction can fail on.
struct OperandName {
  uint32_t instruction = 0;
  /// 0, 1 or 2 for a, b or c. In a `concat`, the place in its run.
  uint32_t operand = 0;
  /// `local 'x'`, `upvalue 'x'`, `global 'x'`, `field 'x'`, `method 'x'` or `constant 'x'`. For a
  /// `defer`, the variable's bare name.
  std::string text;

  bool operator==(const OperandName&) const = default;
};

struct FunctionMap {
  std::string name;             ///< Such as `step` or `Account:add`. Empty if it has none.
  uint32_t line = 0;            ///< Where it starts.
  std::vector<uint32_t> lines;  ///< One for each instruction.
  std::vector<OperandName> operand_names;

  bool operator==(const FunctionMap&) const = default;
};

/// What tracebacks need. It lives beside a module, and no fold can observe it.
struct SourceMap {
  std::string source_name;
  std::vector<FunctionMap> functions;  ///< One for each of the module's; or none, if it is lost.

  bool operator==(const SourceMap&) const = default;
};

/// Fails unless the map has no functions, or has the functions and instructions of `module`.
Status check_source_map(const SourceMap& map, const Module& module);

/// DAG-CBOR, with its version and the hash of the `.elc` file that it describes. Names are byte
/// strings.
///
///     file     = ["elc-map", version, fold_root, source_name, [function...]]
///     function = [name, line, [line...], [[instruction, operand, text]...]]
std::string encode_source_map(const SourceMap& map, const crypto::Hash& fold_root);
/// Fails unless it describes this module.
Result<SourceMap> decode_source_map(std::string_view bytes, const Module& module,
                                    const crypto::Hash& fold_root);

}  // namespace arbiter::echolua::elc
