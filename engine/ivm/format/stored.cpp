#include "engine/ivm/format/stored.h"

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {

using codec::Value;

Result<Tlv> pointer_from_json(const Type& type, const Value& json) {
  const std::string* text = json.text();
  if (type.kind == Type::Kind::kNumeric) {
    ARBITER_ASSIGN(const Numeric number, Numeric::parse(text ? *text : codec::to_json(json)));
    if (number.is_negative()) return invalid("expected {}, which is never negative", type.text());
    return to_tlv(number);
  }
  if (type.kind == Type::Kind::kPointer) {
    const bool is_json = type.pointer == TlvType::kJson;
    if (is_json || (type.pointer == TlvType::kDataSpaceId && json.integer())) {
      return tlv_from_text(type.pointer, codec::to_json(json));
    }
    if (text) return tlv_from_text(type.pointer, *text);
  }
  if (type.kind == Type::Kind::kString && text) return Tlv{TlvType::kBlob, *text};
  return invalid("expected {}, not {}", type.text(), json.type_name());
}

Result<Value> pointer_to_json(const Type& type, TlvView value) {
  const TlvType wanted = type.kind == Type::Kind::kPointer ? type.pointer : TlvType::kBlob;
  if (value.type != wanted && !(is_bytes(value.type) && is_bytes(wanted))) {
    return invalid("expected {}, not {}", type.text(), name_of(value.type));
  }
  if (type.kind == Type::Kind::kNumeric) {
    ARBITER_ASSIGN(const Numeric number, Numeric::decode(value.payload));
    return Value(number.text());
  }
  if (type.kind == Type::Kind::kString && !codec::find_invalid_utf8(value.payload)) {
    return Value(codec::to_nfc(value.payload));
  }
  if (value.type == TlvType::kJson) {
    ARBITER_ASSIGN(Json json, Json::decode(value.payload));
    return std::move(json.value);
  }
  ARBITER_ASSIGN(std::string text, tlv_to_text(value));
  return Value(std::move(text));
}

StateKey map_entry(std::string_view map, int64_t key) {
  return {fmt::format("{}/{}", map, key), std::string(map),
          norito::little_endian(static_cast<uint64_t>(key))};
}

Result<StateKey> map_entry(std::string_view map, TlvView key) {
  // The language has one type for both, so equal bytes must be one key.
  if (is_bytes(key.type)) key.type = TlvType::kBlob;
  ARBITER_ASSIGN(const std::string_view body, body_of(key));
  return StateKey{fmt::format("{}/{}", map, iroha_hash(encode_tlv(key)).hex()), std::string(map),
                  std::string(body)};
}

Result<StateKey> map_entry(std::string_view map, const Type& key_type, const Value& key) {
  if (key_type.kind == Type::Kind::kInt) {
    if (!key.integer()) return invalid("expected int, not {}", key.type_name());
    return map_entry(map, *key.integer());
  }
  ARBITER_ASSIGN(const Tlv pointer, pointer_from_json(key_type, key));
  return map_entry(map, pointer);
}

Result<Value> key_to_json(const Type& key_type, std::string_view key) {
  if (key_type.kind != Type::Kind::kInt) {
    return pointer_to_json(key_type, tlv_from_body(key_type.pointer, key));
  }
  if (key.size() != 8) return invalid("the key is not an int");
  return Value(static_cast<int64_t>(norito::from_little_endian(key)));
}

Result<Value> stored_to_json(const Type& type, std::optional<std::string_view> stored) {
  switch (type.kind) {
    case Type::Kind::kInt:
    case Type::Kind::kBool: {
      ARBITER_ASSIGN(const int64_t word, stored ? norito::decode_int(*stored) : Result<int64_t>(0));
      return type.kind == Type::Kind::kInt ? Value(word) : Value(word != 0);
    }
    case Type::Kind::kNumeric:
      return stored ? pointer_to_json(type, {Numeric::kType, *stored}) : Value("0");
    case Type::Kind::kString:
    case Type::Kind::kPointer: {
      if (!stored) return Value();
      ARBITER_ASSIGN(const TlvView value, decode_tlv(*stored));
      return pointer_to_json(type, value);
    }
    default:
      return invalid("{} is not stored as one entry", type.text());
  }
}

}  // namespace arbiter::ivm
