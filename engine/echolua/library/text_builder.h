#pragma once

#include <algorithm>
#include <string_view>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/library/scratch_array.h"
#include "engine/echolua/vm/limits.h"
#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::library {

/// Builds a string from pieces. Each is paid for as it is added, so that work which ends in an
/// error is not free. A piece under 16 bytes costs nothing here: its caller charges for the turn.
class TextBuilder {
 public:
  explicit TextBuilder(vm::Machine& machine) : machine_(machine), bytes_(machine.heap) {}

  /// Adds that many bytes, for the caller to set.
  char* extend(size_t count) {
    const uint64_t cost = elc::fuel::of_bytes(count);
    if (cost != 0 || size() + count > vm::kMaxStringBytes) {
      machine_.require_string_room(size() + count);
      machine_.charge(cost);
    }
    return bytes_.extend(count);
  }

  void add(char byte) { *extend(1) = byte; }
  void add(std::string_view piece) { piece.copy(extend(piece.size()), piece.size()); }
  void fill(size_t count, char byte) { std::fill_n(extend(count), count, byte); }

  size_t size() const { return bytes_.size(); }
  std::string_view view() const { return {bytes_.data(), size()}; }
  vm::String& finish() { return machine_.new_string(view()); }

 private:
  vm::Machine& machine_;
  ScratchArray<char, 128> bytes_;
};

}  // namespace arbiter::echolua::library
