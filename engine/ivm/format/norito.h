#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

/// Norito, upstream's encoding. A frame is `NRT0`, two zero bytes, a hash of the type's Rust path
/// (16 bytes), a zero, the body's size, its CRC-64/XZ, a zero, and the body. In a body each field
/// has its size in front. Numbers are little-endian, and sizes take eight bytes.
namespace arbiter::ivm::norito {

inline constexpr size_t kFrameHeaderBytes = 40;

/// FNV-1a of a type's path.
struct Schema {
  explicit constexpr Schema(std::string_view path) {
    for (const char byte : path) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  }

  uint64_t hash = 0xcbf29ce484222325;
};

std::string frame(Schema schema, std::string_view body);
/// The body, if `framed` is exactly one intact frame of that type.
Result<std::string_view> unframe(Schema schema, std::string_view framed);

std::string little_endian(uint64_t number, size_t size_bytes = 8);
/// Of at most eight bytes.
uint64_t from_little_endian(std::string_view bytes);

/// `content` with its size in front.
std::string field(std::string_view content);
/// Removes a field from the front of `body`.
std::optional<std::string_view> take_field(std::string_view& body);
/// The content of a body that is exactly one field.
std::optional<std::string_view> only_field(std::string_view body);

/// A framed i64.
std::string encode_int(int64_t number);
Result<int64_t> decode_int(std::string_view framed);

}  // namespace arbiter::ivm::norito
