#include <algorithm>

#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/numeric.h"
#include "engine/ivm/schema/shapes.h"

namespace arbiter::ivm::schema {
namespace {

using codec::Value;

Trap misshapen() {
  return trap(TrapCode::kNoritoInvalid, "its bytes are cut short, or too many");
}

Trapping<std::string_view> next_field(std::string_view& body) {
  const auto content = norito::take_field(body);
  if (!content) return misshapen();
  return *content;
}

Trapping<std::string_view> last_field(std::string_view body) {
  const auto content = norito::only_field(body);
  if (!content) return misshapen();
  return *content;
}

Trapping<uint64_t> take_number(std::string_view& body, size_t size_bytes) {
  if (body.size() < size_bytes) return misshapen();
  const uint64_t number = norito::from_little_endian(body.substr(0, size_bytes));
  body.remove_prefix(size_bytes);
  return number;
}

Value unsigned_value(std::string bytes) {
  const size_t last = bytes.find_last_not_of('\0');
  const uint64_t low = norito::from_little_endian(bytes.substr(0, 8));
  if ((last == bytes.npos || last < 8) && low <= INT64_MAX) return low;
  std::string digits;
  while (bytes.find_first_not_of('\0') != bytes.npos) {
    unsigned rest = 0;
    for (size_t i = bytes.size(); i-- > 0;) {
      rest = rest << 8 | static_cast<uint8_t>(bytes[i]);
      bytes[i] = static_cast<char>(rest / 10);
      rest %= 10;
    }
    digits.insert(0, 1, static_cast<char>('0' + rest));
  }
  return digits;
}

Trapping<Value> hex_value(std::string_view body, uint64_t count, bool is_spread) {
  std::string bytes(is_spread ? "" : body);
  while (is_spread && !body.empty()) {
    ARBITER_ASSIGN(const std::string_view byte, next_field(body));
    if (byte.size() != 1) return misshapen();
    bytes += byte;
  }
  if (bytes.size() != count) return misshapen();
  return Value("0x" + codec::to_hex(bytes));
}

Trapping<std::string> text_in(std::string_view body) {
  ARBITER_ASSIGN(const std::string_view text, last_field(body));
  if (codec::find_invalid_utf8(text)) return trap(TrapCode::kNoritoInvalid, "it is not UTF-8");
  return codec::to_nfc(text);
}

Trapping<Value> numeric_value(std::string_view body) {
  ARBITER_ASSIGN(const Numeric number,
                 or_invalid(Numeric::decode(norito::frame(kNumericFrame, body))));
  std::string text = number.text();
  // `Decoded` counts on reading it back.
  ARBITER_TRY(or_invalid(Numeric::parse(text)));
  return Value(std::move(text));
}

std::string definition_text(const AssetDefinitionId& definition) {
  return definition.alias.empty() ? definition.text() : definition.alias;
}

class Decoder {
 public:
  explicit Decoder(Spelling spelling) : spelling_(spelling) {}

  Trapping<Value> decode(const Shape& shape, std::string_view body) {
    if (depth_ == kMaxDepth) return trap(TrapCode::kLimit, "it nests over {} deep", kMaxDepth);
    ++depth_;
    Trapping<Value> value = shape.members.empty() ? leaf(shape, body) : holder(shape, body);
    --depth_;
    return value;
  }

 private:
  Trapping<Value> take(std::string_view& body, std::string_view place, const Shape& shape) {
    const Trapping<std::string_view> content = next_field(body);
    Trapping<Value> value = content ? decode(shape, *content) : content.error();
    if (value || place.empty()) return value;
    return within(place, value.error());
  }

  Trapping<Value> take_last(std::string_view body, std::string_view place, const Shape& shape) {
    Trapping<Value> value = take(body, place, shape);
    if (value && !body.empty()) return misshapen();
    return value;
  }

  Trapping<Value> leaf(const Shape& shape, std::string_view body) {
    using enum Shape::Kind;
    switch (shape.kind) {
      case kUnit:
        return body.empty() ? Trapping<Value>(Value()) : misshapen();
      case kSigned:
        if (body.size() != 8) return misshapen();
        return Value(static_cast<int64_t>(norito::from_little_endian(body)));
      case kUnsigned:
        if (body.size() != shape.size_bytes) return misshapen();
        return unsigned_value(std::string(body));
      case kString:
      case kJsonText: {
        ARBITER_ASSIGN(std::string text, text_in(body));
        if (shape.kind == kString) return Value(std::move(text));
        ARBITER_ASSIGN(Json json, or_invalid(Json::parse(text)));
        return std::move(json.value);
      }
      case kBytes: {
        ARBITER_ASSIGN(const uint64_t count, take_number(body, 8));
        return hex_value(body, count, body.size() != count);
      }
      case kDigest:
      case kSpreadDigest:
        return hex_value(body, kDigestBytes, shape.kind == kSpreadDigest);
      case kPointer:
        return pointer(tlv_from_body(shape.pointer, body));
      case kNumeric:
        return numeric_value(body);
      case kMetadata:
        return metadata(body);
      case kInstruction:
        return instruction(body);
      default:
        return trap(TrapCode::kUnsupported, "it is not supported");
    }
  }

