#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/program.h"
#include "engine/echolua/vm/failure.h"

namespace arbiter::echolua {

struct ScriptOptions {
  std::optional<uint64_t> fuel;
  size_t max_memory_bytes = size_t{2} << 30;
  uint64_t hash_seed = 0;
  std::vector<std::string> arguments;  ///< The chunk's `...`.
  /// Takes each line of `print`, without its end. False ends the run as if it had no more fuel.
  std::function<bool(std::string_view)> print;
  /// Collects at every chance, which is slow: for testing the VM.
  bool collects_always = false;
};

/// A call of `sys.*`, for the host to carry out.
struct HostCall {
  enum class Kind : uint8_t {
    kWait,  ///< With a count of milliseconds, from 0.
    kLog,   ///< With any bytes, as text.
    kNow,
    kAdmit,  ///< With an object.
    kCheck,  ///< With an object.
    kQuery,  ///< With a κ expression.
  };

  Kind kind = Kind::kNow;
  codec::Value argument;
};

struct ScriptEnd {
  /// The chunk's first 8 results as text. One that is no string, number or boolean gives its type.
  std::vector<std::string> results;
};

/// One run of a chunk of either profile. It does nothing but compute and print: for all else it
/// stops, wherever it is, and asks its host.
class Script {
 public:
  using Event = std::variant<ScriptEnd, HostCall, vm::Failure>;

  /// `program` must outlive it.
  Script(const elc::Program& program, ScriptOptions options);
  ~Script();

  Event start();
  /// Answers the HostCall that was the last event. An error is raised in the script, and null
  /// gives it no value.
  Event reply(Result<codec::Value> answer);

  uint64_t fuel_used() const;

 private:
  class Run;

  const elc::Program& program_;
  const ScriptOptions options_;
  std::unique_ptr<Run> run_;
};

}  // namespace arbiter::echolua
