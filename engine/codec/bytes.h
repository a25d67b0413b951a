#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

/// Byte strings are held in `std::string`. These are their spellings as text.
namespace arbiter::codec {

std::string to_hex(std::string_view bytes);
/// Takes lower case only, so that bytes have one spelling.
std::optional<std::string> from_hex(std::string_view text);

std::string to_base64(std::string_view bytes);
/// Takes only what `to_base64` writes: padded, with no spaces and no stray bits.
std::optional<std::string> from_base64(std::string_view text);

/// Eight bytes that sort as the number does.
std::string to_big_endian(uint64_t number);
/// Reads the first eight bytes, which must be there.
uint64_t from_big_endian(std::string_view bytes);

/// A hash, key or signature. Each `Tag` is a type of its own, so they cannot be mixed up.
template <typename Tag, size_t Size>
struct FixedBytes {
  static constexpr size_t kSize = Size;

  std::array<uint8_t, Size> bytes{};

  /// Nothing when the size is wrong.
  static std::optional<FixedBytes> from_bytes(std::string_view raw) {
    if (raw.size() != Size) return std::nullopt;
    FixedBytes result;
    std::memcpy(result.bytes.data(), raw.data(), Size);
    return result;
  }

  static std::optional<FixedBytes> from_hex(std::string_view text) {
    const auto raw = codec::from_hex(text);
    return raw ? from_bytes(*raw) : std::nullopt;
  }

  std::string_view view() const { return {reinterpret_cast<const char*>(bytes.data()), Size}; }
  std::string hex() const { return to_hex(view()); }

  bool operator==(const FixedBytes& other) const { return view() == other.view(); }
  std::strong_ordering operator<=>(const FixedBytes& other) const {
    return std::memcmp(bytes.data(), other.bytes.data(), Size) <=> 0;
  }
};

}  // namespace arbiter::codec
