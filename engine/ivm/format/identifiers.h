#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/crypto/ed25519.h"
#include "engine/ivm/format/tlv.h"

/// What the pointer types hold. Each has `parse` and `text` for its spelling, and `decode` and
/// `encode` for its TLV's payload, a Norito frame. `decode` also reads upstream's older layouts.
namespace arbiter::ivm {

inline constexpr size_t kMaxNameBytes = 512;
inline constexpr size_t kMaxJsonBytes = 60'000;
inline constexpr size_t kMaxJsonNesting = 32;

/// Not empty, NFC, and without white space, control characters, `@`, `#` or `$`.
struct Name {
  static constexpr TlvType kType = TlvType::kName;
  std::string value;

  static Result<Name> parse(std::string_view text);
  static Result<Name> decode(std::string_view payload);
  std::string text() const { return value; }
  std::string encode() const;
  auto operator<=>(const Name&) const = default;
};

struct DomainId {
  static constexpr TlvType kType = TlvType::kDomainId;
  Name name;

  static Result<DomainId> parse(std::string_view text);
  static Result<DomainId> decode(std::string_view payload);
  std::string text() const { return name.value; }
  std::string encode() const;
  auto operator<=>(const DomainId&) const = default;
};

/// `name$domain`.
struct NftId {
  static constexpr TlvType kType = TlvType::kNftId;
  DomainId domain;
  Name name;

  static Result<NftId> parse(std::string_view text);
  static Result<NftId> decode(std::string_view payload);
  std::string text() const;
  std::string encode() const;
  auto operator<=>(const NftId&) const = default;
};

/// An Ed25519 key. It need not be a point of the curve, since a contract's account has no secret.
/// The older layout's domain is dropped.
struct AccountId {
  static constexpr TlvType kType = TlvType::kAccountId;
  crypto::PublicKey key;

  /// I105 of any network, the older Base58, or `ed0120` and the key in hex.
  static Result<AccountId> parse(std::string_view text);
  static Result<AccountId> decode(std::string_view payload);
  /// I105, with the prefix `sora`.
  std::string text() const;
  std::string encode() const;
  auto operator<=>(const AccountId&) const = default;
};

/// Sixteen bytes in the shape of a version 4 UUID.
struct AssetDefinitionId {
  static constexpr TlvType kType = TlvType::kAssetDefinitionId;
  codec::FixedBytes<struct AssetDefinitionTag, 16> id;
  /// `name#domain`, when it was made from that. It is neither encoded nor compared.
  std::string alias;

  /// `aid:` and 32 hex digits, or `name#domain`, which is hashed as upstream does.
  static Result<AssetDefinitionId> parse(std::string_view text);
  static Result<AssetDefinitionId> decode(std::string_view payload);
  /// The `aid:` form.
  std::string text() const;
  std::string encode() const;
  bool operator==(const AssetDefinitionId& other) const { return id == other.id; }
  auto operator<=>(const AssetDefinitionId& other) const { return id <=> other.id; }
};

/// One account's holding of an asset.
struct AssetId {
  static constexpr TlvType kType = TlvType::kAssetId;
  AccountId account;
  AssetDefinitionId definition;
  std::optional<uint64_t> dataspace;

  /// `norito:` and the payload in hex, or `definition#account`. A definition alone, as in the
  /// language's `asset_id!("rose#wonderland")`, gets the account whose key is all zeros.
  static Result<AssetId> parse(std::string_view text);
  static Result<AssetId> decode(std::string_view payload);
  /// The `norito:` form.
  std::string text() const;
  std::string encode() const;
  bool operator==(const AssetId&) const = default;
};

struct DataSpaceId {
  static constexpr TlvType kType = TlvType::kDataSpaceId;
  uint64_t number = 0;

  /// A number, in decimal or after `0x`; or `0x` and the payload.
  static Result<DataSpaceId> parse(std::string_view text);
  static Result<DataSpaceId> decode(std::string_view payload);
  std::string text() const;
  std::string encode() const;
  auto operator<=>(const DataSpaceId&) const = default;
};

/// Encoded as its canonical text.
struct Json {
  static constexpr TlvType kType = TlvType::kJson;
  codec::Value value;

  static Result<Json> parse(std::string_view text);
  static Result<Json> decode(std::string_view payload);
  std::string text() const;
  std::string encode() const;
  bool operator==(const Json&) const = default;
};

template <typename T>
Tlv to_tlv(const T& value) {
  return {T::kType, value.encode()};
}

/// What a pointer constructor makes of a string. The types without a struct here hold raw bytes:
/// those that follow `0x` in hex, or else the text itself.
Result<Tlv> tlv_from_text(TlvType type, std::string_view text);
/// The reverse. Raw bytes are always in hex.
Result<std::string> tlv_to_text(TlvView value);
/// Decoded and encoded again, so that equal values have equal bytes.
Result<Tlv> in_current_layout(TlvView value);

/// The Norito body of a value, or its raw bytes. A map's keys are listed in this order.
Result<std::string_view> body_of(TlvView value);
Tlv tlv_from_body(TlvType type, std::string_view body);

}  // namespace arbiter::ivm