  Trapping<Value> pointer(const Tlv& value) const {
    if (value.type == TlvType::kJson) {
      ARBITER_ASSIGN(Json json, or_invalid(Json::decode(value.payload)));
      return std::move(json.value);
    }
    if (value.type == TlvType::kAccountId) {
      ARBITER_ASSIGN(const AccountId account, or_invalid(AccountId::decode(value.payload)));
      return Value(spelled(account, spelling_));
    }
    if (value.type == TlvType::kAssetDefinitionId) {
      ARBITER_ASSIGN(const auto definition, or_invalid(AssetDefinitionId::decode(value.payload)));
      return Value(definition_text(definition));
    }
    if (value.type == TlvType::kAssetId) {
      ARBITER_ASSIGN(const AssetId asset, or_invalid(AssetId::decode(value.payload)));
      if (asset.dataspace) return Value(asset.text());
      // An alias that starts like one of the other spellings could not be read back.
      const bool is_plain = asset.definition.alias.find(':') == std::string::npos;
      return Value((is_plain ? definition_text(asset.definition) : asset.definition.text()) + "#" +
                   spelled(asset.account, spelling_));
    }
    ARBITER_ASSIGN(std::string text, or_invalid(tlv_to_text(value)));
    return Value(std::move(text));
  }

  Trapping<Value> metadata(std::string_view body) {
    ARBITER_ASSIGN(const uint64_t count, take_number(body, 8));
    std::vector<codec::Map::Field> entries;
    while (!body.empty()) {
      ARBITER_ASSIGN(std::string_view entry, next_field(body));
      ARBITER_ASSIGN(const Value name, take(entry, "a key", shape_named("Name")));
      ARBITER_ASSIGN(Value value, take_last(entry, "", shape_named("Json")));
      entries.emplace_back(*name.text(), std::move(value));
    }
    if (entries.size() != count) return misshapen();
    std::ranges::sort(entries, codec::key_less, &codec::Map::Field::first);
    if (std::ranges::adjacent_find(entries, {}, &codec::Map::Field::first) != entries.end())
      return trap(TrapCode::kNoritoInvalid, "a key is there twice");
    return Value(codec::Map::from_sorted(std::move(entries)));
  }

  Trapping<Value> instruction(std::string_view body) {
    ARBITER_ASSIGN(const Value wire_id, take(body, "its wire id", shape_named("String")));
    ARBITER_ASSIGN(const std::string_view bytes, last_field(body));
    ARBITER_ASSIGN(const std::string_view framed, last_field(bytes));
    for (const InstructionKind& kind : instruction_kinds()) {
      if (kind.wire_id != *wire_id.text()) continue;
      ARBITER_ASSIGN(const std::string_view inner, unframe(kind.schema, framed));
      Trapping<Value> content = decode(shape_named(kind.schema.name), inner);
      if (!content) return within(kind.schema.name, content.error());
      return variant(kind.schema.name, *std::move(content));
    }
    return trap(TrapCode::kUnsupported, "the instruction {} is not supported",
                diagnostics::quote(*wire_id.text()));
  }

  Trapping<Value> holder(const Shape& shape, std::string_view body) {
    using enum Shape::Kind;
    if (shape.kind == kStruct) return fields(shape, body);
    if (shape.kind == kEnum) return chosen(shape, body);
    const Shape& first = *shape.members[0].shape;
    if (shape.kind == kEither) {
      Trapping<Value> best = decode(first, body);
      for (size_t i = 1; !best && i < shape.members.size(); ++i) {
        if (auto other = decode(*shape.members[i].shape, body)) return other;
      }
      return best;
    }
    if (shape.kind == kList) {
      ARBITER_ASSIGN(const uint64_t count, take_number(body, 8));
      codec::List items;
      while (!body.empty()) {
        ARBITER_ASSIGN(Value item, take(body, std::to_string(items.size()), first));
        items.push_back(std::move(item));
      }
      if (items.size() != count) return misshapen();
      return Value(std::move(items));
    }
    if (shape.kind == kOption) {
      ARBITER_ASSIGN(const uint64_t tag, take_number(body, 1));
      if (tag == 0 && body.empty()) return Value();
      if (tag != 1) return misshapen();
    }
    return take_last(body, "", first);
  }

  Trapping<Value> fields(const Shape& shape, std::string_view body) {
    codec::Map map;
    for (const Member& member : shape.members) {
      ARBITER_ASSIGN(Value value, take(body, member.name, *member.shape));
      map.set(member.name, std::move(value));
    }
    if (!body.empty()) return misshapen();
    return Value(std::move(map));
  }

  Trapping<Value> chosen(const Shape& shape, std::string_view body) {
    ARBITER_ASSIGN(const uint64_t tag, take_number(body, 4));
    // The lists of variants stop at the last that has a layout.
    if (tag >= shape.members.size())
      return trap(TrapCode::kUnsupported, "variant {} is not supported", tag);
    const Member& member = shape.members[tag];
    if (member.shape == nullptr)
      return body.empty() ? Trapping<Value>(variant(member.name)) : misshapen();
    if (member.shape->kind == Shape::Kind::kUnsupported)
      return trap(TrapCode::kUnsupported, "{}: it is not supported", member.name);
    ARBITER_ASSIGN(Value content, take_last(body, member.name, *member.shape));
    return variant(member.name, std::move(content));
  }

  Spelling spelling_;
  size_t depth_ = 0;
};

}  // namespace

Trapping<Value> decode_body(std::string_view shape, std::string_view body, Spelling spelling) {
  if (body.size() > kMaxBodyBytes)
    return trap(TrapCode::kLimit, "it is over {} bytes", kMaxBodyBytes);
  return Decoder(spelling).decode(shape_named(shape), body);
}

Trapping<Value> decode(const Schema& schema, std::string_view framed, Spelling spelling) {
  ARBITER_ASSIGN(const std::string_view body, unframe(schema, framed));
  return decode_body(schema.name, body, spelling);
}

}  // namespace arbiter::ivm::schema
