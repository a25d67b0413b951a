#include "engine/ivm/format/norito.h"

#include <array>

namespace arbiter::ivm::norito {
namespace {

constexpr Schema kIntSchema("i64");

/// Table n is for a byte that n more follow, so that eight are taken in a step.
constexpr auto kCrcTables = [] {
  std::array<std::array<uint64_t, 256>, 8> tables{};
  for (uint64_t byte = 0; byte < 256; ++byte) {
    uint64_t crc = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * 0xc96c5795d7870f42);
      table[byte] = crc;
    }
  }
  return tables;
}();

uint64_t crc64_xz(std::string_view bytes) {
  uint64_t crc = ~uint64_t{0};
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    uint64_t next = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i)
      next ^= kCrcTables[7 - i][static_cast<uint8_t>((crc >> (8 * i)) ^ bytes[i])];
    crc = next;
  }
  for (const char byte : bytes) crc = kCrcTables[0][static_cast<uint8_t>(crc ^ byte)] ^ (crc >> 8);
  return ~crc;
}

void put_word(char* out, uint64_t word) {
  for (int i = 0; i < 8; ++i) out[i] = static_cast<char>(word >> (8 * i));
}

std::array<char, kFrameHeaderBytes> frame_header(Schema schema, std::string_view body) {
  std::array<char, kFrameHeaderBytes> header{'N', 'R', 'T', '0'};
  put_word(&header[6], schema.hash);
  put_word(&header[14], schema.hash);
  put_word(&header[23], body.size());
  put_word(&header[31], crc64_xz(body));
  return header;
}

}  // namespace

std::string frame(Schema schema, std::string_view body) {
  const auto header = frame_header(schema, body);
  std::string framed;
  framed.reserve(header.size() + body.size());
  framed.append(header.data(), header.size()).append(body);
  return framed;
}

Result<std::string_view> unframe(Schema schema, std::string_view framed) {
  if (framed.size() < kFrameHeaderBytes || !framed.starts_with("NRT0")) {
    return invalid("not a Norito frame");
  }
  if (from_little_endian(framed.substr(6, 8)) != schema.hash) {
    return invalid("a Norito frame of another type");
  }
  const std::string_view body = framed.substr(kFrameHeaderBytes);
  const auto header = frame_header(schema, body);
  if (!framed.starts_with(std::string_view(header.data(), header.size()))) {
    return invalid("a Norito frame with the wrong size, checksum or flags");
  }
  return body;
}

std::string little_endian(uint64_t number, size_t size_bytes) {
  std::array<char, 8> bytes;
  put_word(bytes.data(), number);
  return {bytes.data(), size_bytes};
}

uint64_t from_little_endian(std::string_view bytes) {
  uint64_t number = 0;
  for (size_t i = bytes.size(); i-- > 0;) number = number << 8 | static_cast<uint8_t>(bytes[i]);
  return number;
}

std::string field(std::string_view content) {
  return little_endian(content.size()).append(content);
}

std::optional<std::string_view> take_field(std::string_view& body) {
  if (body.size() < 8) return std::nullopt;
  const uint64_t size = from_little_endian(body.substr(0, 8));
  if (size > body.size() - 8) return std::nullopt;
  const std::string_view content = body.substr(8, size);
  body.remove_prefix(8 + size);
  return content;
}

std::optional<std::string_view> only_field(std::string_view body) {
  const auto content = take_field(body);
  return body.empty() ? content : std::nullopt;
}

std::string encode_int(int64_t number) {
  return frame(kIntSchema, little_endian(static_cast<uint64_t>(number)));
}

Result<int64_t> decode_int(std::string_view framed) {
  ARBITER_ASSIGN(const std::string_view body, unframe(kIntSchema, framed));
  if (body.size() != 8) return invalid("an i64 takes 8 bytes");
  return static_cast<int64_t>(from_little_endian(body));
}

}  // namespace arbiter::ivm::norito
