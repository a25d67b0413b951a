#pragma once

#include <string>
#include <vector>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

/// What the `gas` benchmark runs. Each public entrypoint is a case, which repeats some calls or an
/// opcode `n` times. Its parameters are filled by name. One that has none is fired by the trigger
/// of its own name, and finds `n` in the event.
namespace arbiter::bench {

struct GasContract {
  std::string code;
  /// Opcodes are held to the calls' median, and have no part in it.
  bool makes_calls = true;
  codec::Value genesis = codec::Map();    ///< Its `contracts` section.
  codec::Value arguments = codec::Map();  ///< By name, beside the common ones.
};

/// From bench/gas: each NAME.ko, with NAME.genesis.json and the arguments in NAME.json, if any.
Result<std::vector<GasContract>> compile_gas_contracts();

/// For what Kotodama cannot say.
Result<std::vector<GasContract>> assemble_gas_contracts();

codec::Map common_gas_arguments();

}  // namespace arbiter::bench
