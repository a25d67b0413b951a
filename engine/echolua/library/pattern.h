#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "engine/echolua/library/byte_set.h"
#include "engine/echolua/library/scratch_array.h"
#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::library {

/// A Lua pattern, compiled to a row of steps.
///
/// Patterns have no alternatives and repeat only single bytes, so a match passes each step once.
/// Hence a step can hold its own point of return: there is no recursion, and no limit on depth.
class Pattern {
 public:
  static constexpr size_t kMaxCaptures = 32;

  enum class Action : uint8_t {
    kOne,
    kOptional,    ///< `?`
    kLongest,     ///< `*`
    kAtLeastOne,  ///< `+`
    kShortest,    ///< `-`
    kOpen,        ///< Of the capture `first`.
    kClose,       ///< Of the capture `first`.
    kSameAgain,   ///< `%1`, where `first` is 0.
    kBalanced,    ///< `%b`, from `first` to `second`.
    kFrontier,    ///< `%f`
    kSubjectEnd,  ///< `$`
    kAccept,
    /// As in stock Lua, a fault in a pattern is an error only once a match gets that far.
    kMalformed,
  };

  struct Step {
    ByteSet bytes;
    Action action;
    uint8_t first;
    uint8_t second;
    /// How many steps back the nearest repetition is; 0 if there is none.
    uint32_t back_to_choice;
    // Of a repetition during a match: the offsets at which it may end first, and ends now.
    uint32_t least_end;
    uint32_t end;
  };

  /// A leading `^` is the caller's to remove. It charges for the text, which need not outlive it.
  Pattern(vm::Machine& machine, std::string_view text);

  /// The last is kAccept or kMalformed.
  Step* steps() const { return steps_.data(); }
  size_t capture_count() const { return capture_count_; }
  /// Whether that capture is `()`.
  bool is_position(size_t capture) const { return (positions_ >> capture & 1) != 0; }
  bool is_unfinished(size_t capture) const { return (unfinished_ >> capture & 1) != 0; }
  /// The error of kMalformed.
  [[noreturn]] void fail(vm::Machine& machine) const;

 private:
  // Each takes what it compiles off the front of `rest_`.
  void compile_item();
  void compile_opening();
  void compile_closing();
  void compile_reference();
  void compile_balance();
  void compile_frontier();
  void compile_repetition();
  bool read_set(ByteSet& bytes);

  Step& add(Action action, size_t first = 0);
  /// `{}` in the message stands for `number`.
  void add_fault(const char* message, size_t number = 0);

  ScratchArray<Step, 12> steps_;
  std::string_view rest_;
  const char* fault_ = nullptr;
  uint32_t back_to_choice_ = 0;
  uint32_t capture_count_ = 0;
  uint32_t positions_ = 0;
  uint32_t unfinished_ = 0;
};

}  // namespace arbiter::echolua::library
