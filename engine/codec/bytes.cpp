#include "engine/codec/bytes.h"

#include "engine/diagnostics/invariant.h"

namespace arbiter::codec {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdef";
constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

constexpr uint8_t kNotADigit = 0xFF;

constexpr std::array<uint8_t, 256> values_of(std::string_view digits) {
  std::array<uint8_t, 256> values{};
  values.fill(kNotADigit);
  for (size_t i = 0; i < digits.size(); ++i) values[digits[i]] = static_cast<uint8_t>(i);
  return values;
}

/// Spells `bytes` with `Bits` bits a digit, filling the last digit with zeros.
template <int Bits>
std::string spell(std::string_view bytes, std::string_view digits) {
  constexpr uint32_t kMask = (1U << Bits) - 1;
  std::string text((bytes.size() * 8 + Bits - 1) / Bits, '\0');
  char* next = text.data();
  uint32_t held = 0;
  int held_bits = 0;
  for (const char byte : bytes) {
    held = held << 8 | static_cast<uint8_t>(byte);
    for (held_bits += 8; held_bits >= Bits; held_bits -= Bits) {
      *next++ = digits[held >> (held_bits - Bits) & kMask];
    }
  }
  if (held_bits > 0) *next = digits[held << (Bits - held_bits) & kMask];
  return text;
}

template <int Bits>
std::optional<std::string> unspell(std::string_view text, const std::array<uint8_t, 256>& values) {
  std::string bytes(text.size() * Bits / 8, '\0');
  char* next = bytes.data();
  uint32_t held = 0;
  int held_bits = 0;
  for (const char digit : text) {
    const uint8_t value = values[static_cast<uint8_t>(digit)];
    if (value == kNotADigit) return std::nullopt;
    held = held << Bits | value;
    held_bits += Bits;
    if (held_bits >= 8) {
      held_bits -= 8;
      *next++ = static_cast<char>(held >> held_bits);
    }
  }
  if (held_bits >= Bits || (held & ((1U << held_bits) - 1)) != 0) return std::nullopt;
  return bytes;
}

}  // namespace

std::string to_hex(std::string_view bytes) {
  return spell<4>(bytes, kHexDigits);
}

std::optional<std::string> from_hex(std::string_view text) {
  static constexpr auto kValues = values_of(kHexDigits);
  return unspell<4>(text, kValues);
}

std::string to_base64(std::string_view bytes) {
  std::string text = spell<6>(bytes, kBase64Digits);
  text.append((4 - text.size() % 4) % 4, '=');
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  static constexpr auto kValues = values_of(kBase64Digits);
  if (text.size() % 4 != 0) return std::nullopt;
  for (int padding = 0; padding < 2 && text.ends_with('='); ++padding) text.remove_suffix(1);
  return unspell<6>(text, kValues);
}

std::string to_big_endian(uint64_t number) {
  std::string bytes(8, '\0');
  for (int i = 7; i >= 0; --i, number >>= 8) bytes[i] = static_cast<char>(number);
  return bytes;
}

uint64_t from_big_endian(std::string_view bytes) {
  ARBITER_INVARIANT(bytes.size() >= 8);
  uint64_t number = 0;
  for (const char byte : bytes.substr(0, 8)) number = number << 8 | static_cast<uint8_t>(byte);
  return number;
}

}  // namespace arbiter::codec
