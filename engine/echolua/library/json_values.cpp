#include "engine/echolua/library/json_values.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/library/key_order.h"
#include "engine/echolua/library/scratch_array.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/limits.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using vm::Table;
using vm::Tag;
using vm::Value;

bool is_plain_ascii(std::string_view text) {
  uint8_t unusual = 0;  // With no early exit, the loop takes many bytes at a time.
  for (const char letter : text) {
    const auto byte = static_cast<int8_t>(letter);
    unusual |= static_cast<uint8_t>((byte < ' ') | (byte == '"') | (byte == '\\'));
  }
  return unusual == 0;
}

bool is_finite(Value number) {
  constexpr uint64_t kExponentBits = uint64_t{0x7ff} << 52;
  return number.tag != Tag::kFloat || (number.bits & kExponentBits) != kExponentBits;
}

/// The first, by `genlt`, that is neither a string nor in the list at 1..#t.
std::optional<Value> find_stray_key(const Table& table) {
  std::optional<Value> first;
  for (size_t position = table.list_size; position < table.key_count(); ++position) {
    const Value key = table.key_at(position);
    if (!key.is_string() && (!first || std::is_lt(compare_any(key, *first)))) first = key;
  }
  return first;
}

/// Each `write` gives false once it has found a fault, and leaves the path to it.
class Encoder {
 public:
  Encoder(vm::Machine& machine, JsonUse use) : machine_(machine), use_(use), out_(machine.heap) {}
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;
  ~Encoder() {
    for (Table* table : reached_) table->is_marked = false;
  }

  Result<std::string> encode(Value value, std::string_view root_name) {
    if (write(value)) return std::string(out_.data(), out_.size());
    std::string path(root_name);
    for (size_t level = 0; level < depth_; ++level) path += describe_step(path_[level].key);
    return invalid("{} {}", path, fault_);
  }

 private:
  struct Step {
    const Table* table;
    Value key;
  };

  void put(char byte) { *out_.extend(1) = byte; }
  void put(std::string_view bytes) { bytes.copy(out_.extend(bytes.size()), bytes.size()); }

  bool refuse(std::string_view fault) {
    fault_ = fault;
    return false;
  }

  bool write(Value value) {
    machine_.charge(table_fuel::kJsonValue);
    if (value.is_string()) {
      if (!write_text(text_of(value), "is text")) return false;
    } else if (value.is_table()) {
      if (!write_table(value.as<Table>())) return false;
    } else if (value.is_number()) {
      if (!is_finite(value)) return refuse("is not a finite number");
      machine_.charge(elc::fuel::of_number_text(value.number()));
      put(numbers::to_text(value.number()));
    } else if (value.is_boolean()) {
      put(value.is_truthy() ? "true" : "false");
    } else if (value.tag == Tag::kNull) {
      put("null");
    } else if (value.is_nil()) {
      return refuse("is nil, which JSON cannot hold: use json.null");
    } else {
      return refuse(fmt::format("is a {}, which JSON cannot hold", type_name(value)));
    }
    return out_.size() <= vm::kMaxStringBytes || refuse("makes the JSON too large");
  }

  bool write_text(std::string_view text, std::string_view subject) {
    machine_.charge(elc::fuel::of_scanning(text.size()));
    if (!is_plain_ascii(text)) return write_unusual_text(text, subject);
    put('"');
    put(text);
    put('"');
    return true;
  }

  bool write_unusual_text(std::string_view text, std::string_view subject) {
    constexpr size_t kWorkingBytes = 16;  // For each byte, to normalise or escape it.
    machine_.charge(elc::fuel::of_normalising(text.size()));
    machine_.heap.require_room(text.size() * kWorkingBytes);
    if (codec::find_invalid_utf8(text)) return refuse(fmt::format("{} that is not UTF-8", subject));
    if (!codec::is_nfc(text)) return refuse(fmt::format("{} that is not in NFC", subject));
    escaped_.clear();
    codec::append_json_string(escaped_, text);
    put(escaped_);
    return true;
  }

