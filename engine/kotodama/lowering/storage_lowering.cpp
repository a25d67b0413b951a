#include "engine/ivm/format/numeric.h"
#include "engine/kotodama/lowering/lowerer.h"

namespace arbiter::kotodama {
namespace {

using ivm::Opcode;
using ivm::Syscall;

/// Of the value, in the pair that a map in memory is.
constexpr int32_t kValueOffsetBytes = 8;

}  // namespace

ir::Value Lowerer::decode(const Type* type, Value stored) {
  if (type->is(Type::Kind::kNumeric)) return stored;
  if (type->is(Type::Kind::kPointer)) {
    return ask(Syscall::kPointerFromNorito,
               {stored, code_.number(static_cast<int64_t>(type->pointer))});
  }
  const Value number = ask(Syscall::kDecodeInt, {stored});
  // `state_set` can store any int at a bool's path.
  return type->is(Type::Kind::kBool) ? code_.binary(Opcode::kSne, number, code_.number(0)) : number;
}

ir::Value Lowerer::encode(const Type* type, Value value) {
  if (type->is_word()) return ask(Syscall::kEncodeInt, {value});
  if (type->is(Type::Kind::kPointer)) return ask(Syscall::kPointerToNorito, {value});
  return either(
      value, [&] { return value; },
      [&] { return literal(analysis_.intern(ivm::to_tlv(ivm::Numeric()))); });
}

ir::Values Lowerer::read_state(const State& state, size_t first, size_t words) {
  const std::vector<const Type*> leaves = state.type->leaves();
  Values values;
  for (size_t i = first; i < first + words; ++i) {
    values.push_back(decode(leaves[i], ask(Syscall::kStateGet, {literal(state.paths[i])})));
  }
  return values;
}

void Lowerer::write_state(const State& state, const Values& values) {
  const std::vector<const Type*> leaves = state.type->leaves();
  for (size_t i = 0; i < values.size(); ++i) {
    const Value path = literal(state.paths[i]);
    const auto store = [&] {
      code_.syscall(Syscall::kStateSet, {path, encode(leaves[i], values[i])}, 0);
      return path;
    };
    const auto erase = [&] {
      code_.syscall(Syscall::kStateDel, {path}, 0);
      return path;
    };
    // An absent entry reads as null, so a struct with a pointer that is not yet set can be copied.
    leaves[i]->is(Type::Kind::kPointer) ? either(values[i], store, erase) : store();
  }
}

Lowerer::MapPlace Lowerer::map_at(const Expression& node) {
  const ExpressionFacts& facts = analysis_.of(node);
  MapPlace map{facts.type->members[0], facts.type->members[1]};
  if (facts.symbol.kind == Symbol::Kind::kState) map.state = &analysis_.states[facts.symbol.index];
  map.pointer = map.state != nullptr ? literal(map.state->paths[0]) : word_of(node);
  return map;
}

ir::Value Lowerer::key_type_of(const MapPlace& map) {
  return code_.number(map.key->is(Type::Kind::kInt) ? 0 : static_cast<int64_t>(map.key->pointer));
}

ir::Value Lowerer::stored_entry(const MapPlace& map, Value key) {
  return ask(Syscall::kMapGet, {map.pointer, key, key_type_of(map)});
}

ir::Value Lowerer::held_key(const MapPlace& map) {
  return code_.operation(Opcode::kLoad64, {map.pointer});
}

ir::Value Lowerer::held_value(const MapPlace& map) {
  return code_.operation(Opcode::kLoad64, {map.pointer}, kValueOffsetBytes);
}

/// Zero is a key like any other, but a null pointer is none.
ir::Value Lowerer::holds_pair(const MapPlace& map, Value key) {
  if (map.key->is_word() || map.key->is(Type::Kind::kNumeric)) return code_.number(1);
  return code_.binary(Opcode::kSne, key, code_.number(0));
}

ir::Value Lowerer::contains(const MapPlace& map, Value key) {
  if (map.state != nullptr) {
    return code_.binary(Opcode::kSne, stored_entry(map, key), code_.number(0));
  }
  const Value held = held_key(map);
  const Value is_equal = equal(map.key, held, key);
  if (map.key->is_word()) return is_equal;
  return code_.binary(Opcode::kAnd, is_equal, holds_pair(map, held));
}

ir::Value Lowerer::read_entry(const MapPlace& map, Value key) {
  if (map.state != nullptr) return decode(map.value, stored_entry(map, key));
  return either(
      contains(map, key), [&] { return held_value(map); }, [&] { return code_.number(0); });
}

void Lowerer::write_entry(const MapPlace& map, Value key, Value value) {
  if (map.state != nullptr) {
    const Value stored = encode(map.value, value);
    code_.syscall(Syscall::kMapSet, {map.pointer, key, key_type_of(map), stored}, 0);
    return;
  }
  code_.operation(Opcode::kStore64, {map.pointer, key});
  code_.operation(Opcode::kStore64, {map.pointer, value}, kValueOffsetBytes);
}

ir::Values Lowerer::lower_map_call(const Expression& node, Intrinsic intrinsic) {
  const MapPlace map = map_at(*node.operands[0]);
  const bool is_stored = map.state != nullptr;
  if (intrinsic == Intrinsic::kLength) {
    return {is_stored ? ask(Syscall::kMapLen, {map.pointer}) : holds_pair(map, held_key(map))};
  }
  const Value key = word_of(*node.operands[1]);
  const Value zero = code_.number(0);
  if (intrinsic == Intrinsic::kContains) return {contains(map, key)};
  if (intrinsic == Intrinsic::kRemove) {
    if (is_stored) return code_.syscall(Syscall::kMapDel, {map.pointer, key, key_type_of(map)}, 0);
    const auto clear = [&] {
      write_entry(map, zero, zero);
      return zero;
    };
    either(contains(map, key), clear, [&] { return zero; });
    return {};
  }
  const Value fallback = node.operands.size() > 2 ? word_of(*node.operands[2]) : zero;
  const Value found = is_stored ? stored_entry(map, key) : contains(map, key);
  const auto absent = [&] {
    if (intrinsic == Intrinsic::kGetOrInsert) write_entry(map, key, fallback);
    return fallback;
  };
  return {either(
      found, [&] { return is_stored ? decode(map.value, found) : held_value(map); }, absent)};
}

}  // namespace arbiter::kotodama
