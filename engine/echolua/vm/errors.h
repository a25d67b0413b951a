#pragma once

#include <cstdint>
#include <string_view>
#include <utility>

#include <fmt/core.h>

#include "engine/echolua/vm/machine.h"

/// Errors travel through C++ code as exceptions, which only the VM may catch.
namespace arbiter::echolua::vm {

/// A Lua error, whose value is in the machine.
struct Raised {};
struct OutOfFuel {};

/// Makes `error` the one being raised, and takes the traceback if nothing will catch it.
void prepare_to_raise(Machine& machine, Value error);
[[noreturn]] void raise(Machine& machine, Value error);
[[noreturn]] void raise_message(Machine& machine, std::string_view message);
/// Adds the limit that was passed.
[[noreturn]] void raise_past_limit(Machine& machine, std::string_view message, size_t limit);

/// A program can read the message, so it must follow from values alone.
template <typename... Args>
[[noreturn]] void fail(Machine& machine, fmt::format_string<Args...> format, Args&&... args) {
  raise_message(machine, fmt::format(format, std::forward<Args>(args)...));
}

inline constexpr uint32_t kNoOperand = ~uint32_t{0};

/// Adds what the source calls that operand of the running instruction, such as `(local 'x')`,
/// after `message` and before `rest`. In a fold only the host sees that, as ELC holds no names.
[[noreturn]] void fail_on_operand(Machine& machine, uint32_t operand, std::string_view message,
                                  std::string_view rest = "");

/// For a `defer` of a value that has no `__close`.
[[noreturn]] void fail_to_defer(Machine& machine);

}  // namespace arbiter::echolua::vm
