#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "engine/echolua/vm/value.h"

/// The small objects. Each one's variable part follows it in memory.
namespace arbiter::echolua::vm {

class Call;
struct Prototype;
struct Returned;

/// Interned: equal strings are one object. A zero byte follows its bytes.
struct String : Object {
  uint32_t hash;
  String* next_in_bucket;
  uint64_t size;

  std::string_view view() const { return {reinterpret_cast<const char*>(this + 1), size}; }
};

/// A local that is both captured and assigned.
struct Cell : Object {
  Value value;
};

struct Closure : Object {
  uint32_t upvalue_count;
  const Prototype* prototype;

  Value* upvalues() { return reinterpret_cast<Value*>(this + 1); }
};

using NativeFunction = Returned (*)(Call&);

struct Native : Object {
  uint32_t capture_count;
  NativeFunction function;
  const char* name;  ///< Static, such as `string.rep`.

  std::span<Value> captures() { return {reinterpret_cast<Value*>(this + 1), capture_count}; }
};

/// The bytes of a value that is a string.
inline std::string_view text_of(Value string) {
  return string.as<String>().view();
}

}  // namespace arbiter::echolua::vm
