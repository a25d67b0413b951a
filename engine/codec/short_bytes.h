#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

/// Names and keys are a few words long, so that a call of memcmp or memcpy costs more than its
/// work. These take any length, and cover a short one with words that may overlap.
namespace arbiter::codec {

/// `same_bytes` calls nothing up to this size.
inline constexpr size_t kShortBytes = 32;

/// In the machine's byte order.
template <typename Word>
Word load_word(const char* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// Whether two runs of `size` bytes agree in the word at each end.
template <typename Word>
[[gnu::always_inline]] inline bool same_ends(const char* a, const char* b, size_t size) {
  const size_t last = size - sizeof(Word);
  return load_word<Word>(a) == load_word<Word>(b) &&
         load_word<Word>(a + last) == load_word<Word>(b + last);
}

template <typename Word>
[[gnu::always_inline]] inline void copy_ends(char* to, std::string_view from) {
  const size_t last = from.size() - sizeof(Word);
  std::memcpy(to, from.data(), sizeof(Word));
  std::memcpy(to + last, from.data() + last, sizeof(Word));
}

[[gnu::always_inline]] inline bool same_bytes(std::string_view a, std::string_view b) {
  const size_t size = a.size();
  if (size != b.size()) return false;
  if (size >= 4 && size <= 8) return same_ends<uint32_t>(a.data(), b.data(), size);
  if (size < 4) {
    return size == 0 || (a[0] == b[0] && a[size / 2] == b[size / 2] && a[size - 1] == b[size - 1]);
  }
  if (!same_ends<uint64_t>(a.data(), b.data(), size)) return false;
  if (size <= 16) return true;
  if (size > kShortBytes) return a == b;
  return load_word<uint64_t>(a.data() + 8) == load_word<uint64_t>(b.data() + 8) &&
         load_word<uint64_t>(a.data() + size - 16) == load_word<uint64_t>(b.data() + size - 16);
}

/// `to` has room, and does not overlap `from`.
[[gnu::always_inline]] inline void copy_bytes(char* to, std::string_view from) {
  const size_t size = from.size();
  if (size >= 8 && size <= 16) {
    copy_ends<uint64_t>(to, from);
  } else if (size > 16) {
    std::memcpy(to, from.data(), size);
  } else if (size >= 4) {
    copy_ends<uint32_t>(to, from);
  } else if (size > 0) {
    copy_ends<char>(to, from);
    to[size / 2] = from[size / 2];
  }
}

/// Spreads two words over all the bits of one.
inline uint64_t hash_words(uint64_t a, uint64_t b) {
  // The fractions of the golden ratio and of the root of 3.
  const __uint128_t product = __uint128_t{a ^ 0x9E3779B97F4A7C15} * (b ^ 0xBB67AE8584CAA73B);
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

/// For tables in memory. It differs between machines and anyone can make it collide, so no result
/// may depend on it, and a table of strangers' keys must bound its probes.
[[gnu::always_inline]] inline uint64_t hash_bytes(std::string_view bytes) {
  const size_t size = bytes.size();
  const char* first = bytes.data();
  uint64_t head = 0;
  uint64_t tail = 0;
  uint64_t hash = size;
  if (size >= 8) {
    const char* last = first + size - 8;
    for (; last - first > 8; first += 16) {
      hash = hash_words(load_word<uint64_t>(first), load_word<uint64_t>(first + 8) ^ hash);
    }
    head = load_word<uint64_t>(first < last ? first : last);
    tail = load_word<uint64_t>(last);
  } else if (size >= 4) {
    head = load_word<uint32_t>(first);
    tail = load_word<uint32_t>(first + size - 4);
  } else {
    for (const char byte : bytes) head = head << 8 | static_cast<uint8_t>(byte);
  }
  return hash_words(head ^ hash, tail);
}

}  // namespace arbiter::codec
