#include "engine/ivm/vm/memory.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace arbiter::ivm {
namespace {

static_assert(std::endian::native == std::endian::little, "words are read in place");

constexpr uint64_t kStackBytesPerGas = 4;
constexpr uint64_t kFirstStackWords = 64;

std::string_view bytes_in(const std::vector<uint64_t>& words) {
  return {reinterpret_cast<const char*>(words.data()), words.size() * 8};
}

uint64_t whole_words(uint64_t size_bytes) {
  return (size_bytes + 7) & ~uint64_t{7};
}

uint64_t stack_bytes_for(uint64_t gas_limit) {
  const uint64_t earned = std::min(gas_limit, kMaxStackBytes) * kStackBytesPerGas;
  return std::clamp(earned, kMinStackBytes, kMaxStackBytes) & ~uint64_t{15};
}

}  // namespace

Memory::Memory(std::string_view image, uint64_t gas_limit)
    : image_(image), stack_top_(kStackStart + stack_bytes_for(gas_limit)) {}

Memory::Region Memory::region_at(uint64_t address) const {
  if (address >= kStackStart) return {bytes_in(stack_), stack_top_ - stack_.size() * 8, stack_top_};
  if (address >= kOutputStart) return {output(), kOutputStart, kOutputStart + kOutputBytes};
  if (address >= kInputStart) return {input_, kInputStart, kInputStart + kInputBytes};
  if (address >= kHeapStart) return {bytes_in(heap_), kHeapStart, kHeapStart + heap_size_};
  return {image_, 0, image_.size()};
}

std::optional<uint64_t> Memory::load(uint64_t address) const {
  const Region region = region_at(address);
  if (address >= region.end || region.end - address < 8) return std::nullopt;
  uint64_t word = 0;
  const uint64_t offset = address - region.held_from;
  if (offset < region.held.size()) std::memcpy(&word, region.held.data() + offset, 8);
  return word;
}

std::optional<std::string> Memory::read(uint64_t address, uint64_t size_bytes) const {
  const Region region = region_at(address);
  if (address >= region.end || region.end - address < size_bytes) return std::nullopt;
  std::string bytes(size_bytes, '\0');
  const uint64_t from = std::max(address, region.held_from);
  const uint64_t to = std::min(address + size_bytes, region.held_from + region.held.size());
  if (from < to) region.held.copy(&bytes[from - address], to - from, from - region.held_from);
  return bytes;
}

uint64_t Memory::stack_words_for(uint64_t address) const {
  const uint64_t doubled = std::bit_ceil(std::max((stack_top_ - address) / 8, kFirstStackWords));
  return std::max<uint64_t>(stack_.size(), std::min(doubled, (stack_top_ - kStackStart) / 8));
}

uint64_t Memory::growth_gas(uint64_t address) const {
  if (address < kStackStart || address >= stack_top_) return 0;
  const uint64_t paid_bytes = std::max<uint64_t>(stack_.size() * 8, kMinStackBytes);
  return (std::max(stack_words_for(address) * 8, paid_bytes) - paid_bytes) / kMemoryBytesPerGas;
}

bool Memory::store(uint64_t address, uint64_t word) {
  if (address >= kStackStart && address < stack_top_) {
    stack_.insert(stack_.begin(), stack_words_for(address) - stack_.size(), 0);
    stack_[stack_.size() - (stack_top_ - address) / 8] = word;
    return true;
  }
  if (address - kHeapStart < heap_size_) {
    const uint64_t index = (address - kHeapStart) / 8;
    if (index >= heap_.size()) heap_.resize(index + 1);
    heap_[index] = word;
    return true;
  }
  // OUTPUT can only be appended to.
  const uint64_t offset = address - kOutputStart;
  if (offset >= kOutputBytes || offset / 8 < output_.size()) return false;
  output_.resize(offset / 8);
  output_.push_back(word);
  return true;
}

Trapping<uint64_t> Memory::allocate(uint64_t size_bytes) {
  if (size_bytes > heap_free()) return trap(TrapCode::kOutOfMemory, "the heap is full");
  const uint64_t address = kHeapStart + heap_used_;
  heap_used_ += whole_words(size_bytes);
  return address;
}

Trapping<> Memory::grow_heap(uint64_t size_bytes) {
  if (size_bytes > kMaxHeapBytes - heap_size_) {
    return trap(TrapCode::kOutOfMemory, "the heap holds at most {} bytes", kMaxHeapBytes);
  }
  heap_size_ += whole_words(size_bytes);
  return {};
}

Trapping<uint64_t> Memory::append_input(std::string_view bytes) {
  const uint64_t offset = input_.size();
  if (bytes.size() > kInputBytes - offset) return trap(TrapCode::kOutOfMemory, "INPUT is full");
  input_.append(bytes).resize(whole_words(offset + bytes.size()));
  return kInputStart + offset;
}

std::string_view Memory::output() const {
  return bytes_in(output_);
}

}  // namespace arbiter::ivm
