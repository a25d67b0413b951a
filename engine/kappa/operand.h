#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/codec/short_bytes.h"
#include "engine/codec/value.h"
#include "engine/kappa/decision.h"
#include "engine/kappa/library.h"

namespace arbiter::kappa {

/// A value during an evaluation. It owns nothing, and is trivial so that a stack of them is free.
struct Operand {
  Type type;
  uint32_t size;  ///< Of a text. Requests, rules and records are all far shorter than 4 GB.
  union {
    int64_t number;    ///< An integer, or 0 or 1 for a boolean.
    const void* data;  ///< A text's bytes, or the codec::Value of any other type.
  };

  static Operand integer(int64_t value) { return {Type::kInteger, 0, {.number = value}}; }
  static Operand boolean(bool value) { return {Type::kBoolean, 0, {.number = value ? 1 : 0}}; }
  static Operand text(std::string_view value) {
    return {Type::kText, static_cast<uint32_t>(value.size()), {.data = value.data()}};
  }
  [[gnu::always_inline]] static Operand of(const codec::Value& value) {
    if (const std::string* content = value.text()) return text(*content);
    if (const int64_t* content = value.integer()) return integer(*content);
    if (const bool* content = value.boolean()) return boolean(*content);
    return {Type::kOther, 0, {.data = &value}};
  }

  std::string_view view() const { return {static_cast<const char*>(data), size}; }
  const codec::Value& other() const { return *static_cast<const codec::Value*>(data); }

  /// Both must have the same type, and not kOther.
  [[gnu::always_inline]] bool equals(const Operand& peer) const {
    return type == Type::kText ? codec::same_bytes(view(), peer.view()) : number == peer.number;
  }

  codec::Value to_value() const {
    if (type == Type::kInteger) return number;
    if (type == Type::kText) return view();
    return type == Type::kBoolean ? codec::Value(number != 0) : other();
  }
};

/// What ends an evaluation.
struct Fault {
  Reason reason = Reason::kNone;
  std::string detail;
};

}  // namespace arbiter::kappa
