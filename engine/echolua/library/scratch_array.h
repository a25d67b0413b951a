#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <type_traits>

#include "engine/echolua/vm/heap.h"

namespace arbiter::echolua::library {

/// A list for the length of one native call. It starts on the C stack, and beyond that counts
/// against the machine's memory. The collector does not see into it, and it charges no fuel.
template <typename T, size_t kOwnCapacity>
class ScratchArray {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  explicit ScratchArray(vm::Heap& heap) : heap_(heap) {}
  ScratchArray(const ScratchArray&) = delete;
  ScratchArray& operator=(const ScratchArray&) = delete;
  ~ScratchArray() {
    if (is_on_heap()) heap_.resize_part(items_, capacity_ * sizeof(T), 0);
  }

  /// Adds that many, for the caller to set, and gives the first.
  T* extend(size_t count) {
    if (count > capacity_ - size_) [[unlikely]]
      grow(size_ + count);
    size_ += count;
    return items_ + size_ - count;
  }

  void reserve(size_t count) {
    if (count > capacity_) grow(count);
  }

  T* data() const { return items_; }
  size_t size() const { return size_; }

 private:
  void grow(size_t needed) {
    const size_t capacity = std::max(needed, 2 * capacity_);
    if (is_on_heap()) {
      items_ =
          static_cast<T*>(heap_.resize_part(items_, capacity_ * sizeof(T), capacity * sizeof(T)));
    } else {
      T* const items = static_cast<T*>(heap_.resize_part(nullptr, 0, capacity * sizeof(T)));
      std::uninitialized_copy_n(items_, size_, items);
      items_ = items;
    }
    capacity_ = capacity;
  }

  bool is_on_heap() const { return capacity_ != kOwnCapacity; }

  vm::Heap& heap_;
  alignas(T) std::byte own_[kOwnCapacity * sizeof(T)];
  T* items_ = reinterpret_cast<T*>(own_);
  size_t size_ = 0;
  size_t capacity_ = kOwnCapacity;
};

}  // namespace arbiter::echolua::library
