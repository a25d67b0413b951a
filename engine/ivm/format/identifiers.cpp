#include "engine/ivm/format/identifiers.h"

#include <algorithm>
#include <charconv>

#include "engine/codec/text.h"
#include "engine/crypto/blake3.h"
#include "engine/ivm/format/hex_text.h"
#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

using norito::field;
using norito::only_field;
using norito::Schema;
using norito::take_field;

/// By TlvType. Nothing for the types that hold raw bytes.
constexpr std::array<std::optional<Schema>, 14> kSchemas = {
    std::nullopt,
    Schema("iroha_data_model::account::model::AccountId"),
    Schema("iroha_data_model::asset::id::model::AssetDefinitionId"),
    Schema("iroha_data_model::name::model::Name"),
    Schema("iroha_primitives::json::Json"),
    Schema("iroha_data_model::nft::model::NftId"),
    std::nullopt,
    Schema("iroha_data_model::asset::id::model::AssetId"),
    Schema("iroha_data_model::domain::model::DomainId"),
    std::nullopt,
    Schema("iroha_data_model::nexus::DataSpaceId")};

using Body = std::optional<std::string_view>;

Error malformed_body(TlvType type) {
  return invalid("a malformed {}", name_of(type));
}

bool has_wide_space(std::string_view text) {
  constexpr std::array<std::string_view, 19> kSpaces = {
      "\xc2\x85", "\u00a0", "\u1680", "\u2000", "\u2001", "\u2002", "\u2003",
      "\u2004",   "\u2005", "\u2006", "\u2007", "\u2008", "\u2009", "\u200a",
      "\u2028",   "\u2029", "\u202f", "\u205f", "\u3000"};
  return std::any_of(kSpaces.begin(), kSpaces.end(),
                     [text](std::string_view space) { return text.find(space) != text.npos; });
}

/// U+0080 to U+009F, which terminals obey.
bool has_wide_control(std::string_view text) {
  const auto is_control = [](char first, char second) {
    return first == '\xc2' && static_cast<uint8_t>(second) < 0xa0;
  };
  return std::adjacent_find(text.begin(), text.end(), is_control) != text.end();
}

std::string name_body(const Name& name) {
  return field(name.value);
}

Result<Name> name_in(Body body) {
  const Body text = body ? only_field(*body) : body;
  if (!text) return malformed_body(Name::kType);
  return Name::parse(*text);
}

std::string domain_body(const DomainId& domain) {
  return field(name_body(domain.name));
}

Result<DomainId> domain_in(Body body) {
  ARBITER_ASSIGN(Name name, name_in(body ? only_field(*body) : body));
  return DomainId{std::move(name)};
}

/// An NFT, and the older layout of an asset definition.
Result<NftId> domain_and_name_in(std::string_view body) {
  ARBITER_ASSIGN(DomainId domain, domain_in(take_field(body)));
  ARBITER_ASSIGN(Name name, name_in(only_field(body)));
  return NftId{std::move(domain), std::move(name)};
}

std::string account_body(const AccountId& account) {
  std::string hex = account.key.hex();
  for (char& digit : hex) digit = static_cast<char>(digit - (digit >= 'a') * ('a' - 'A'));
  return norito::little_endian(0, 4) + field(field("ed0120" + hex));
}

Result<AccountId> account_in_body(std::string_view body) {
  const std::string single_key = norito::little_endian(0, 4);
  if (!body.starts_with(single_key)) {
    ARBITER_TRY(domain_in(take_field(body)));
    body = only_field(body).value_or("");
    if (!body.starts_with(single_key)) return malformed_body(AccountId::kType);
  }
  const Body key = only_field(only_field(body.substr(single_key.size())).value_or(""));
  if (!key || !key->starts_with("ed0120")) return malformed_body(AccountId::kType);
  return AccountId::parse(*key);
}

