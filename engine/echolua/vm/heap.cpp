#include "engine/echolua/vm/heap.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "engine/echolua/vm/code.h"
#include "engine/echolua/vm/table.h"
#include "engine/echolua/vm/thread.h"

namespace arbiter::echolua::vm {
namespace {

constexpr size_t kFewestBuckets = 512;
/// The golden ratio's fraction: an odd number with no pattern.
constexpr uint64_t kSpreader = 0x9e3779b97f4a7c15;

uint64_t mix(uint64_t a, uint64_t b) {
  const auto product = __extension__ static_cast<unsigned __int128>(a) * b;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

template <typename Word>
uint64_t word_at(const char* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// Both factors of each product depend on the seed, so no text can be chosen to zero one.
uint32_t hash_bytes(std::string_view text, uint64_t seed, uint64_t other_seed) {
  const char* at = text.data();
  const char* const end = at + text.size();
  uint64_t hash = seed + text.size() * other_seed;
  for (; end - at > 16; at += 16) {
    hash = mix(word_at<uint64_t>(at) ^ other_seed, word_at<uint64_t>(at + 8) ^ hash);
  }
  uint64_t front = 0;
  uint64_t back = 0;
  if (end - at >= 8) {
    front = word_at<uint64_t>(at);
    back = word_at<uint64_t>(end - 8);
  } else if (end - at >= 4) {
    front = word_at<uint32_t>(at);
    back = word_at<uint32_t>(end - 4);
  } else if (end != at) {
    front = word_at<uint8_t>(at) << 8 | word_at<uint8_t>(at + (end - at) / 2);
    back = word_at<uint8_t>(end - 1);
  }
  return static_cast<uint32_t>(mix(mix(front ^ other_seed, back ^ hash), kSpreader));
}

void* checked(void* block) {
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

}  // namespace

Heap::Heap(size_t max_bytes, uint64_t hash_seed)
    : max_bytes_(max_bytes),
      seed_(mix(hash_seed ^ kSpreader, kSpreader)),
      multiplier_(mix(seed_, kSpreader) | 1),
      buckets_(kFewestBuckets) {}

Heap::~Heap() {
  // A collection may have been cut short.
  for_each([this](Object& object) {
    object.is_marked = false;
    survives(object);
  });
  for (const LargeObject& large : large_) std::free(large.object);
  for (const SizeClass& size_class : classes_) {
    for (std::byte* page : size_class.pages) std::free(page);
  }
  for (std::byte* page : spare_pages_) std::free(page);
}

String& Heap::intern(std::string_view bytes) {
  const uint32_t hash = hash_bytes(bytes, seed_, multiplier_);
  for (String* known = buckets_[hash & (buckets_.size() - 1)]; known != nullptr;
       known = known->next_in_bucket) {
    if (known->hash == hash && known->view() == bytes) return *known;
  }
  if (string_count_ >= buckets_.size()) grow_buckets();
  auto& string = make<String>(Tag::kString, bytes.size() + 1);
  string.hash = hash;
  string.size = bytes.size();
  char* const content = reinterpret_cast<char*>(&string + 1);
  content[bytes.copy(content, bytes.size())] = '\0';
  add_to_bucket(string);
  return string;
}

void Heap::add_to_bucket(String& string) {
  String*& bucket = buckets_[string.hash & (buckets_.size() - 1)];
  string.next_in_bucket = bucket;
  bucket = &string;
  ++string_count_;
}

void Heap::grow_buckets() {
  std::vector<String*> old(2 * buckets_.size());
  old.swap(buckets_);
  string_count_ = 0;
  for (String* string : old) {
    while (string != nullptr) add_to_bucket(*std::exchange(string, string->next_in_bucket));
  }
}

void Heap::require_room(size_t bytes) const {
  if (bytes > max_bytes_ || used_bytes_ > max_bytes_ - bytes) throw std::bad_alloc();
}

void Heap::count(size_t bytes) {
  require_room(bytes);
  used_bytes_ += bytes;
}

void* Heap::resize_part(void* part, size_t old_bytes, size_t new_bytes) {
  if (new_bytes > old_bytes) require_room(new_bytes - old_bytes);
  void* resized = nullptr;
  if (new_bytes == 0) {
    std::free(part);
  } else {
    resized = checked(std::realloc(part, new_bytes));
  }
  used_bytes_ += new_bytes - old_bytes;
  return resized;
}

void* Heap::allocate_large(size_t bytes) {
  if (large_.size() == large_.capacity()) large_.reserve(2 * large_.size() + 16);
  void* const block = resize_part(nullptr, 0, bytes);
  large_.push_back({static_cast<Object*>(block), bytes});
  return block;
}

Heap::FreePlace* Heap::add_page(size_t grains) {
  require_room(kPageBytes);
  if (spare_pages_.empty()) {
    spare_pages_.reserve(1);
    spare_pages_.push_back(static_cast<std::byte*>(checked(std::malloc(kPageBytes))));
  }
  std::byte* const page = classes_[grains].pages.emplace_back(spare_pages_.back());
  spare_pages_.pop_back();

  const size_t place_bytes = grains * kGrainBytes;
  FreePlace* first = nullptr;
  for (size_t place = kPageBytes / place_bytes; place-- > 0;) {
    first = new (page + place * place_bytes) FreePlace{{Tag::kUnused}, first};
  }
  return first;
}

inline bool Heap::survives(Object& object) {
  if (object.is_marked) {
    object.is_marked = false;
    if (object.tag == Tag::kString) add_to_bucket(static_cast<String&>(object));
    return true;
  }
  if (object.tag == Tag::kTable) {
    static_cast<Table&>(object).release_parts(*this);
  } else if (object.tag == Tag::kThread) [[unlikely]] {
    static_cast<Thread&>(object).release_parts(*this);
    static_cast<Thread&>(object).~Thread();
  } else if (object.tag == Tag::kUnit) [[unlikely]] {
    uncount(static_cast<Unit&>(object).counted_bytes);
    static_cast<Unit&>(object).~Unit();
  }
  return false;
}

void Heap::sweep_class(size_t grains) {
  SizeClass& size_class = classes_[grains];
  const size_t place_bytes = grains * kGrainBytes;
  const size_t page_end = kPageBytes / place_bytes * place_bytes;
  FreePlace* first_free = nullptr;
  std::erase_if(size_class.pages, [&](std::byte* page) {
    FreePlace* first = first_free;
    size_t freed_bytes = 0;
    bool is_empty = true;
    for (std::byte* place = page + page_end; place != page;) {
      place -= place_bytes;
      auto& object = *reinterpret_cast<Object*>(place);
      if (survives(object)) {
        is_empty = false;
        continue;
      }
      if (object.tag != Tag::kUnused) freed_bytes += place_bytes;
      first = new (place) FreePlace{{Tag::kUnused}, first};
    }
    used_bytes_ -= freed_bytes;
    if (is_empty) {
      spare_pages_.push_back(page);
    } else {
      first_free = first;
    }
    return is_empty;
  });
  size_class.free = first_free;
}

void Heap::sweep() {
  // Nothing may throw once the sweep has begun.
  size_t pages = spare_pages_.size();
  for (const SizeClass& size_class : classes_) pages += size_class.pages.size();
  spare_pages_.reserve(pages);

  // Putting the living strings back costs less than finding the dead ones.
  if (buckets_.size() > kFewestBuckets && string_count_ < buckets_.size() / 8) {
    buckets_.resize(buckets_.size() / 2);
  }
  std::fill(buckets_.begin(), buckets_.end(), nullptr);
  string_count_ = 0;

  for (size_t grains = 1; grains < classes_.size(); ++grains) sweep_class(grains);
  std::erase_if(large_, [this](const LargeObject& large) {
    if (survives(*large.object)) return false;
    resize_part(large.object, large.bytes, 0);
    return true;
  });

  if (least_growth_bytes_ == 0) return;
  // Near the limit it collects sooner, but never so often that the time is not paid for.
  const size_t room = max_bytes_ - std::min(used_bytes_, max_bytes_);
  const size_t growth =
      std::max({std::min(used_bytes_, room / 2), used_bytes_ / 8, least_growth_bytes_});
  due_bytes_ = used_bytes_ + growth;
  for (; spare_pages_.size() * kPageBytes > 2 * growth; spare_pages_.pop_back()) {
    std::free(spare_pages_.back());
  }
}

void Heap::for_each(const std::function<void(Object&)>& visit) {
  for (size_t grains = 1; grains < classes_.size(); ++grains) {
    const size_t place_bytes = grains * kGrainBytes;
    for (std::byte* page : classes_[grains].pages) {
      for (size_t offset = 0; offset + place_bytes <= kPageBytes; offset += place_bytes) {
        auto& object = *reinterpret_cast<Object*>(page + offset);
        if (object.tag != Tag::kUnused) visit(object);
      }
    }
  }
  for (const LargeObject& large : large_) visit(*large.object);
}

}  // namespace arbiter::echolua::vm
