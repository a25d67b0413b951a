#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/ivm/format/trap.h"

namespace arbiter::ivm {

inline constexpr uint64_t kHeapStart = 0x10'0000;
inline constexpr uint64_t kInputStart = 0x20'0000;
inline constexpr uint64_t kOutputStart = 0x21'0000;
inline constexpr uint64_t kStackStart = 0x30'0000;

inline constexpr uint64_t kFirstHeapBytes = 64 << 10;
inline constexpr uint64_t kMaxHeapBytes = kInputStart - kHeapStart;
inline constexpr uint64_t kInputBytes = kOutputStart - kInputStart;
inline constexpr uint64_t kOutputBytes = 32 << 10;
inline constexpr uint64_t kMinStackBytes = 64 << 10;
inline constexpr uint64_t kMaxStackBytes = 4 << 20;

/// What the stack costs past its first 64 KiB.
inline constexpr uint64_t kMemoryBytesPerGas = 16;

/// One run's address space. A region holds only as much as has been written, and the rest of it
/// reads as zero, so a run pays for no memory that it does not use.
class Memory {
 public:
  /// `image` must outlive this.
  Memory(std::string_view image, uint64_t gas_limit);

  // These take an address that is a multiple of 8, and fail where the region forbids the access.
  std::optional<uint64_t> load(uint64_t address) const;
  bool store(uint64_t address, uint64_t word);
  /// What making room for that store costs.
  uint64_t growth_gas(uint64_t address) const;

  /// Any bytes within one region.
  std::optional<std::string> read(uint64_t address, uint64_t size_bytes) const;

  uint64_t stack_top() const { return stack_top_; }
  /// The part of the stack that is held. It ends at the top, and moves when a store extends it.
  std::vector<uint64_t>& held_stack() { return stack_; }

  uint64_t heap_size() const { return heap_size_; }
  uint64_t heap_free() const { return heap_size_ - heap_used_; }
  /// Sizes are rounded up to words.
  Trapping<uint64_t> allocate(uint64_t size_bytes);
  Trapping<> grow_heap(uint64_t size_bytes);

  /// Gives the address of the copy.
  Trapping<uint64_t> append_input(std::string_view bytes);
  std::string_view output() const;

 private:
  /// The bytes that a region holds, where they start, and where the region ends.
  struct Region {
    std::string_view held;
    uint64_t held_from = 0;
    uint64_t end = 0;
  };

  Region region_at(uint64_t address) const;
  /// How many words the stack holds once it reaches `address`.
  uint64_t stack_words_for(uint64_t address) const;

  std::string_view image_;
  std::vector<uint64_t> heap_;
  std::string input_;
  std::vector<uint64_t> output_;
  std::vector<uint64_t> stack_;
  uint64_t heap_size_ = kFirstHeapBytes;
  uint64_t heap_used_ = 0;
  uint64_t stack_top_;
};

}  // namespace arbiter::ivm
