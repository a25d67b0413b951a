#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/ivm/format/norito.h"
#include "engine/ivm/schema/schema.h"

/// The layouts that the encoder and the decoder follow. L(x) is x with its size in front.
namespace arbiter::ivm::schema {

inline constexpr size_t kDigestBytes = 32;
inline constexpr norito::Schema kNumericFrame("iroha_primitives::numeric::Numeric");

struct Shape;

struct Member {
  std::string_view name;
  const Shape* shape = nullptr;  ///< Null for a variant with no content.
  /// For a field that JSON may leave out.
  std::optional<codec::Value> fallback = {};
};

struct Shape {
  enum class Kind : uint8_t {
    kUnit,
    kSigned,        ///< Eight bytes.
    kUnsigned,      ///< Of `size_bytes`.
    kString,        ///< L(UTF-8).
    kBytes,         ///< L(bytes). An older layout has their count, and L(byte) for each.
    kDigest,        ///< 32 bytes.
    kSpreadDigest,  ///< L(byte), 32 times.
    kPointer,       ///< The body of that TlvType.
    kJsonText,      ///< A string that holds JSON.
    kNumeric,
    kMetadata,     ///< The count, and L(L(Name) L(Json)) for each, by rising name.
    kInstruction,  ///< L(L(wire id)) L(L(a frame)).
    kUnsupported,
    kOption,   ///< 0; or 1 and L(member).
    kList,     ///< The count, and L(member) for each.
    kWrapper,  ///< L(member).
    kEither,   ///< The first member that fits.
    kStruct,   ///< L(member) for each.
    kEnum,     ///< The variant's position in four bytes, and L(its content) if it has any.
  };

  Kind kind = Kind::kUnit;
  size_t size_bytes = 0;
  TlvType pointer = TlvType::kBlob;
  std::vector<Member> members = {};
};

const Shape& shape_named(std::string_view name);

struct InstructionKind {
  std::string_view wire_id;
  Schema schema;
};

std::span<const InstructionKind> instruction_kinds();

/// `failure`, with the field or the variant in which it arose.
inline Trap within(std::string_view place, const Trap& failure) {
  return trap(failure.code, "{}: {}", place, failure.message);
}

template <typename T>
Trapping<T> or_invalid(Result<T> result) {
  if (result) return *std::move(result);
  return Trap{TrapCode::kNoritoInvalid, result.error().message};
}

}  // namespace arbiter::ivm::schema
