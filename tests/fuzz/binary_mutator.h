#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <string_view>

#include "tests/fuzz/target.h"

namespace arbiter::fuzz {

/// Changes one part of an input, and keeps right the sizes and counts around it. A change of bytes
/// that adds or drops any is nearly always refused by the outermost of those.
class BinaryMutator {
 public:
  /// Gives at most `max_size` bytes, which is never 0 or less than it was given.
  using MutateBytes = std::string (*)(std::string_view bytes, size_t max_size);

  BinaryMutator(uint32_t seed, MutateBytes mutate_bytes)
      : random_(seed), mutate_bytes_(mutate_bytes) {}

  /// Any number of items. It also goes into a byte string that holds some.
  std::string cbor(std::string_view bytes);
  /// A frame or a body. Checksums are left as they were.
  std::string norito(std::string_view bytes);
  /// Instructions of four bytes, which end where the input does.
  std::string words(std::string_view bytes);

 private:
  std::string cbor_item(std::string_view item);
  uint64_t number_near(uint64_t number);
  /// Mostly with `mutate`, and otherwise by dropping, copying or moving a part.
  void change_one(Inputs& parts, std::string (BinaryMutator::*mutate)(std::string_view));
  std::string blindly(std::string_view bytes) { return mutate_bytes_(bytes, bytes.size() + 32); }
  bool one_in(uint32_t chances) { return random_() % chances == 0; }

  std::mt19937 random_;
  MutateBytes mutate_bytes_;
};

}  // namespace arbiter::fuzz
