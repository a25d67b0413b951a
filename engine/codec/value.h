#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "engine/codec/number.h"
#include "engine/codec/short_bytes.h"

namespace arbiter::codec {

class Value;
using List = std::vector<Value>;

/// The key order of DAG-CBOR: shorter first, then by bytes.
inline bool key_less(std::string_view a, std::string_view b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

/// An object with unique keys, kept in `key_less` order.
class Map {
 public:
  using Field = std::pair<std::string, Value>;

  Map();
  /// The keys must differ.
  Map(std::initializer_list<Field> fields);
  /// The keys must be in strictly rising `key_less` order.
  static Map from_sorted(std::vector<Field> fields);

  /// Null when absent. Valid until the map changes.
  const Value* find(std::string_view key) const;
  Value* find(std::string_view key);
  /// `find`, for the few places where a call would cost as much as the search.
  const Value* find_inline(std::string_view key) const;
  /// Adds or replaces.
  Value& set(std::string_view key, Value value);
  void erase(std::string_view key);

  size_t size() const;
  bool empty() const;
  const Field* begin() const;
  const Field* end() const;

  bool operator==(const Map& other) const;

 private:
  /// Up to this many fields, looking at each is faster than halving.
  static constexpr size_t kFewFields = 16;

  const Value* find_by_halving(std::string_view key) const;

  std::vector<Field> fields_;
};

/// JSON's data, with exact numbers. Text is NFC by the time a parser has made it.
class Value {
 public:
  Value() = default;  ///< Null.
  template <std::same_as<bool> Bool>
  Value(Bool flag) : content_(flag) {}
  /// An unsigned argument must fit 63 bits.
  template <std::integral Integer>
  requires(!std::same_as<Integer, bool>) Value(Integer integer)
      : content_(static_cast<int64_t>(integer)) {}
  Value(Decimal decimal) : content_(std::move(decimal)) {}
  Value(std::string text) : content_(std::move(text)) {}
  Value(std::string_view text) : content_(std::string(text)) {}
  Value(const char* text) : content_(std::string(text)) {}
  Value(List list) : content_(std::move(list)) {}
  Value(Map map) : content_(std::move(map)) {}

  /// A number in JSON's spelling: an integer where its value is one that fits 64 bits (`100.0`,
  /// `1e2`), and otherwise a Decimal. Nothing if `text` is not such a number.
  static std::optional<Value> from_number(std::string_view text);

  // Each is null when the value has another type.
  const bool* boolean() const { return std::get_if<bool>(&content_); }
  const int64_t* integer() const { return std::get_if<int64_t>(&content_); }
  const Decimal* decimal() const { return std::get_if<Decimal>(&content_); }
  const std::string* text() const { return std::get_if<std::string>(&content_); }
  const List* list() const { return std::get_if<List>(&content_); }
  const Map* map() const { return std::get_if<Map>(&content_); }
  List* list() { return std::get_if<List>(&content_); }
  Map* map() { return std::get_if<Map>(&content_); }
  bool is_null() const { return content_.index() == 0; }

  /// For messages: "an integer", "a string", ...
  std::string_view type_name() const;

  bool operator==(const Value& other) const;

 private:
  std::variant<std::monostate, bool, int64_t, Decimal, std::string, List, Map> content_;
};

[[gnu::always_inline]] inline const Value* Map::find_inline(std::string_view key) const {
  if (fields_.size() > kFewFields || key.size() > kShortBytes) return find_by_halving(key);
  for (const auto& [name, value] : fields_) {
    if (same_bytes(name, key)) return &value;
  }
  return nullptr;
}

inline size_t Map::size() const {
  return fields_.size();
}
inline bool Map::empty() const {
  return fields_.empty();
}
inline const Map::Field* Map::begin() const {
  return fields_.data();
}
inline const Map::Field* Map::end() const {
  return fields_.data() + fields_.size();
}

}  // namespace arbiter::codec