  bool admit(Table& table) {
    if (table.metatable != nullptr) return refuse("has a metatable, which JSON cannot hold");
    for (size_t level = 0; level < depth_; ++level) {
      if (path_[level].table == &table) return refuse("is a table that holds itself");
    }
    if (depth_ == path_.size()) {
      return refuse(fmt::format("is a table nested more than {} deep", path_.size()));
    }
    if (use_ != JsonUse::kState) return true;
    if ((table.flags & (Table::kFrozen | Table::kLent)) == Table::kFrozen) {
      return refuse("is a frozen table that the module's chunk made: store a copy");
    }
    // The collector cannot run meanwhile, so its mark is free to use.
    if (table.is_marked) return refuse("is a table that is also held elsewhere: store a copy");
    reached_.push_back(&table);
    table.is_marked = true;
    return true;
  }

  bool has_only_string_keys(const Table& table) {
    constexpr std::string_view kRule = "keys must be all strings, or 1..n with no gap";
    const std::optional<Value> stray = find_stray_key(table);
    if (!stray && table.list_size == 0) return true;
    machine_.charge(table.key_count() * table_fuel::kVisit);
    if (!stray) return refuse(fmt::format("mixes a list with names: {}", kRule));
    return refuse(fmt::format("has the key {}: {}", describe_step(*stray), kRule));
  }

  bool write_table(Table& table) {
    if (!admit(table)) return false;
    const bool as_list = table.key_count() != 0 && is_list(machine_, table);
    if (!as_list && !has_only_string_keys(table)) return false;
    Step& step = path_[depth_++];
    step.table = &table;
    if (!(as_list ? write_list(table, step.key) : write_object(table, step.key))) return false;
    --depth_;
    return true;
  }

  bool write_list(const Table& table, Value& key) {
    put('[');
    for (size_t index = 1; index <= table.key_count(); ++index) {
      if (index != 1) put(',');
      key = Value(Tag::kInteger, index);
      if (!write(table.get(key))) return false;
    }
    put(']');
    return true;
  }

  bool write_object(const Table& table, Value& key) {
    put('{');
    bool is_first = true;
    for (const uint32_t position : positions_in_key_order(machine_, table)) {
      if (!std::exchange(is_first, false)) put(',');
      key = table.key_at(position);
      machine_.charge(table_fuel::kJsonValue);
      if (!write_text(text_of(key), "has a name")) return false;
      put(':');
      if (!write(table.value_at(position))) return false;
    }
    put('}');
    return true;
  }

  vm::Machine& machine_;
  const JsonUse use_;
  ScratchArray<char, 256> out_;
  std::array<Step, codec::kMaxNesting> path_{};
  size_t depth_ = 0;
  std::vector<Table*> reached_;
  std::string escaped_;
  std::string fault_;
};

Value from_decimal(vm::Machine& machine, std::string_view text) {
  machine.charge(elc::fuel::of_parsing(text.size()));
  const std::optional<numbers::Number> number = numbers::parse(machine.profile, text);
  return number ? Value(*number) : Value(machine.new_string(text));
}

Table& from_list(vm::Machine& machine, const codec::List& list, uint8_t table_flags) {
  Table& table = machine.new_table(list.size());
  for (const codec::Value& item : list) {
    const Value index = Value::of_integer(int64_t{table.list_size} + 1);
    raw_set(machine, table, index, from_json(machine, item, table_flags));
  }
  table.flags |= table_flags;
  return table;
}

}  // namespace

Value from_json(vm::Machine& machine, const codec::Value& json, uint8_t table_flags) {
  machine.charge(table_fuel::kJsonValue);
  if (const int64_t* integer = json.integer()) return Value::of_integer(*integer);
  if (const std::string* text = json.text()) return machine.new_string(*text);
  if (const bool* flag = json.boolean()) return Value::of_boolean(*flag);
  if (const codec::Map* object = json.map()) return from_json(machine, *object, table_flags);
  if (const codec::List* list = json.list()) return from_list(machine, *list, table_flags);
  if (const codec::Decimal* decimal = json.decimal()) return from_decimal(machine, decimal->text);
  return Value::null();
}

Table& from_json(vm::Machine& machine, const codec::Map& object, uint8_t table_flags) {
  Table& table = machine.new_table(0, object.size());
  for (const auto& [name, member] : object) {
    machine.charge(table_fuel::kJsonValue);
    const Value key = machine.new_string(name);
    raw_set(machine, table, key, from_json(machine, member, table_flags));
  }
  table.flags |= table_flags;
  return table;
}

Result<std::string> to_canonical_json(vm::Machine& machine, Value value, std::string_view root_name,
                                      JsonUse use) {
  return Encoder(machine, use).encode(value, root_name);
}

}  // namespace arbiter::echolua::library
