#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/numeric.h"
#include "engine/ivm/schema/shapes.h"

namespace arbiter::ivm::schema {
namespace {

using codec::Value;

Trap expected(std::string_view wanted, const Value& found) {
  return trap(TrapCode::kNoritoInvalid, "expected {}, but found {}", wanted, found.type_name());
}

Trapping<std::string> unsigned_bytes(const Value& json, size_t size_bytes) {
  if (!json.text() && !json.integer() && !json.decimal()) return expected("an integer", json);
  const std::string digits = json.text() ? *json.text() : codec::to_json(json);
  std::string bytes(size_bytes, '\0');
  bool fits = !digits.empty();
  for (size_t i = 0; fits && i < digits.size(); ++i) {
    fits = digits[i] >= '0' && digits[i] <= '9';
    unsigned carry = fits ? digits[i] - '0' : 0;
    for (char& byte : bytes) {
      carry += 10U * static_cast<uint8_t>(byte);
      byte = static_cast<char>(carry);
      carry >>= 8;
    }
    fits &= carry == 0;
  }
  if (fits) return bytes;
  return trap(TrapCode::kNoritoInvalid, "expected an unsigned integer of {} bits", 8 * size_bytes);
}

Trapping<std::string> raw_bytes(const Value& json) {
  if (!json.text()) return expected("`0x` and hex", json);
  ARBITER_ASSIGN(Tlv blob, or_invalid(tlv_from_text(TlvType::kBlob, *json.text())));
  return std::move(blob.payload);
}

Trapping<std::string> digest_bytes(const Value& json, bool is_spread) {
  ARBITER_ASSIGN(std::string bytes, raw_bytes(json));
  if (bytes.size() != kDigestBytes)
    return trap(TrapCode::kNoritoInvalid, "expected 32 bytes, but found {}", bytes.size());
  if (!is_spread) return bytes;
  std::string spread;
  for (const char& byte : bytes) spread += norito::field({&byte, 1});
  return spread;
}

template <typename T>
Trapping<std::string> without_frame(const Result<T>& value) {
  if (!value) return Trap{TrapCode::kNoritoInvalid, value.error().message};
  return value->encode().substr(norito::kFrameHeaderBytes);
}

/// A variant's name and its content, in any of its three spellings.
Trapping<std::pair<std::string_view, const Value*>> split_variant(const Value& json) {
  using Parts = std::pair<std::string_view, const Value*>;
  static const Value kNothing;
  if (json.text()) return Parts(*json.text(), &kNothing);
  if (const codec::Map* map = json.map()) {
    const Value* kind = map->find("kind");
    const Value* content = map->find("content");
    if (kind != nullptr && kind->text() && map->size() == (content != nullptr ? 2 : 1))
      return Parts(*kind->text(), content != nullptr ? content : &kNothing);
    if (map->size() == 1) return Parts(map->begin()->first, &map->begin()->second);
  }
  return expected("a variant's name, or an object with that one key", json);
}

std::string names_of(const Shape& shape) {
  std::vector<std::string_view> names;
  for (const Member& member : shape.members) {
    if (!member.shape || member.shape->kind != Shape::Kind::kUnsupported)
      names.push_back(member.name);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

class Encoder {
 public:
  explicit Encoder(const AccountReader& read_account) : read_account_(read_account) {}

  Trapping<std::string> encode(const Shape& shape, const Value& json) {
    if (depth_ == kMaxDepth) return trap(TrapCode::kLimit, "it nests over {} deep", kMaxDepth);
    ++depth_;
    Trapping<std::string> body = shape.members.empty() ? leaf(shape, json) : holder(shape, json);
    --depth_;
    if (!body || body->size() <= kMaxBodyBytes) return body;
    return too_large();
  }

 private:
  static Trap too_large() { return trap(TrapCode::kLimit, "it is over {} bytes", kMaxBodyBytes); }

  Trapping<> append(std::string& body, std::string_view place, const Shape& shape,
                    const Value& json) {
    const Trapping<std::string> content = encode(shape, json);
    if (!content) return place.empty() ? content.error() : within(place, content.error());
    body += norito::field(*content);
    return body.size() <= kMaxBodyBytes ? Trapping<>() : too_large();
  }

  Trapping<std::string> leaf(const Shape& shape, const Value& json) {
    using enum Shape::Kind;
    switch (shape.kind) {
      case kUnit:
        if (json.is_null() || json == codec::Map()) return std::string();
        return expected("null", json);
      case kSigned:
        if (!json.integer()) return expected("an integer", json);
        return norito::little_endian(static_cast<uint64_t>(*json.integer()));
      case kUnsigned:
        return unsigned_bytes(json, shape.size_bytes);
      case kString:
        if (!json.text()) return expected("a string", json);
        return norito::field(*json.text());
      case kJsonText:
        return norito::field(codec::to_json(json));
      case kBytes: {
        ARBITER_ASSIGN(const std::string bytes, raw_bytes(json));
        return norito::field(bytes);
      }
      case kDigest:
      case kSpreadDigest:
        return digest_bytes(json, shape.kind == kSpreadDigest);
      case kPointer:
        return pointer(shape.pointer, json);
      case kNumeric:
        return without_frame(Numeric::parse(json.text() ? *json.text() : codec::to_json(json)));
      case kMetadata:
        return metadata(json);
      case kInstruction:
        return instruction(json);
      default:
        return trap(TrapCode::kUnsupported, "it is not supported");
    }
  }

  Trapping<std::string> pointer(TlvType type, const Value& json) {
    if (type == TlvType::kJson) return without_frame<Json>(Json{json});
    if (!json.text()) return expected(name_of(type), json);
    const std::string& text = *json.text();
    if (type == TlvType::kAccountId) return without_frame(read_account_(text));
    if (type == TlvType::kAssetId && !text.starts_with("norito:")) {
      const size_t split = text.rfind('#');
      const auto definition = AssetDefinitionId::parse(text.substr(0, split));
      if (split == text.npos || !definition)
        return trap(TrapCode::kNoritoInvalid, "expected an asset definition, `#` and an account");
      ARBITER_ASSIGN(const AccountId account, or_invalid(read_account_(text.substr(split + 1))));
      return without_frame<AssetId>(AssetId{account, *definition});
    }
    ARBITER_ASSIGN(const Tlv value, or_invalid(tlv_from_text(type, text)));
    return value.payload.substr(norito::kFrameHeaderBytes);
  }

  Trapping<std::string> metadata(const Value& json) {
    if (!json.map()) return expected("an object", json);
    std::map<std::string_view, const Value*> by_bytes;
    for (const auto& [name, value] : *json.map()) by_bytes.emplace(name, &value);
    std::string body = norito::little_endian(by_bytes.size());
    for (const auto& [name, value] : by_bytes) {
      std::string entry;
      ARBITER_TRY(append(entry, "a key", shape_named("Name"), name));
      ARBITER_TRY(append(entry, "", shape_named("Json"), *value));
      body += norito::field(entry);
      if (body.size() > kMaxBodyBytes) return too_large();
    }
    return body;
  }

  Trapping<std::string> instruction(const Value& json) {
    ARBITER_ASSIGN(const auto parts, split_variant(json));
    std::vector<std::string_view> names;
    for (const InstructionKind& kind : instruction_kinds()) {
      if (names.emplace_back(kind.schema.name) != parts.first) continue;
      const Trapping<std::string> body = encode(shape_named(parts.first), *parts.second);
      if (!body) return within(parts.first, body.error());
      return norito::field(norito::field(kind.wire_id)) +
             norito::field(norito::field(frame(kind.schema, *body)));
    }
    return trap(TrapCode::kNoritoInvalid, "expected one of: {}", fmt::join(names, ", "));
  }

  Trapping<std::string> holder(const Shape& shape, const Value& json) {
    using enum Shape::Kind;
    if (shape.kind == kStruct) return fields(shape, json);
    if (shape.kind == kEnum) return chosen(shape, json);
    const Shape& first = *shape.members[0].shape;
    std::string body;
    if (shape.kind == kEither) {
      Trapping<std::string> best = encode(first, json);
      for (size_t i = 1; !best && i < shape.members.size(); ++i) {
        if (auto other = encode(*shape.members[i].shape, json)) return other;
      }
      return best;
    }
    if (shape.kind == kList) {
      if (!json.list()) return expected("a list", json);
      body = norito::little_endian(json.list()->size());
      for (size_t i = 0; i < json.list()->size(); ++i)
        ARBITER_TRY(append(body, std::to_string(i), first, (*json.list())[i]));
      return body;
    }
    if (shape.kind == kOption) {
      body.assign(1, json.is_null() ? '\0' : '\1');
      if (json.is_null()) return body;
    }
    ARBITER_TRY(append(body, "", first, json));
    return body;
  }

  Trapping<std::string> fields(const Shape& shape, const Value& json) {
    if (!json.map()) return expected("an object", json);
    for (const codec::Map::Field& field : *json.map()) {
      if (std::ranges::count(shape.members, field.first, &Member::name) > 0) continue;
      return trap(TrapCode::kNoritoInvalid, "unknown field {}; the fields are {}",
                  diagnostics::quote(field.first), names_of(shape));
    }
    std::string body;
    for (const Member& member : shape.members) {
      const Value* given = json.map()->find(member.name);
      if (given == nullptr && !member.fallback)
        return trap(TrapCode::kNoritoInvalid, "{}: this field is required", member.name);
      ARBITER_TRY(append(body, member.name, *member.shape, given ? *given : *member.fallback));
    }
    return body;
  }

  Trapping<std::string> chosen(const Shape& shape, const Value& json) {
    ARBITER_ASSIGN(const auto parts, split_variant(json));
    const auto member = std::ranges::find(shape.members, parts.first, &Member::name);
    if (member == shape.members.end())
      return trap(TrapCode::kNoritoInvalid, "expected one of: {}", names_of(shape));
    std::string body = norito::little_endian(member - shape.members.begin(), 4);
    if (member->shape != nullptr) {
      ARBITER_TRY(append(body, member->name, *member->shape, *parts.second));
    } else if (!parts.second->is_null()) {
      return within(member->name, expected("null", *parts.second));
    }
    return body;
  }

  const AccountReader& read_account_;
  size_t depth_ = 0;
};

}  // namespace

Trapping<std::string> encode_body(std::string_view shape, const Value& json,
                                  const AccountReader& read_account) {
  return Encoder(read_account).encode(shape_named(shape), json);
}

Trapping<std::string> encode(const Schema& schema, const Value& json,
                             const AccountReader& read_account) {
  ARBITER_ASSIGN(const std::string body, encode_body(schema.name, json, read_account));
  return frame(schema, body);
}

}  // namespace arbiter::ivm::schema
