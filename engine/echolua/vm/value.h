#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "engine/echolua/numbers/number.h"

namespace arbiter::echolua::vm {

/// The interpreter relies on the order: kInteger is 0, so that one OR tests two operands.
enum class Tag : uint8_t {
  kInteger,
  kFraction,
  kFloat,
  kNil,
  kFalse,
  kTrue,
  kNull,    ///< `json.null`
  kUnused,  ///< A free place in the heap, or a register that has been consumed.
  kString,  ///< From here on, a value points to an Object.
  kTable,
  kClosure,
  kNative,
  kThread,
  kCell,  ///< No program sees this or the next as a value.
  kUnit,
};

/// The start of all that the collector owns.
struct Object {
  /// No table, cell or native function that has it may change.
  static constexpr uint8_t kFrozen = 1;

  Tag tag;
  bool is_marked = false;
  uint8_t flags = 0;
  uint8_t lacks = 0;  ///< Of a metatable: bits for the common events that it is known not to have.
};

struct Value {
  uint64_t bits = 0;  ///< 0 where the tag says it all.
  Tag tag = Tag::kNil;

  constexpr Value() = default;
  constexpr Value(Tag of_type, uint64_t payload) : bits(payload), tag(of_type) {}
  Value(Object& object) : bits(reinterpret_cast<uintptr_t>(&object)), tag(object.tag) {}
  constexpr Value(numbers::Number number) : bits(number.bits), tag(static_cast<Tag>(number.kind)) {}
  constexpr Value(const Value&) = default;
  /// Field by field: one 16-byte load of a value that was just stored in two parts would stall.
  constexpr Value& operator=(const Value& other) {
    bits = other.bits;
    tag = other.tag;
    return *this;
  }

  static constexpr Value of_integer(int64_t integer) { return numbers::Number::integer(integer); }
  static constexpr Value of_boolean(bool flag) { return {flag ? Tag::kTrue : Tag::kFalse, 0}; }
  static constexpr Value null() { return {Tag::kNull, 0}; }

  bool is_nil() const { return tag == Tag::kNil; }
  bool is_truthy() const { return tag != Tag::kNil && tag != Tag::kFalse; }
  bool is_boolean() const { return tag == Tag::kFalse || tag == Tag::kTrue; }
  bool is_integer() const { return tag == Tag::kInteger; }
  bool is_number() const { return tag <= Tag::kFloat; }
  bool is_string() const { return tag == Tag::kString; }
  bool is_table() const { return tag == Tag::kTable; }
  bool is_function() const { return tag == Tag::kClosure || tag == Tag::kNative; }
  bool is_object() const { return tag >= Tag::kString; }

  // Each requires a value of that type.
  int64_t integer() const { return static_cast<int64_t>(bits); }
  double real() const { return std::bit_cast<double>(bits); }
  numbers::Number number() const { return {static_cast<numbers::Kind>(tag), integer()}; }
  template <typename T>
  T& as() const {
    return *reinterpret_cast<T*>(bits);
  }

  /// The same type and bits. All strings are interned, so only floats need more: `raw_equal`.
  bool is(Value other) const { return bits == other.bits && tag == other.tag; }
};

static_assert(static_cast<Tag>(numbers::Kind::kFraction) == Tag::kFraction &&
              static_cast<Tag>(numbers::Kind::kFloat) == Tag::kFloat);

/// As Lua's `type` gives it. `json.null` is a userdata.
constexpr std::string_view type_name(Value value) {
  switch (value.tag) {
    case Tag::kInteger:
    case Tag::kFraction:
    case Tag::kFloat:
      return "number";
    case Tag::kNil:
      return "nil";
    case Tag::kFalse:
    case Tag::kTrue:
      return "boolean";
    case Tag::kString:
      return "string";
    case Tag::kTable:
      return "table";
    case Tag::kClosure:
    case Tag::kNative:
      return "function";
    case Tag::kThread:
      return "thread";
    default:
      return "userdata";
  }
}

inline bool raw_equal(Value a, Value b) {
  if (a.tag != Tag::kFloat && b.tag != Tag::kFloat) return a.is(b);
  return a.is_number() && b.is_number() && std::is_eq(numbers::compare(a.number(), b.number()));
}

}  // namespace arbiter::echolua::vm
