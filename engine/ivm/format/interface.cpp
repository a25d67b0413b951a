#include "engine/ivm/format/interface.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>

#include "engine/codec/cbor.h"
#include "engine/codec/fields.h"

namespace arbiter::ivm {
namespace {

using codec::FieldReader;
using codec::Value;

// Each is in the order of its enum.
constexpr std::array<std::string_view, 8> kTypeKinds = {"tuple",  "struct",  "int",     "bool",
                                                        "string", "numeric", "pointer", "map"};
constexpr std::array<std::string_view, 4> kEntrypointKinds = {"public", "hajimari", "kaizen",
                                                              "plain"};
constexpr std::array<std::string_view, 8> kFilters = {
    "time pre_commit",      "time schedule",  "execute trigger", "data any",
    "pipeline transaction", "pipeline block", "pipeline merge",  "pipeline witness"};

template <typename T, typename Convert>
Value list_of(const std::vector<T>& items, Convert convert) {
  codec::List list;
  for (const T& item : items) list.push_back(convert(item));
  return list;
}

Value field_value(const Field& field);

/// A type with nothing to it but a name is that name.
Value type_value(const Type& type) {
  if (type.kind == Type::Kind::kPointer) return name_of(type.pointer);
  const std::string_view kind = kTypeKinds[static_cast<size_t>(type.kind)];
  if (type.name.empty() && type.members.empty()) return kind;
  codec::Map map{{"kind", kind}};
  if (!type.name.empty()) map.set("name", type.name);
  if (!type.members.empty()) map.set("members", list_of(type.members, field_value));
  return map;
}

Value field_value(const Field& field) {
  return codec::Map{{"name", field.name}, {"type", type_value(field.type)}};
}

Value entrypoint_value(const Entrypoint& entry) {
  codec::Map map{{"name", entry.name},
                 {"kind", kEntrypointKinds[static_cast<size_t>(entry.kind)]},
                 {"word", entry.word},
                 {"parameters", list_of(entry.parameters, field_value)},
                 {"result", type_value(entry.result)}};
  if (!entry.permission.empty()) map.set("permission", entry.permission);
  return map;
}

Value trigger_value(const Trigger& trigger) {
  codec::Map map{{"name", trigger.name},
                 {"entrypoint", trigger.entrypoint},
                 {"filter", kFilters[static_cast<size_t>(trigger.filter)]},
                 {"metadata", trigger.metadata}};
  if (!trigger.callee_namespace.empty()) map.set("namespace", trigger.callee_namespace);
  if (trigger.filter == Trigger::Filter::kSchedule) map.set("start_ms", trigger.start_ms);
  if (trigger.period_ms) map.set("period_ms", *trigger.period_ms);
  if (!trigger.executed_as.empty()) map.set("executed_as", trigger.executed_as);
  if (trigger.repeats) map.set("repeats", *trigger.repeats);
  if (trigger.authority) map.set("authority", trigger.authority->text());
  return map;
}

Value variable_value(const StateVariable& variable) {
  codec::Map map{{"name", variable.name}, {"type", type_value(variable.type)}};
  if (variable.max_len) map.set("max_len", *variable.max_len);
  return map;
}

template <typename Enum, size_t Size>
Result<Enum> enum_named(const std::array<std::string_view, Size>& names, std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return invalid("expected one of: {}", fmt::join(names, ", "));
  return static_cast<Enum>(found - names.begin());
}

/// Empty when it is absent.
std::string read_name(FieldReader& reader, std::string_view key) {
  std::string text = reader.text(key).value_or("");
  if (text.empty()) return text;
  if (const auto name = Name::parse(text); !name) reader.fail(key, name.error().message);
  return text;
}

std::optional<uint32_t> read_count(FieldReader& reader, std::string_view key) {
  const auto count = reader.integer(key, 0, UINT32_MAX);
  return count ? std::optional(static_cast<uint32_t>(*count)) : std::nullopt;
}

template <typename T, typename Read>
Status read_list(FieldReader& reader, std::string_view key, std::vector<T>& items, Read read) {
  const codec::List* list = reader.list(key);
  if (list == nullptr) return {};
  for (const Value& value : *list) {
    FieldReader item(value, reader.path_of(key));
    ARBITER_TRY(read(item, items.emplace_back()));
    ARBITER_TRY(item.finish());
  }
  return {};
}

template <typename T>
Status check_names(const std::vector<T>& items) {
  std::set<std::string_view> names;
  for (const T& item : items) {
    if (item.name.empty()) return invalid("a name is missing");
    if (!names.insert(item.name).second) return invalid("`{}` is there twice", item.name);
  }
  return {};
}

Status check_members(const Type& type) {
  if (type.flat_words() > kMaxFlatWords) return invalid("a type is over {} words", kMaxFlatWords);
  if (type.kind == Type::Kind::kTuple) return {};
  if (type.kind == Type::Kind::kStruct) return check_names(type.members);
  if (type.members.size() != (type.kind == Type::Kind::kMap ? 2 : 0)) {
    return invalid("a type has the wrong number of members");
  }
  return {};
}

Result<Type> read_type(const Value* value, size_t depth) {
  if (value == nullptr) return invalid("a type is missing");
  if (depth > kMaxTypeNesting) return invalid("types nest over {} deep", kMaxTypeNesting);
  Type type;
  if (const std::string* name = value->text()) {
    if (const auto pointer = tlv_type_named(*name)) return Type{Type::Kind::kPointer, *pointer};
    ARBITER_ASSIGN(type.kind, enum_named<Type::Kind>(kTypeKinds, *name));
  } else {
    FieldReader reader(*value, "type");
    ARBITER_ASSIGN(type.kind, enum_named<Type::Kind>(kTypeKinds, read_name(reader, "kind")));
    type.name = read_name(reader, "name");
    const auto read_member = [depth](FieldReader& item, Field& member) -> Status {
      member.name = read_name(item, "name");
      ARBITER_ASSIGN(member.type, read_type(item.any("type"), depth + 1));
      return {};
    };
    ARBITER_TRY(read_list(reader, "members", type.members, read_member));
    ARBITER_TRY(reader.finish());
  }
  ARBITER_TRY(check_members(type));
  return type;
}

Status read_parameter(FieldReader& reader, Field& parameter) {
  parameter.name = read_name(reader, "name");
  ARBITER_ASSIGN(parameter.type, read_type(reader.any("type"), 0));
  return {};
}

Status read_entrypoint(FieldReader& reader, Entrypoint& entry) {
  entry.name = read_name(reader, "name");
  ARBITER_ASSIGN(entry.kind,
                 enum_named<Entrypoint::Kind>(kEntrypointKinds, read_name(reader, "kind")));
  reader.require("word");
  entry.word = read_count(reader, "word").value_or(0);
  entry.permission = read_name(reader, "permission");
  ARBITER_TRY(read_list(reader, "parameters", entry.parameters, read_parameter));
  ARBITER_ASSIGN(entry.result, read_type(reader.any("result"), 0));
  size_t words = 0;
  for (const Field& parameter : entry.parameters) words += parameter.type.flat_words();
  if (words > kMaxFlatWords) return invalid("`{}` takes over {} words", entry.name, kMaxFlatWords);
  return {};
}

Status read_trigger(FieldReader& reader, Trigger& trigger) {
  trigger.name = read_name(reader, "name");
  trigger.entrypoint = read_name(reader, "entrypoint");
  trigger.callee_namespace = read_name(reader, "namespace");
  ARBITER_ASSIGN(trigger.filter,
                 enum_named<Trigger::Filter>(kFilters, reader.text("filter").value_or("")));
  trigger.start_ms = reader.integer("start_ms", 0, INT64_MAX).value_or(0);
  trigger.period_ms = reader.integer("period_ms", 1, INT64_MAX);
  trigger.executed_as = read_name(reader, "executed_as");
  trigger.repeats = read_count(reader, "repeats");
  if (const auto authority = reader.text("authority")) {
    ARBITER_ASSIGN(trigger.authority, AccountId::parse(*authority));
  }
  if (const codec::Map* metadata = reader.map("metadata")) trigger.metadata = *metadata;
  return {};
}

Status read_variable(FieldReader& reader, StateVariable& variable) {
  variable.name = read_name(reader, "name");
  variable.max_len = read_count(reader, "max_len");
  ARBITER_ASSIGN(variable.type, read_type(reader.any("type"), 0));
  return {};
}

template <typename T, typename Member, typename Wanted>
const T* first_with(const std::vector<T>& items, Member T::*member, const Wanted& wanted) {
  for (const T& item : items) {
    if (item.*member == wanted) return &item;
  }
  return nullptr;
}

}  // namespace

size_t Type::flat_words() const {
  if (kind != Kind::kTuple && kind != Kind::kStruct) return 1;
  size_t words = 0;
  for (const Field& member : members) words += member.type.flat_words();
  return words;
}

std::string Type::text() const {
  if (kind == Kind::kPointer) return std::string(name_of(pointer));
  if (!name.empty()) return name;
  if (kind != Kind::kTuple && kind != Kind::kMap) {
    return std::string(kTypeKinds[static_cast<size_t>(kind)]);
  }
  std::string inner;
  for (const Field& member : members) inner += (inner.empty() ? "" : ", ") + member.type.text();
  return kind == Kind::kMap ? "Map<" + inner + ">" : "(" + inner + ")";
}

// Spelled out, since Clang 14 recurses for ever on the default.
bool Type::operator==(const Type& other) const {
  return kind == other.kind && pointer == other.pointer && name == other.name &&
         members == other.members;
}

const Entrypoint* Interface::find_entrypoint(std::string_view name) const {
  return first_with(entrypoints, &Entrypoint::name, name);
}

const Entrypoint* Interface::find_entrypoint(Entrypoint::Kind kind) const {
  return first_with(entrypoints, &Entrypoint::kind, kind);
}

const Entrypoint* Interface::default_entrypoint() const {
  return first_with(entrypoints, &Entrypoint::word, 0U);
}

const StateVariable* Interface::find_state(std::string_view name) const {
  return first_with(state, &StateVariable::name, name);
}

Value to_value(const Interface& interface) {
  return codec::Map{{"contract", interface.contract},
                    {"entrypoints", list_of(interface.entrypoints, entrypoint_value)},
                    {"triggers", list_of(interface.triggers, trigger_value)},
                    {"state", list_of(interface.state, variable_value)}};
}

Value to_value(const Trigger& trigger) {
  return trigger_value(trigger);
}

Result<Trigger> trigger_from_value(const Value& value) {
  FieldReader reader(value);
  Trigger trigger;
  ARBITER_TRY(read_trigger(reader, trigger));
  ARBITER_TRY(reader.finish());
  return trigger;
}

std::string encode_interface(const Interface& interface) {
  std::string payload(kInterfaceMagic);
  payload += static_cast<char>(kInterfaceVersion);
  codec::CborWriter(payload).value(to_value(interface));
  return payload;
}

Result<Interface> decode_interface(std::string_view payload) {
  const size_t magic = kInterfaceMagic.size();
  if (!payload.starts_with(kInterfaceMagic) || payload.size() == magic ||
      payload[magic] != kInterfaceVersion) {
    return invalid("not of version {}", kInterfaceVersion);
  }
  codec::CborReader cbor(payload.substr(magic + 1));
  const Value value = cbor.value();
  ARBITER_TRY(cbor.finish());

  FieldReader reader(value);
  Interface interface = {.contract = read_name(reader, "contract")};
  ARBITER_TRY(read_list(reader, "entrypoints", interface.entrypoints, read_entrypoint));
  ARBITER_TRY(read_list(reader, "triggers", interface.triggers, read_trigger));
  ARBITER_TRY(read_list(reader, "state", interface.state, read_variable));
  ARBITER_TRY(reader.finish());
  ARBITER_TRY(check_names(interface.entrypoints));
  ARBITER_TRY(check_names(interface.triggers));
  ARBITER_TRY(check_names(interface.state));
  if (interface.triggers.size() > kMaxTriggers) return invalid("over {} triggers", kMaxTriggers);
  for (const Trigger& trigger : interface.triggers) {
    if (trigger.callee_namespace.empty() && !interface.find_entrypoint(trigger.entrypoint)) {
      return invalid("trigger `{}` calls no entrypoint", trigger.name);
    }
  }
  return interface;
}

}  // namespace arbiter::ivm
