#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "engine/echolua/vm/errors.h"
#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::vm {

/// What a native function returns. Only a Call makes one.
struct [[nodiscard]] Returned {
  static constexpr int32_t kNotYet = -1;

  int32_t count;  ///< Its results are that many values, pushed last.
};

/// A native function's view of its call. Arguments count from 0 here, and from 1 in messages.
/// Arguments and all that is pushed are safe from the collector until the function returns.
class Call {
 public:
  Call(Machine& running, size_t argument_count)
      : machine(running),
        thread_(*running.thread),
        base_(thread_.frame->base - thread_.stack),
        count_(argument_count) {}

  Machine& machine;

  size_t count() const { return count_; }
  /// Nil if it is absent.
  Value operator[](size_t place) const { return place < count_ ? slot(place) : Value(); }

  // Each fails, in stock Lua's words, unless the argument is of that type. A number serves as a
  // string, and a string that spells one as a number.
  Value any(size_t place) const;
  int64_t integer(size_t place) const {
    const Value value = (*this)[place];
    return value.is_integer() ? value.integer() : convert_to_integer(place);
  }
  numbers::Number number(size_t place) const;
  /// Afterwards the argument is a string.
  std::string_view string(size_t place) {
    const Value value = (*this)[place];
    return value.is_string() ? text_of(value) : convert_to_string(place);
  }
  Table& table(size_t place) const;
  Value function(size_t place) const;

  int64_t integer_or(size_t place, int64_t absent) const {
    return (*this)[place].is_nil() ? absent : integer(place);
  }
  std::string_view string_or(size_t place, std::string_view absent) {
    return (*this)[place].is_nil() ? absent : string(place);
  }

  /// `bad argument #1 to 'rep' (cause)`
  [[noreturn]] void refuse(size_t place, std::string_view cause) const;
  /// With the cause `table expected, got nil`.
  [[noreturn]] void refuse_type(size_t place, std::string_view expected) const;

  /// The function that was called. Before changing its captures, `require_mutable` it.
  Native& self() const { return thread_.stack[base_ - 1].as<Native>(); }

  /// Gives its place, for `slot`. Whoever pushes without bound keeps to kMaxValues.
  size_t push(Value value) {
    if (thread_.top >= thread_.stack_limit) [[unlikely]]
      thread_.grow_stack(machine.heap, 1);
    *thread_.top = value;
    return thread_.top++ - thread_.stack - base_;
  }
  /// An argument or a pushed value. The reference lasts until the next push or call.
  Value& slot(size_t place) const { return thread_.stack[base_ + place]; }

  template <typename... Values>
  Returned give(Values&&... values) {
    (push(values), ...);
    return {sizeof...(values)};
  }
  /// The last `count` of the arguments and pushed values.
  static Returned give_last(size_t count) { return {static_cast<int32_t>(count)}; }
  /// Calls the function in that slot with all after it, and gives its results. It may yield.
  Returned give_call(size_t place);
  /// The same, but it gives exactly three results, as `pairs` must.
  Returned give_three_of_call(size_t place);
  /// Ends the run for now. When the host resumes it, `then` finishes this call, with the same
  /// arguments. Fails inside a function that C++ code is waiting for.
  Returned wait_for_host(NativeFunction then);

 private:
  int64_t convert_to_integer(size_t place) const;
  std::string_view convert_to_string(size_t place);

  Thread& thread_;
  const size_t base_;
  const size_t count_;
};

struct NamedFunction {
  const char* name;  ///< Static. The part after its last dot is the key.
  NativeFunction function;
};

void add_functions(Machine& machine, Table& table, std::span<const NamedFunction> functions);
void add_value(Machine& machine, Table& table, std::string_view key, Value value);
/// The global table of that name, which is made if it is not there.
Table& global_table(Machine& machine, std::string_view name);

}  // namespace arbiter::echolua::vm
