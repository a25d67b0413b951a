#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/ivm/format/identifiers.h"
#include "engine/ivm/format/trap.h"

/// Upstream's Norito types, to and from JSON. shapes.cpp has each one's layout.
///
/// A struct is an object, and an absent option is null. A variant is `{"kind": NAME, "content":
/// VALUE}`, and is also read from `{NAME: VALUE}` or a bare `NAME`. Bytes are `0x` and hex. A
/// Numeric is a string, as is an integer past 63 bits.
///
/// A failure is E_NORITO_INVALID, E_UNSUPPORTED for a variant with no layout here, or E_LIMIT.
namespace arbiter::ivm::schema {

/// With its frame, that is the largest value of the VM.
inline constexpr size_t kMaxBodyBytes = (64 << 10) - 48;
inline constexpr size_t kMaxDepth = 48;

/// A type that travels in a frame of its own.
struct Schema {
  std::string_view name;  ///< Also its shape's.
  std::string_view path;  ///< In Rust. Its hash is in the frame.
  /// A type that holds a 128-bit integer has eight zeros between the frame's header and the body.
  bool is_padded = false;
  uint16_t version = 1;
  /// Upstream's data model has a twin of some types, which is read too.
  std::string_view twin_path = {};

  IrohaHash id() const;
};

/// What `encode_schema` and `decode_schema` know.
std::span<const Schema> registry();
Trapping<const Schema*> find(std::string_view name);

using AccountReader = std::function<Result<AccountId>(std::string_view)>;
/// `ed0120` and the key is much the quicker to write and to read.
enum class Spelling : uint8_t { kI105, kKey };

std::string spelled(const AccountId& account, Spelling spelling = Spelling::kKey);

Trapping<std::string> encode(const Schema& schema, const codec::Value& json,
                             const AccountReader& read_account = AccountId::parse);
Trapping<codec::Value> decode(const Schema& schema, std::string_view framed,
                              Spelling spelling = Spelling::kKey);

// With no frame. The shape must exist.
Trapping<std::string> encode_body(std::string_view shape, const codec::Value& json,
                                  const AccountReader& read_account = AccountId::parse);
Trapping<codec::Value> decode_body(std::string_view shape, std::string_view body,
                                   Spelling spelling = Spelling::kKey);
/// The body of exactly one intact frame of that type.
Trapping<std::string_view> unframe(const Schema& schema, std::string_view framed);
std::string frame(const Schema& schema, std::string_view body);

inline codec::Value variant(std::string_view kind, codec::Value content = {}) {
  return codec::Map{{"kind", kind}, {"content", std::move(content)}};
}

}  // namespace arbiter::ivm::schema
