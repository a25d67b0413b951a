#include "engine/echolua/vm/table.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <memory>

namespace arbiter::echolua::vm {
namespace {

constexpr size_t kFirstCapacity = 4;
constexpr size_t kMaxCapacity = size_t{1} << 30;
constexpr uint8_t kRemembers = Table::kRemembersField | Table::kRemembersItem;

void clear(uint8_t& flags, uint8_t unwanted) {
  flags = static_cast<uint8_t>(flags & ~unwanted);
}

size_t grown(size_t capacity) {
  return std::max(kFirstCapacity, 2 * capacity);
}

bool is_too_roomy(size_t count, size_t capacity) {
  return capacity > Table::kUnindexedFields && count < capacity / 4;
}

}  // namespace

Table& Table::make_with_parts(Heap& heap, size_t items, size_t field_room) {
  auto& table = heap.make<Table>(Tag::kTable);
  if (items != 0) table.resize_list(heap, items);
  if (field_room != 0) table.resize_fields(heap, field_room);
  return table;
}

size_t Table::bytes_of_fields(size_t capacity) {
  const size_t index_bytes = sizeof(Index) + capacity * sizeof(uint32_t);
  return capacity * sizeof(Field) + (capacity > kUnindexedFields ? index_bytes : 0);
}

void Table::resize_list(Heap& heap, size_t capacity) {
  if (capacity > kMaxCapacity) throw std::bad_alloc();
  const bool was_own = is_own(list);
  auto* const resized = static_cast<Value*>(
      was_own ? heap.resize_part(nullptr, 0, capacity * sizeof(Value))
              : heap.resize_part(list, list_capacity * sizeof(Value), capacity * sizeof(Value)));
  if (was_own) std::uninitialized_copy_n(list, list_size, resized);
  list = resized;
  list_capacity = static_cast<uint32_t>(capacity);
}

/// The caller fills the gap, and links what it puts there.
void Table::resize_fields(Heap& heap, size_t capacity, size_t gap_in_front) {
  if (capacity > kMaxCapacity) throw std::bad_alloc();
  if (capacity > kUnindexedFields) capacity = std::bit_ceil(capacity);
  const bool was_own = is_own(fields);
  auto* const resized =
      static_cast<Field*>(was_own ? heap.resize_part(nullptr, 0, bytes_of_fields(capacity))
                                  : heap.resize_part(fields, bytes_of_fields(field_capacity),
                                                     bytes_of_fields(capacity)));
  if (was_own) std::copy_n(fields, field_count, resized);
  fields = resized;
  field_capacity = static_cast<uint32_t>(capacity);
  clear(flags, kRemembersField);
  if (gap_in_front != 0) {
    std::copy_backward(fields, fields + field_count, fields + field_count + gap_in_front);
    field_count += static_cast<uint32_t>(gap_in_front);
  }
  if (capacity <= kUnindexedFields) return;

  auto* const index = new (fields + capacity)
      Index{heap.hash_multiplier(), static_cast<uint64_t>(64 - std::countr_zero(capacity))};
  std::uninitialized_fill_n(reinterpret_cast<uint32_t*>(index + 1), capacity, kNoField);
  for (auto place = static_cast<uint32_t>(gap_in_front); place < field_count; ++place) link(place);
}

void Table::trim(Heap& heap) {
  if (is_too_roomy(list_size, list_capacity)) resize_list(heap, size_t{2} * list_size);
  if (is_too_roomy(field_count, field_capacity)) resize_fields(heap, size_t{2} * field_count + 1);
}

void Table::link(uint32_t place) {
  if (field_capacity <= kUnindexedFields) return;
  uint32_t& bucket = bucket_of(fields[place].key());
  fields[place].next_in_bucket = bucket;
  bucket = place;
}

uint32_t& Table::link_to(uint32_t place) {
  uint32_t* found = &bucket_of(fields[place].key());
  while (*found != place) found = &fields[*found].next_in_bucket;
  return *found;
}

void Table::add_item(Heap& heap, Value value) {
  if (list_size == list_capacity) resize_list(heap, grown(list_capacity));
  list[list_size++] = value;
}

void Table::add_field(Heap& heap, Value key, Value value) {
  if (field_count == field_capacity) resize_fields(heap, grown(field_capacity));
  clear(flags, kRemembersField);  // This field takes the place where that key was kept.
  fields[field_count] = {value.bits, value.tag, key.tag, kNoField, key.bits};
  link(field_count++);
  if (key.is_integer()) flags |= kHasIntegerFields;
}

void Table::remove_field(Heap& heap, Field& field) {
  const auto place = static_cast<uint32_t>(&field - fields);
  const uint32_t last = field_count - 1;
  Field removed = field;
  if (field_capacity > kUnindexedFields) {
    link_to(place) = field.next_in_bucket;
    if (place != last) link_to(last) = place;
  }
  field = fields[last];
  field_count = last;
  if (field_count == 0) clear(flags, kHasIntegerFields);
  trim(heap);

  removed.next_in_bucket = place;
  fields[field_count] = removed;
  clear(flags, kRemembersItem);
  flags |= kRemembersField;
}

size_t Table::absorb_following_fields(Heap& heap) {
  const size_t size_before = list_size;
  while ((flags & kHasIntegerFields) != 0) {
    Field* const next = find(Value::of_integer(int64_t{list_size} + 1));
    if (next == nullptr) break;
    add_item(heap, next->value());
    remove_field(heap, *next);
  }
  return list_size - size_before;
}

size_t Table::cut_list(Heap& heap, uint32_t place) {
  const size_t moved = list_size - place - 1;
  for (uint32_t item = place + 1; item < list_size; ++item) {
    add_field(heap, key_at(item), list[item]);
  }
  list_size = place;
  trim(heap);
  return moved;
}

void Table::remove_item_in_order(Heap& heap, uint32_t place) {
  if (place + 1 == list_size && field_count == 0) {
    --list_size;
    trim(heap);
    clear(flags, kRemembersField);
    flags |= kRemembersItem;
    return;
  }
  // Another key takes this place in the order, which a list cannot express.
  resize_fields(heap, key_count(), list_size);
  for (uint32_t item = 0; item < list_size; ++item) {
    fields[item] = {list[item].bits, list[item].tag, Tag::kInteger, kNoField, item + uint64_t{1}};
    link(item);
  }
  note = std::max(note, list_size);
  list_size = 0;
  flags |= kHasIntegerFields;
  remove_field(heap, fields[place]);
}

size_t Table::store(Heap& heap, Profile profile, Value key, Value value) {
  const bool is_fold = profile == Profile::kFold;
  if (key.is_integer() && key.bits - 1 < list_size) {
    const auto place = static_cast<uint32_t>(key.bits - 1);
    if (!value.is_nil()) {
      list[place] = value;
    } else if (is_fold) {
      return cut_list(heap, place);
    } else {
      remove_item_in_order(heap, place);
    }
    return 0;
  }
  if (Field* const field = find(key)) {
    if (value.is_nil()) {
      remove_field(heap, *field);
    } else {
      field->set_value(value);
    }
    return 0;
  }
  if (value.is_nil()) return 0;

  clear(flags, kRemembers);
  lacks = 0;
  if (key.is_integer() && key.bits - 1 == list_size && (is_fold || field_count == 0)) {
    add_item(heap, value);
    return 1 + absorb_following_fields(heap);
  }
  add_field(heap, key, value);
  return 1;
}

std::optional<size_t> Table::position_after(Value key) const {
  if (key.is_integer() && key.bits - 1 < list_size) return key.bits;
  if (const Field* field = find(key)) return size_t{list_size} + (field - fields) + 1;
  if ((flags & kRemembersField) != 0 && fields[field_count].has_key(key)) {
    return size_t{list_size} + fields[field_count].next_in_bucket;
  }
  if ((flags & kRemembersItem) != 0 && key.is_integer() && key.bits - 1 == list_size) {
    return list_size;
  }
  return std::nullopt;
}

int64_t Table::find_border() {
  constexpr int64_t kLast = std::numeric_limits<int64_t>::max();
  const auto has = [this](int64_t key) { return !get(Value::of_integer(key)).is_nil(); };
  // Most tables have grown or shrunk by one since they were last asked.
  int64_t present = list_size;
  if (note > present && has(note)) {
    present = note;
  } else if (note > present + 1 && has(note - 1)) {
    present = note - 1;
  }
  int64_t absent = present + 1;
  for (uint64_t stride = 1; has(absent); stride *= 2) {
    if (absent == kLast) return kLast;
    present = absent;
    absent += static_cast<int64_t>(std::min<uint64_t>(stride, kLast - absent));
  }
  while (absent - present > 1) {
    const int64_t middle = present + (absent - present) / 2;
    (has(middle) ? present : absent) = middle;
  }
  note = static_cast<uint32_t>(std::min<int64_t>(present, kMaxCapacity));
  return present;
}

}  // namespace arbiter::echolua::vm
