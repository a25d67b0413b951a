#include <algorithm>
#include <charconv>

#include "engine/ivm/vm/calls.h"

namespace arbiter::ivm {
namespace {

Trapping<codec::Value> value_to_set(HostCall& call) {
  using Kind = Type::Kind;
  const auto is = [&](Kind kind) { return call.word(3) == static_cast<uint64_t>(kind); };
  if (is(Kind::kInt)) return codec::Value(static_cast<int64_t>(call.word(2)));
  if (is(Kind::kBool)) return codec::Value(call.word(2) != 0);
  if (!is(Kind::kString) && !is(Kind::kNumeric) && !is(Kind::kPointer))
    return trap(TrapCode::kNoritoInvalid, "argument 4: not a kind of value");
  if (call.is_null(2)) return is(Kind::kNumeric) ? codec::Value("0") : codec::Value();
  ARBITER_ASSIGN(const TlvView value, call.value(2));
  ARBITER_TRY(call.charge(kSpellingPrice.fixed + decoding_gas({TlvType::kJson, value.payload})));
  return well_formed(pointer_to_json({static_cast<Kind>(call.word(3)), value.type}, value));
}

}  // namespace

codec::Value* json_member(codec::Value& holder, std::string_view name) {
  if (holder.map() != nullptr) return holder.map()->find(name);
  size_t position = 0;
  const auto read = std::from_chars(name.begin(), name.end(), position);
  if (holder.list() == nullptr || read.ec != std::errc() || read.ptr != name.end()) return nullptr;
  return position < holder.list()->size() ? &(*holder.list())[position] : nullptr;
}

Trapping<> set_json_field(HostCall& call) {
  ARBITER_ASSIGN(Json json, call.read<Json>(0));
  ARBITER_ASSIGN(const Name path, call.read<Name>(1));
  if (static_cast<size_t>(std::ranges::count(path.value, '.')) >= kMaxJsonNesting)
    return trap(TrapCode::kLimit, "a path has at most {} parts", kMaxJsonNesting);
  codec::Value* place = &json.value;
  for (std::string_view rest = path.value; !rest.empty();) {
    const std::string_view name = rest.substr(0, rest.find('.'));
    rest.remove_prefix(std::min(rest.size(), name.size() + 1));
    codec::Value* member = json_member(*place, name);
    if (member == nullptr && place->map() == nullptr)
      return trap(TrapCode::kNoritoInvalid, "{} has no place `{}`", place->type_name(), name);
    place = member != nullptr ? member : &place->map()->set(name, codec::Map());
  }
  ARBITER_ASSIGN(*place, value_to_set(call));
  // Read back, so that no Json is past the limits.
  const std::string payload = json.encode();
  ARBITER_TRY(call.charge(decoding_gas({TlvType::kJson, payload})));
  if (const Result<Json> fit = Json::decode(payload); !fit)
    return Trap{TrapCode::kLimit, fit.error().message};
  return call.set_value(0, {TlvType::kJson, payload});
}

}  // namespace arbiter::ivm
