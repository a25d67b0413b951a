// JSON, and the conversions that work on a pointer of any type.

#include "engine/codec/json.h"
#include "engine/ivm/format/hex_text.h"
#include "engine/ivm/format/identifiers.h"
#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

using norito::field;
using norito::only_field;

/// Calls `typed` with an empty value of the type's struct, or `raw` when it has none.
template <typename Typed, typename Raw>
auto with_struct_of(TlvType type, Typed typed, Raw raw) {
  switch (type) {
    case TlvType::kAccountId:
      return typed(AccountId());
    case TlvType::kAssetDefinitionId:
      return typed(AssetDefinitionId());
    case TlvType::kName:
      return typed(Name());
    case TlvType::kJson:
      return typed(Json());
    case TlvType::kNftId:
      return typed(NftId());
    case TlvType::kAssetId:
      return typed(AssetId());
    case TlvType::kDomainId:
      return typed(DomainId());
    case TlvType::kDataSpaceId:
      return typed(DataSpaceId());
    default:
      return raw();
  }
}

}  // namespace

Result<Json> Json::parse(std::string_view text) {
  if (text.size() > kMaxJsonBytes) return invalid("JSON has at most {} bytes", kMaxJsonBytes);
  auto parsed = codec::parse_json(text, kMaxJsonNesting);
  if (!parsed) return parsed.error().located(text).at("JSON");
  return Json{*std::move(parsed)};
}

Result<Json> Json::decode(std::string_view payload) {
  ARBITER_ASSIGN(const std::string_view body, body_of({kType, payload}));
  const auto content = only_field(only_field(body).value_or(""));
  if (!content) return invalid("a malformed Json");
  return parse(*content);
}

std::string Json::text() const {
  return codec::to_json(value);
}

std::string Json::encode() const {
  return tlv_from_body(kType, field(field(text()))).payload;
}

Result<Tlv> tlv_from_text(TlvType type, std::string_view text) {
  return with_struct_of(
      type,
      [text]<typename T>(const T&) -> Result<Tlv> {
        ARBITER_ASSIGN(const T parsed, T::parse(text));
        return to_tlv(parsed);
      },
      [type, text]() -> Result<Tlv> {
        if (!text.starts_with("0x")) return Tlv{type, std::string(text)};
        auto bytes = from_any_case_hex(text.substr(2));
        if (!bytes) return invalid("expected pairs of hex digits after `0x`");
        return Tlv{type, *std::move(bytes)};
      });
}

Result<std::string> tlv_to_text(TlvView value) {
  return with_struct_of(
      value.type,
      [value]<typename T>(const T&) -> Result<std::string> {
        ARBITER_ASSIGN(const T decoded, T::decode(value.payload));
        return decoded.text();
      },
      [value]() -> Result<std::string> { return "0x" + codec::to_hex(value.payload); });
}

Result<Tlv> in_current_layout(TlvView value) {
  return with_struct_of(
      value.type,
      [value]<typename T>(const T&) -> Result<Tlv> {
        ARBITER_ASSIGN(const T decoded, T::decode(value.payload));
        return to_tlv(decoded);
      },
      [value]() -> Result<Tlv> {
        return Tlv{value.type, std::string(value.payload)};
      });
}

}  // namespace arbiter::ivm
