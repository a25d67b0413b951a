#pragma once

#include <bit>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>

/// Protobuf's integers and length-prefixed bytes, which proofs and pages are both made of.
namespace arbiter::state {

/// Gives the end of what it wrote.
template <typename Output>
Output write_varint(Output out, uint64_t number) {
  for (; number >= 0x80; number >>= 7) *out++ = static_cast<char>(number | 0x80);
  *out++ = static_cast<char>(number);
  return out;
}

inline size_t varint_size(uint64_t number) {
  return (std::bit_width(number | 1) + 6) / 7;
}

inline void append_varint(std::string& out, uint64_t number) {
  write_varint(std::back_inserter(out), number);
}

inline void append_sized(std::string& out, std::string_view bytes) {
  append_varint(out, bytes.size());
  out += bytes;
}

/// Takes only the shortest spelling, of at most 63 bits.
inline std::optional<uint64_t> take_varint(std::string_view& input) {
  uint64_t number = 0;
  for (unsigned shift = 0; shift < 63 && !input.empty(); shift += 7) {
    const auto byte = static_cast<uint8_t>(input.front());
    input.remove_prefix(1);
    if (byte == 0 && shift > 0) break;
    number |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
  return std::nullopt;
}

inline std::optional<std::string_view> take_sized(std::string_view& input) {
  const std::optional<uint64_t> size = take_varint(input);
  if (!size || *size > input.size()) return std::nullopt;
  const std::string_view bytes = input.substr(0, *size);
  input.remove_prefix(*size);
  return bytes;
}

}  // namespace arbiter::state
