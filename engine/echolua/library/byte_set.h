#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace arbiter::echolua::library {

/// What one item of a pattern matches. `ByteSet{}` is empty.
struct ByteSet {
  std::array<uint64_t, 4> words;

  /// Empty if `last` is before `first`.
  static constexpr ByteSet range(uint8_t first, uint8_t last) {
    ByteSet set{};
    for (int word = first / 64; word <= last / 64; ++word) {
      const int low = std::max(first - 64 * word, 0);
      const int high = std::min(last - 64 * word, 63);
      set.words[word] = ~uint64_t{0} << low & ~uint64_t{0} >> (63 - high);
    }
    return set;
  }

  constexpr bool has(uint8_t byte) const { return (words[byte / 64] >> byte % 64 & 1) != 0; }
  constexpr void add(uint8_t byte) { words[byte / 64] |= uint64_t{1} << byte % 64; }

  constexpr ByteSet operator|(const ByteSet& other) const {
    return {{words[0] | other.words[0], words[1] | other.words[1], words[2] | other.words[2],
             words[3] | other.words[3]}};
  }
  constexpr ByteSet operator~() const { return {{~words[0], ~words[1], ~words[2], ~words[3]}}; }
};

/// The classes of the "C" locale.
namespace ascii {

inline constexpr ByteSet kLower = ByteSet::range('a', 'z');
inline constexpr ByteSet kUpper = ByteSet::range('A', 'Z');
inline constexpr ByteSet kLetters = kLower | kUpper;
inline constexpr ByteSet kDigits = ByteSet::range('0', '9');
inline constexpr ByteSet kAlphanumeric = kLetters | kDigits;
inline constexpr ByteSet kHexDigits = kDigits | ByteSet::range('a', 'f') | ByteSet::range('A', 'F');
inline constexpr ByteSet kSpaces = ByteSet::range('\t', '\r') | ByteSet::range(' ', ' ');
inline constexpr ByteSet kControls = ByteSet::range(0, 31) | ByteSet::range(127, 127);
inline constexpr ByteSet kVisible = ByteSet::range('!', '~');
inline constexpr ByteSet kPunctuation = ~(~kVisible | kAlphanumeric);

constexpr char to_lower(char byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

constexpr char to_upper(char byte) {
  return byte >= 'a' && byte <= 'z' ? static_cast<char>(byte - 'a' + 'A') : byte;
}

}  // namespace ascii

}  // namespace arbiter::echolua::library
