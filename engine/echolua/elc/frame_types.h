#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// Runs go from `first` up to but not including `end`, which is at most kMaxRegisters.
class RegisterSet {
 public:
  static constexpr RegisterSet below(int32_t end) {
    RegisterSet set;
    for (int32_t index = 0; index < end; ++index) set.add(index);
    return set;
  }

  static RegisterSet run(int32_t first, int32_t end);

  constexpr bool has(int32_t index) const { return (words_[index >> 6] >> (index & 63) & 1) != 0; }
  constexpr void add(int32_t index) { words_[index >> 6] |= uint64_t{1} << (index & 63); }

  void add(const RegisterSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  }
  void remove(const RegisterSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] &= ~other.words_[i];
  }
  void keep_only(const RegisterSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
  }
  bool has_all(const RegisterSet& other) const {
    uint64_t missing = 0;
    for (size_t i = 0; i < words_.size(); ++i) missing |= other.words_[i] & ~words_[i];
    return missing == 0;
  }

 private:
  std::array<uint64_t, (kMaxRegisters + 63) / 64> words_{};
};

inline RegisterSet RegisterSet::run(int32_t first, int32_t end) {
  static constexpr auto kBelow = [] {
    std::array<RegisterSet, kMaxRegisters + 1> sets;
    for (int32_t size = 0; size <= kMaxRegisters; ++size) sets[size] = below(size);
    return sets;
  }();
  RegisterSet set = kBelow[end];
  set.remove(kBelow[first]);
  return set;
}

/// The type of each register at one place in a function. They start unset.
///
/// A loop's three parts are of use only together, so it is known by the first, and ends when any of
/// them is lost.
class FrameTypes {
 public:
  static constexpr int32_t kLoopParts = 3;

  bool is_value(int32_t index) const { return values_.has(index); }
  bool is_cell(int32_t index) const { return cells_.has(index); }
  bool starts_loop(int32_t index) const { return loops_.has(index); }
  bool are_values(int32_t first, int32_t end) const {
    return values_.has_all(RegisterSet::run(first, end));
  }

  std::string_view describe(int32_t index) const {
    if (is_value(index)) return "a value";
    if (is_cell(index)) return "a cell";
    for (int32_t part = 0; part < kLoopParts && part <= index; ++part) {
      if (starts_loop(index - part)) return "part of a loop";
    }
    return "unset";
  }

  void unset(int32_t first, int32_t end = kMaxRegisters) {
    if (first == end) return;
    const RegisterSet lost = RegisterSet::run(first, end);
    values_.remove(lost);
    cells_.remove(lost);
    loops_.remove(RegisterSet::run(std::max(first - (kLoopParts - 1), 0), end));
  }

  void set_values(int32_t first, int32_t end) {
    unset(first, end);
    values_.add(RegisterSet::run(first, end));
  }
  void set_value(int32_t index) {
    if (!is_value(index)) set_values(index, index + 1);
  }
  void set_cell(int32_t index) {
    unset(index, index + 1);
    cells_.add(index);
  }
  void set_loop(int32_t first) {
    unset(first, first + kLoopParts);
    loops_.add(first);
  }

  /// Unsets each register that has another type in `other`. True if there was one.
  bool meet(const FrameTypes& other) {
    if (other.values_.has_all(values_) && other.cells_.has_all(cells_) &&
        other.loops_.has_all(loops_)) {
      return false;
    }
    values_.keep_only(other.values_);
    cells_.keep_only(other.cells_);
    loops_.keep_only(other.loops_);
    return true;
  }

 private:
  RegisterSet values_;
  RegisterSet cells_;
  RegisterSet loops_;
};

}  // namespace arbiter::echolua::elc
