#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/bytes.h"
#include "engine/diagnostics/result.h"

/// The envelope of a value behind a pointer: its type (16 bits, big-endian), the version 1, the
/// payload's size (32 bits, big-endian), the payload, and the payload's `iroha_hash`.
namespace arbiter::ivm {

using IrohaHash = codec::FixedBytes<struct IrohaHashTag, 32>;

/// BLAKE2b-256, with the lowest bit of the last byte set.
IrohaHash iroha_hash(std::string_view bytes);

enum class TlvType : uint16_t {
  kAccountId = 1,
  kAssetDefinitionId,
  kName,
  kJson,
  kNftId,
  kBlob,
  kAssetId,
  kDomainId,
  kNoritoBytes,
  kDataSpaceId,
  kAxtDescriptor,
  kAssetHandle,
  kProofBlob,
};

/// "AccountId", "Blob", ...
std::string_view name_of(TlvType type);
std::optional<TlvType> tlv_type_named(std::string_view name);
std::optional<TlvType> tlv_type_numbered(uint64_t number);

constexpr bool is_bytes(TlvType type) {
  return type == TlvType::kBlob || type == TlvType::kNoritoBytes;
}

inline constexpr size_t kTlvHeaderBytes = 7;
inline constexpr size_t kTlvOverheadBytes = kTlvHeaderBytes + IrohaHash::kSize;

struct TlvView {
  TlvType type = TlvType::kBlob;
  std::string_view payload;

  bool operator==(const TlvView&) const = default;
};

struct Tlv {
  TlvType type = TlvType::kBlob;
  std::string payload;

  operator TlvView() const { return {type, payload}; }
  auto operator<=>(const Tlv&) const = default;
};

std::string encode_tlv(TlvView value);
/// Reads the envelope at the front of `bytes`, without checking its hash.
Result<TlvView> peek_tlv(std::string_view bytes);
/// Reads exactly one envelope, and checks its hash.
Result<TlvView> decode_tlv(std::string_view bytes);

}  // namespace arbiter::ivm
