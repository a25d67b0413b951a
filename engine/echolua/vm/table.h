#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "engine/echolua/vm/heap.h"

namespace arbiter::echolua::vm {

/// A key outside the list part, with its value, which is never nil.
struct Field {
  uint64_t value_bits;
  Tag value_tag;
  Tag key_tag;
  uint32_t next_in_bucket;
  uint64_t key_bits;

  Value key() const { return {key_tag, key_bits}; }
  Value value() const { return {value_tag, value_bits}; }
  bool has_key(Value wanted) const { return key_bits == wanted.bits && key_tag == wanted.tag; }
  void set_value(Value value) {
    value_bits = value.bits;
    value_tag = value.tag;
  }
};

/// A list of the values at 1..n, with no nil, and then the other keys as a dense run of fields.
/// Hashes only index that run, so no order depends on them.
///
/// In a fold the list is as long as it can be, so `#t` follows from the contents alone; the order
/// of the fields does not, and must never be seen. In a script, list and fields together are in the
/// order of `next`: a new key goes last, and the last key fills the gap that a removed one leaves.
///
/// Keys here are never nil, NaN or a float that is an integer. Programs write through `raw_set`.
struct Table : Object {
  /// Part of a fold's state, so that each write goes into the journal.
  static constexpr uint8_t kTracked = 2;
  static constexpr uint8_t kIsMetatable = 4;
  /// Frozen for the present step only, after which the state may keep it.
  static constexpr uint8_t kLent = 8;
  /// Set by the first such field, and cleared when no field is left.
  static constexpr uint8_t kHasIntegerFields = 16;
  /// For `next`: the place after the last field holds the key that was removed last.
  static constexpr uint8_t kRemembersField = 32;
  /// For `next`: the key that was removed last was the list's last.
  static constexpr uint8_t kRemembersItem = 64;
  /// Up to this capacity, fields are searched in order and have no index.
  static constexpr uint32_t kUnindexedFields = 8;

  uint32_t list_size = 0;
  Value* list = nullptr;
  Field* fields = nullptr;
  Table* metatable = nullptr;
  uint32_t list_capacity = 0;
  uint32_t field_count = 0;
  uint32_t field_capacity = 0;
  /// In a fold, its place in the record of the state. In a script, its length when last asked.
  uint32_t note = 0;

  /// With room for that many, in one block if they are few.
  static Table& make(Heap& heap, size_t items, size_t field_room) {
    if (items + field_room > kUnindexedFields || (items != 0 && field_room != 0)) {
      return make_with_parts(heap, items, field_room);
    }
    auto& table = heap.make<Table>(Tag::kTable, items * sizeof(Value) + field_room * sizeof(Field));
    if (items != 0) table.list = reinterpret_cast<Value*>(&table + 1);
    if (field_room != 0) table.fields = reinterpret_cast<Field*>(&table + 1);
    table.list_capacity = static_cast<uint32_t>(items);
    table.field_capacity = static_cast<uint32_t>(field_room);
    return table;
  }

  Field* find(Value key) const {
    if (field_capacity > kUnindexedFields) return find_indexed(key);
    for (Field* field = fields; field != fields + field_count; ++field) {
      if (field->has_key(key)) return field;
    }
    return nullptr;
  }

  Value get(Value key) const {
    if (key.is_integer() && key.bits - 1 < list_size) return list[key.bits - 1];
    const Field* field = find(key);
    return field != nullptr ? field->value() : Value();
  }

  /// Gives how many keys it added, or in a fold also moved into or out of the list.
  size_t store(Heap& heap, Profile profile, Value key, Value value);

  /// Lua's `#`, without `__len`.
  int64_t length(Profile profile) {
    const bool may_go_on = profile == Profile::kScript && (flags & kHasIntegerFields) != 0;
    return may_go_on ? find_border() : list_size;
  }

  /// Whether existing values may be overwritten, with others that are not nil, in place.
  bool is_unguarded() const { return (flags & (kFrozen | kTracked)) == 0; }
  std::span<Value> items() const { return {list, list_size}; }

  /// All keys have a position: the list's first, then the fields'.
  size_t key_count() const { return size_t{list_size} + field_count; }
  Value key_at(size_t position) const {
    return position < list_size ? Value(Tag::kInteger, position + 1)
                                : fields[position - list_size].key();
  }
  Value value_at(size_t position) const {
    return position < list_size ? list[position] : fields[position - list_size].value();
  }
  /// Where `next` goes on after `key`, which may be the one that was removed last. Nothing for any
  /// other that is absent.
  std::optional<size_t> position_after(Value key) const;

  /// Gives back room that is far beyond its needs.
  void trim(Heap& heap);
  void release_parts(Heap& heap) {
    if (list != nullptr && !is_own(list)) resize_list(heap, list_size = 0);
    if (fields != nullptr && !is_own(fields)) resize_fields(heap, field_count = 0);
  }

 private:
  static constexpr uint32_t kNoField = ~uint32_t{0};

  /// It follows the fields, and is followed by a bucket for each.
  struct Index {
    uint64_t multiplier;
    uint64_t shift;
  };

  static Table& make_with_parts(Heap& heap, size_t items, size_t field_room);
  static size_t bytes_of_fields(size_t capacity);

  uint32_t& bucket_of(Value key) const {
    auto* const index = reinterpret_cast<Index*>(fields + field_capacity);
    // Strings are interned, so an address does for a hash, and saves reading the string.
    const uint64_t spread = key.bits * index->multiplier;
    const uint64_t hash = (spread ^ (spread >> 32)) * index->multiplier;
    return reinterpret_cast<uint32_t*>(index + 1)[hash >> index->shift];
  }

  Field* find_indexed(Value key) const {
    for (uint32_t at = bucket_of(key); at != kNoField; at = fields[at].next_in_bucket) {
      if (fields[at].has_key(key)) return fields + at;
    }
    return nullptr;
  }

  int64_t find_border();
  bool is_own(const void* part) const { return part == this + 1; }
  void resize_list(Heap& heap, size_t capacity);
  void resize_fields(Heap& heap, size_t capacity, size_t gap_in_front = 0);
  void link(uint32_t place);
  uint32_t& link_to(uint32_t place);
  void add_item(Heap& heap, Value value);
  void add_field(Heap& heap, Value key, Value value);
  void remove_field(Heap& heap, Field& field);
  size_t absorb_following_fields(Heap& heap);
  size_t cut_list(Heap& heap, uint32_t place);
  void remove_item_in_order(Heap& heap, uint32_t place);
};

inline std::span<const Field> fields_of(const Table& table) {
  return {table.fields, table.field_count};
}

}  // namespace arbiter::echolua::vm
