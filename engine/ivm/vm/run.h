#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/codec/value.h"
#include "engine/ivm/format/trap.h"
#include "engine/ivm/vm/host.h"
#include "engine/ivm/vm/program.h"

/// Running a program.
///
/// Upstream's programs keep the values that calls make in INPUT, whose 64 KiB never come free. In
/// a program with an interface table, a pointer to such a value is a handle instead: only calls
/// can read through it, so it needs no hash, and gas pays for up to 32 MiB of them. There ALLOC
/// also grows the heap as needed.
namespace arbiter::ivm {

struct Invocation {
  /// A name in the interface table. Empty starts at the first instruction. Kinds and permissions
  /// are for the caller to check.
  std::string entrypoint = {};
  /// One for each parameter, in the JSON of format/stored.h. Where no table gives the types, a
  /// number or a boolean is a word; `{"DomainId": "wonderland"}` names a TlvType or "Numeric"; a
  /// string is an account, an asset definition, an NFT or else a Name; and the rest is Json.
  codec::List arguments = {};
  uint64_t gas_limit = 0;
  std::vector<uint64_t> private_inputs = {};
  /// Runs one instruction at a time. The outcome is the same, which is what tests use it for.
  bool single_step = false;
};

struct Outcome {
  std::optional<Trap> trap;
  uint64_t gas_used = 0;  ///< The whole limit after E_OUT_OF_GAS.
  uint64_t cycles = 0;
  uint64_t address = 0;  ///< Of the instruction that trapped.
  /// By the entrypoint's type, and null if it has none. Without a table, r10 as an integer.
  codec::Value result;
  /// From `info`: strings, integers or JSON, 32 KiB in all. Kept after a trap too.
  codec::List events;
  std::string output;  ///< From COMMIT_OUTPUT.
};

/// Deterministic. A host may start another run from within a syscall.
Outcome run(const Program& program, const Invocation& invocation, Host& host);

}  // namespace arbiter::ivm
