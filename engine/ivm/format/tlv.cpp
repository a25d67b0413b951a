#include "engine/ivm/format/tlv.h"

#include <array>

#include "engine/crypto/digests.h"

namespace arbiter::ivm {
namespace {

constexpr std::array<std::string_view, 13> kTlvTypeNames = {
    "AccountId",     "AssetDefinitionId", "Name",     "Json",        "NftId",
    "Blob",          "AssetId",           "DomainId", "NoritoBytes", "DataSpaceId",
    "AxtDescriptor", "AssetHandle",       "ProofBlob"};

constexpr uint64_t kTlvVersion = 1;

}  // namespace

IrohaHash iroha_hash(std::string_view bytes) {
  IrohaHash hash{crypto::blake2b_256(bytes).bytes};
  hash.bytes.back() |= 1;
  return hash;
}

std::string_view name_of(TlvType type) {
  return kTlvTypeNames[static_cast<size_t>(type) - 1];
}

std::optional<TlvType> tlv_type_named(std::string_view name) {
  for (size_t i = 0; i < kTlvTypeNames.size(); ++i) {
    if (kTlvTypeNames[i] == name) return tlv_type_numbered(i + 1);
  }
  return std::nullopt;
}

std::optional<TlvType> tlv_type_numbered(uint64_t number) {
  if (number == 0 || number > kTlvTypeNames.size()) return std::nullopt;
  return static_cast<TlvType>(number);
}

std::string encode_tlv(TlvView value) {
  const uint64_t header =
      static_cast<uint64_t>(value.type) << 40 | kTlvVersion << 32 | value.payload.size();
  std::string bytes;
  bytes.reserve(kTlvOverheadBytes + value.payload.size());
  bytes.append(codec::to_big_endian(header), 1).append(value.payload);
  bytes.append(iroha_hash(value.payload).view());
  return bytes;
}

Result<TlvView> peek_tlv(std::string_view bytes) {
  if (bytes.size() < kTlvOverheadBytes) return invalid("a TLV is cut short");
  const uint64_t header = codec::from_big_endian(bytes) >> 8;
  const auto type = tlv_type_numbered(header >> 40);
  if (!type || (header >> 32 & 0xff) != kTlvVersion) {
    return invalid("a TLV of an unknown type or version");
  }
  const size_t size = header & 0xffffffff;
  if (size > bytes.size() - kTlvOverheadBytes) return invalid("a TLV is cut short");
  return TlvView{*type, bytes.substr(kTlvHeaderBytes, size)};
}

Result<TlvView> decode_tlv(std::string_view bytes) {
  ARBITER_ASSIGN(const TlvView value, peek_tlv(bytes));
  if (bytes.substr(kTlvHeaderBytes + value.payload.size()) != iroha_hash(value.payload).view()) {
    return invalid("a TLV does not end in its payload's hash");
  }
  return value;
}

}  // namespace arbiter::ivm