AssetDefinitionId aliased_definition(const Name& name, const DomainId& domain) {
  AssetDefinitionId definition{{}, name.value + "#" + domain.text()};
  auto& bytes = definition.id.bytes;
  std::copy_n(crypto::blake3(definition.alias).bytes.begin(), bytes.size(), bytes.begin());
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return definition;
}

Result<AssetDefinitionId> definition_with_id(std::string_view bytes) {
  const auto id = decltype(AssetDefinitionId::id)::from_bytes(bytes);
  if (!id || id->bytes[6] >> 4 != 4 || id->bytes[8] >> 6 != 2) {
    return invalid("an asset definition's id is a version 4 UUID, in 32 lower-case hex digits");
  }
  return AssetDefinitionId{*id, ""};
}

std::string definition_body(const AssetDefinitionId& definition) {
  std::string body;
  for (size_t i = 0; i < definition.id.kSize; ++i) body += field(definition.id.view().substr(i, 1));
  return body;
}

Result<AssetDefinitionId> definition_in(std::string_view body) {
  if (!body.starts_with(norito::little_endian(1))) {
    ARBITER_ASSIGN(const NftId parts, domain_and_name_in(body));
    return aliased_definition(parts.name, parts.domain);
  }
  std::string bytes;
  while (!body.empty()) {
    const Body byte = take_field(body);
    if (!byte || byte->size() != 1) return malformed_body(AssetDefinitionId::kType);
    bytes += *byte;
  }
  return definition_with_id(bytes);
}

Result<DataSpaceId> dataspace_in(std::string_view body) {
  if (body.size() != 8) body = only_field(body).value_or("");
  if (body.size() != 8) return malformed_body(DataSpaceId::kType);
  return DataSpaceId{norito::from_little_endian(body)};
}

}  // namespace

Result<std::string_view> body_of(TlvView value) {
  const auto schema = kSchemas[static_cast<size_t>(value.type)];
  return schema ? norito::unframe(*schema, value.payload) : value.payload;
}

Tlv tlv_from_body(TlvType type, std::string_view body) {
  const auto schema = kSchemas[static_cast<size_t>(type)];
  return {type, schema ? norito::frame(*schema, body) : std::string(body)};
}

Result<Name> Name::parse(std::string_view text) {
  if (text.empty() || text.size() > kMaxNameBytes) {
    return invalid("a name has 1 to {} bytes", kMaxNameBytes);
  }
  bool is_ascii = true;
  for (const char letter : text) {
    const auto byte = static_cast<uint8_t>(letter);
    if (byte <= ' ' || byte == 0x7f || byte == '@' || byte == '#' || byte == '$') {
      return invalid("a name has no white space, `@`, `#` or `$`");
    }
    is_ascii &= byte < 0x80;
  }
  if (is_ascii) return Name{std::string(text)};
  if (codec::find_invalid_utf8(text)) return invalid("a name is UTF-8");
  if (has_wide_space(text)) return invalid("a name has no white space");
  if (has_wide_control(text)) return invalid("a name has no control characters");
  Name name{codec::to_nfc(text)};
  if (name.value.size() > kMaxNameBytes) return invalid("a name has 1 to {} bytes", kMaxNameBytes);
  return name;
}

Result<Name> Name::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  return name_in(body);
}

std::string Name::encode() const {
  return tlv_from_body(kType, name_body(*this)).payload;
}

Result<DomainId> DomainId::parse(std::string_view text) {
  ARBITER_ASSIGN(Name parsed, Name::parse(text));
  return DomainId{std::move(parsed)};
}

Result<DomainId> DomainId::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  return domain_in(body);
}

std::string DomainId::encode() const {
  return tlv_from_body(kType, domain_body(*this)).payload;
}

Result<NftId> NftId::parse(std::string_view text) {
  const size_t split = text.find('$');
  if (split == text.npos) return invalid("an NFT is written `name$domain`");
  NftId nft;
  ARBITER_ASSIGN(nft.name, Name::parse(text.substr(0, split)));
  ARBITER_ASSIGN(nft.domain, DomainId::parse(text.substr(split + 1)));
  return nft;
}

Result<NftId> NftId::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  return domain_and_name_in(body);
}

