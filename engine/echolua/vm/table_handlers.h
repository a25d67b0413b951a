#pragma once

#include "engine/echolua/vm/cursor.h"
#include "engine/echolua/vm/operations.h"
#include "engine/echolua/vm/slow_paths.h"

/// The interpreter's handlers for tables. Each charges just what its slow path would.
namespace arbiter::echolua::vm::handlers {

/// The instruction's constant string. Tables that were built alike have it in the same place.
ARBITER_INLINE Field* find_constant(const Table& table, const Instruction& instruction) {
  const Value key(Tag::kString, instruction.bits);
  const auto guess = static_cast<uint32_t>(instruction.d);
  if (guess < table.field_count && table.fields[guess].has_key(key)) [[likely]] {
    return table.fields + guess;
  }
  Field* const field = table.find(key);
  if (field != nullptr) instruction.d = static_cast<int32_t>(field - table.fields);
  return field;
}

/// The constant key in the table that is `metatable`'s `__index`, as with a method in its class.
[[gnu::noinline]] inline const Field* find_inherited(const Machine& machine, const Table* metatable,
                                                     const Instruction& instruction) {
  const Field* const index =
      metatable != nullptr ? metatable->find(machine.key_of(Event::kIndex)) : nullptr;
  if (index == nullptr || index->value_tag != Tag::kTable) return nullptr;
  return find_constant(index->value().as<Table>(), instruction);
}

ARBITER_INLINE void get_named(Cursor& at, Value object) {
  const Table* metatable = nullptr;
  if (object.is_table()) [[likely]] {
    const auto& table = object.as<Table>();
    if (const Field* field = find_constant(table, *at.pc)) [[likely]]
      return at.result(field->value());
    if (table.metatable == nullptr) return at.result({});
    metatable = table.metatable;
  } else if (object.is_string()) {
    metatable = at.machine->string_metatable;
  }
  if (const Field* field = find_inherited(*at.machine, metatable, *at.pc)) {
    at.charge(elc::fuel::kMetamethod);
    return at.result(field->value());
  }
  at.slowly(slow::get, object, at.pc->constant(), &at.a());
}

ARBITER_INLINE void get_keyed(Cursor& at, Value key) {
  const Value& object = at.b();
  if (object.is_table()) [[likely]] {
    const auto& table = object.as<Table>();
    if (key.is_integer() && key.bits - 1 < table.list_size) [[likely]] {
      return at.result(table.list[key.bits - 1]);
    }
    if (const Field* field = table.find(key)) return at.result(field->value());
    if (table.metatable == nullptr && key.tag != Tag::kFloat) return at.result({});
  }
  at.slowly(slow::get, object, key, &at.a());
}

ARBITER_INLINE void get(Cursor& at) {
  get_keyed(at, at.c());
}
ARBITER_INLINE void get_item(Cursor& at) {
  get_keyed(at, Value(Tag::kInteger, at.pc->bits));
}
ARBITER_INLINE void get_field(Cursor& at) {
  get_named(at, at.b());
}
ARBITER_INLINE void get_global(Cursor& at) {
  get_named(at, at.upvalue());
}

ARBITER_INLINE void method(Cursor& at) {
  const Value object = at.b();
  (&at.a())[1] = object;
  get_named(at, object);
}

/// Nothing watches it, and there is nothing to forget when it gets a new key.
ARBITER_INLINE bool is_plain(const Table& table) {
  return table.flags == 0 && table.metatable == nullptr;
}

ARBITER_INLINE void set_keyed(Cursor& at, Value value) {
  const Value& object = at.a();
  const Value& key = at.b();
  if (object.is_table() && !value.is_nil()) [[likely]] {
    auto& table = object.as<Table>();
    const uint64_t place = key.bits - 1;
    if (key.is_integer() && place < table.list_size && table.is_unguarded()) [[likely]] {
      table.list[place] = value;
      return at.next();
    }
    if (key.is_integer() && place == table.list_size && place < table.list_capacity &&
        table.field_count == 0 && is_plain(table)) {
      table.list[table.list_size++] = value;
      at.charge(elc::fuel::kNewKey);
      return at.next();
    }
    if (Field* const field = table.is_unguarded() ? table.find(key) : nullptr) {
      field->set_value(value);
      return at.next();
    }
  }
  at.slowly(slow::set, object, key, value);
}

ARBITER_INLINE void set(Cursor& at) {
  set_keyed(at, at.c());
}
ARBITER_INLINE void set_to_constant(Cursor& at) {
  set_keyed(at, at.pc->constant());
}

ARBITER_INLINE void set_field(Cursor& at) {
  const Value& object = at.a();
  const Value& value = at.c();
  if (object.is_table() && !value.is_nil() && object.as<Table>().is_unguarded()) [[likely]] {
    auto& table = object.as<Table>();
    if (Field* const field = find_constant(table, *at.pc)) {
      field->set_value(value);
      return at.next();
    }
    if (table.field_count < table.field_capacity &&
        table.field_capacity <= Table::kUnindexedFields && is_plain(table)) {
      table.fields[table.field_count++] = {value.bits, value.tag, Tag::kString, 0, at.pc->bits};
      at.charge(elc::fuel::kNewKey);
      return at.next();
    }
  }
  at.slowly(slow::set, object, at.pc->constant(), value);
}

ARBITER_INLINE void new_table(Cursor& at) {
  Heap& heap = at.machine->heap;
  at.a() = Value(Tag::kTable, reinterpret_cast<uintptr_t>(&Table::make(heap, at.pc->b, at.pc->c)));
  if (!heap.is_due()) [[likely]]
    return at.next();
  at.slowly([](Machine& machine) { machine.collect(); });
}

ARBITER_INLINE void length(Cursor& at) {
  const Value& object = at.b();
  if (object.is_table()) {
    const auto& table = object.as<Table>();
    if (table.metatable == nullptr && (table.flags & Table::kHasIntegerFields) == 0) {
      return at.result(Value::of_integer(table.list_size));
    }
  } else if (object.is_string()) {
    return at.result(Value(Tag::kInteger, object.as<String>().size));
  }
  at.slowly(slow::length, object, &at.a());
}

}  // namespace arbiter::echolua::vm::handlers
