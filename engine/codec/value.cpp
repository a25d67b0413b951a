#include "engine/codec/value.h"

#include <algorithm>
#include <array>

#include "engine/diagnostics/invariant.h"

namespace arbiter::codec {
namespace {

template <typename Fields>
auto place_of(Fields& fields, std::string_view key) {
  return std::lower_bound(fields.begin(), fields.end(), key,
                          [](const Map::Field& field, std::string_view wanted) {
                            return key_less(field.first, wanted);
                          });
}

}  // namespace

Map::Map() = default;

Map::Map(std::initializer_list<Field> fields) {
  for (const auto& [key, value] : fields) set(key, value);
  ARBITER_INVARIANT(size() == fields.size());
}

Map Map::from_sorted(std::vector<Field> fields) {
  for (size_t i = 1; i < fields.size(); ++i) {
    ARBITER_INVARIANT(key_less(fields[i - 1].first, fields[i].first));
  }
  Map map;
  map.fields_ = std::move(fields);
  return map;
}

const Value* Map::find(std::string_view key) const {
  return find_inline(key);
}

const Value* Map::find_by_halving(std::string_view key) const {
  const auto place = place_of(fields_, key);
  return place != fields_.end() && place->first == key ? &place->second : nullptr;
}

Value* Map::find(std::string_view key) {
  return const_cast<Value*>(std::as_const(*this).find(key));
}

Value& Map::set(std::string_view key, Value value) {
  const auto place = place_of(fields_, key);
  if (place != fields_.end() && place->first == key) return place->second = std::move(value);
  return fields_.emplace(place, std::string(key), std::move(value))->second;
}

void Map::erase(std::string_view key) {
  const auto place = place_of(fields_, key);
  if (place != fields_.end() && place->first == key) fields_.erase(place);
}

bool Map::operator==(const Map& other) const {
  return fields_ == other.fields_;
}

std::optional<Value> Value::from_number(std::string_view text) {
  if (!is_number(text)) return std::nullopt;
  if (const auto scaled = scale_number(text, 0); scaled && scaled->exact) return scaled->floor;
  return Decimal{std::string(text)};
}

std::string_view Value::type_name() const {
  static constexpr std::array<std::string_view, 7> kNames = {
      "null",     "a boolean", "an integer", "a fraction or a number past 64 bits",
      "a string", "a list",    "an object"};
  return kNames.at(content_.index());
}

bool Value::operator==(const Value& other) const {
  return content_ == other.content_;
}

}  // namespace arbiter::codec