std::string NftId::text() const {
  return name.value + "$" + domain.text();
}

std::string NftId::encode() const {
  return tlv_from_body(kType, field(domain_body(domain)) + field(name_body(name))).payload;
}

Result<AccountId> AccountId::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  return account_in_body(body);
}

std::string AccountId::encode() const {
  return tlv_from_body(kType, account_body(*this)).payload;
}

Result<AssetDefinitionId> AssetDefinitionId::parse(std::string_view text) {
  const size_t split = text.find('#');
  if (split == text.npos) {
    if (!text.starts_with("aid:")) {
      return invalid("an asset definition is written `name#domain` or `aid:` and its id");
    }
    return definition_with_id(codec::from_hex(text.substr(4)).value_or(""));
  }
  ARBITER_ASSIGN(const Name name, Name::parse(text.substr(0, split)));
  ARBITER_ASSIGN(const DomainId domain, DomainId::parse(text.substr(split + 1)));
  return aliased_definition(name, domain);
}

Result<AssetDefinitionId> AssetDefinitionId::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  return definition_in(body);
}

std::string AssetDefinitionId::text() const {
  return "aid:" + id.hex();
}

std::string AssetDefinitionId::encode() const {
  return tlv_from_body(kType, definition_body(*this)).payload;
}

Result<AssetId> AssetId::parse(std::string_view text) {
  if (text.starts_with("norito:")) return decode(from_any_case_hex(text.substr(7)).value_or(""));
  AssetId asset;
  const size_t split = text.find('#', text.starts_with("aid:") ? 0 : text.find('#') + 1);
  ARBITER_ASSIGN(asset.definition, AssetDefinitionId::parse(text.substr(0, split)));
  if (split == text.npos) return asset;
  ARBITER_ASSIGN(asset.account, AccountId::parse(text.substr(split + 1)));
  return asset;
}

Result<AssetId> AssetId::decode(std::string_view payload) {
  ARBITER_ASSIGN(std::string_view body, body_of({kType, payload}));
  AssetId asset;
  ARBITER_ASSIGN(asset.account, account_in_body(take_field(body).value_or("")));
  ARBITER_ASSIGN(asset.definition, definition_in(take_field(body).value_or("")));
  if (body.empty()) return asset;  // The older layout has no scope.
  const std::string_view scope = only_field(body).value_or("");
  if (scope == norito::little_endian(0, 4)) return asset;
  if (!scope.starts_with(norito::little_endian(1, 4))) return malformed_body(kType);
  ARBITER_ASSIGN(const DataSpaceId space, dataspace_in(only_field(scope.substr(4)).value_or("")));
  asset.dataspace = space.number;
  return asset;
}

std::string AssetId::text() const {
  return "norito:" + codec::to_hex(encode());
}

std::string AssetId::encode() const {
  std::string scope = norito::little_endian(dataspace ? 1 : 0, 4);
  if (dataspace) scope += field(field(norito::little_endian(*dataspace)));
  const std::string body =
      field(account_body(account)) + field(definition_body(definition)) + field(scope);
  return tlv_from_body(kType, body).payload;
}

Result<DataSpaceId> DataSpaceId::parse(std::string_view text) {
  const bool is_hex = text.starts_with("0x");
  if (is_hex) text.remove_prefix(2);
  DataSpaceId space;
  const auto read =
      std::from_chars(text.data(), text.data() + text.size(), space.number, is_hex ? 16 : 10);
  if (read.ec == std::errc() && read.ptr == text.data() + text.size()) return space;
  if (is_hex) return decode(from_any_case_hex(text).value_or(""));
  return invalid("a dataspace is a number of 64 bits");
}

Result<DataSpaceId> DataSpaceId::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  return dataspace_in(body);
}

std::string DataSpaceId::text() const {
  return std::to_string(number);
}

std::string DataSpaceId::encode() const {
  return tlv_from_body(kType, field(norito::little_endian(number))).payload;
}

}  // namespace arbiter::ivm
