#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <string_view>
#include <vector>

#include "engine/echolua/vm/objects.h"

// GCC announces AddressSanitizer with a macro, and Clang with a feature.
#if defined(__SANITIZE_ADDRESS__)
#define ARBITER_ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define ARBITER_ADDRESS_SANITIZER
#endif
#endif

namespace arbiter::echolua::vm {

/// Owns every object of one machine. Small ones live in pages of equal places. It never collects of
/// its own accord, and throws `std::bad_alloc` rather than pass its limit.
class Heap {
 public:
  Heap(size_t max_bytes, uint64_t hash_seed);
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;
  ~Heap();

  /// An object with `extra_bytes` after it.
  template <typename T>
  T& make(Tag tag, size_t extra_bytes = 0) {
    T* object = new (allocate(sizeof(T) + extra_bytes)) T;
    object->tag = tag;
    return *object;
  }

  String& intern(std::string_view bytes);

  /// Memory that an object owns and must release. `part` may be null; a size of 0 frees it.
  void* resize_part(void* part, size_t old_bytes, size_t new_bytes);
  /// Counts memory that an object holds by other means, until it is given back.
  void count(size_t bytes);
  void uncount(size_t bytes) { used_bytes_ -= bytes; }
  /// Throws unless that much more would fit: for what is built outside the heap.
  void require_room(size_t bytes) const;

  bool is_due() const { return used_bytes_ >= due_bytes_; }
  /// Frees what is not marked, and unmarks the rest.
  void sweep();
  /// Makes a collection due at every chance, to show up a value that is not rooted.
  void collect_always() { due_bytes_ = least_growth_bytes_ = 0; }

  void for_each(const std::function<void(Object&)>& visit);
  size_t used_bytes() const { return used_bytes_; }
  /// Odd, and as secret as the seed.
  uint64_t hash_multiplier() const { return multiplier_; }

 private:
  static constexpr size_t kGrainBytes = 16;
  static constexpr size_t kPageBytes = size_t{16} << 10;
#ifdef ARBITER_ADDRESS_SANITIZER
  static constexpr size_t kMaxSmallBytes = 0;  // So that the sanitizer sees each object.
#else
  static constexpr size_t kMaxSmallBytes = 256;
#endif

  struct FreePlace : Object {
    FreePlace* next;
  };
  struct SizeClass {
    FreePlace* free = nullptr;
    std::vector<std::byte*> pages;
  };
  struct LargeObject {
    Object* object;
    size_t bytes;
  };

  void* allocate(size_t bytes) {
    if (bytes > kMaxSmallBytes) return allocate_large(bytes);
    const size_t grains = (bytes + kGrainBytes - 1) / kGrainBytes;
    SizeClass& size_class = classes_[grains];
    FreePlace* place = size_class.free != nullptr ? size_class.free : add_page(grains);
    size_class.free = place->next;
    used_bytes_ += grains * kGrainBytes;
    return place;
  }

  void* allocate_large(size_t bytes);
  FreePlace* add_page(size_t grains);
  void sweep_class(size_t grains);
  bool survives(Object& object);
  void add_to_bucket(String& string);
  void grow_buckets();

  const size_t max_bytes_;
  const uint64_t seed_;
  const uint64_t multiplier_;
  size_t used_bytes_ = 0;
  size_t least_growth_bytes_ = size_t{256} << 10;
  size_t due_bytes_ = least_growth_bytes_;
  std::array<SizeClass, kMaxSmallBytes / kGrainBytes + 1> classes_;
  std::vector<std::byte*> spare_pages_;
  std::vector<LargeObject> large_;
  std::vector<String*> buckets_;
  size_t string_count_ = 0;
};

}  // namespace arbiter::echolua::vm
