#pragma once

#include <cstdint>
#include <string>

namespace arbiter::echolua::vm {

/// Why a program stopped short. Its texts hold users' bytes as they are.
struct Failure {
  enum class Cause : uint8_t {
    kError,
    kFuel,
    /// The host's limit on memory. Unlike the others, this differs between machines.
    kMemory,
  };

  Cause cause = Cause::kError;
  std::string message;    ///< With no position.
  std::string traceback;  ///< A line for each call, innermost first. Empty if none was running.
};

/// The message and the traceback, made safe to print, with no line end after them.
std::string render(const Failure& failure);

}  // namespace arbiter::echolua::vm
