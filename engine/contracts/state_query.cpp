#include "engine/contracts/state_query.h"

#include "engine/contracts/queries.h"
#include "engine/contracts/records.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/container.h"
#include "engine/ivm/format/stored.h"

namespace arbiter::contracts {
namespace {

class StateReader {
 public:
  using Type = ivm::Type;
  using Value = codec::Value;

  StateReader(std::string_view contract, const Accounts& accounts, const state::View& state)
      : contract_(contract), accounts_(accounts), state_(state) {}

  Result<Value> all(const ivm::Interface& interface) {
    codec::Map values;
    for (const ivm::StateVariable& declared : interface.state) {
      ARBITER_ASSIGN(Value value, declared.type.kind == Type::Kind::kMap
                                      ? Result<Value>(codec::Map{{"size", size_of(declared)}})
                                      : variable(declared.type, declared.name));
      values.set(declared.name, std::move(value));
    }
    return Value(std::move(values));
  }

  /// The members of a struct or a tuple are stored apart, each under its name or place.
  Result<Value> variable(const Type& type, const std::string& path) {
    if (is_full()) return invalid("that is over {} bytes; ask for less", kMaxListedBytes);
    if (type.kind != Type::Kind::kStruct && type.kind != Type::Kind::kTuple)
      return word(type, path, read_own_state(state_, contract_, path));
    codec::Map fields;
    codec::List items;
    for (const ivm::Field& member : type.members) {
      const std::string part = member.name.empty() ? std::to_string(items.size()) : member.name;
      ARBITER_ASSIGN(Value value, variable(member.type, fmt::format("{}_{}", path, part)));
      member.name.empty() ? items.push_back(std::move(value))
                          : void(fields.set(part, std::move(value)));
    }
    return type.kind == Type::Kind::kStruct ? Value(std::move(fields)) : Value(std::move(items));
  }

  /// Null when the map has no such key.
  Result<Value> entry(const ivm::StateVariable& map, const Value& key) {
    ARBITER_ASSIGN(const ivm::StateKey where, locate(map, key));
    const std::optional<std::string> stored = read_own_state(state_, contract_, where.path);
    return stored ? word(map.type.members[1].type, where.path, stored) : Value();
  }

  Result<Value> page(const ivm::StateVariable& map, const Value* after, size_t limit) {
    std::optional<std::string> last;
    if (after != nullptr) {
      ARBITER_ASSIGN(const ivm::StateKey where, locate(map, *after));
      last = where.key;
    }
    std::vector<std::string> keys;
    const auto collect = [&](std::string& key) {
      keys.push_back(std::move(key));
      return keys.size() <= limit;
    };
    keys_of_map(contract_, map.name).walk(state_, collect, last);

    codec::List entries;
    for (const std::string& body : keys) {
      if (entries.size() == limit || is_full()) break;
      ARBITER_ASSIGN(Value key, ivm::key_to_json(map.type.members[0].type, body));
      ARBITER_ASSIGN(Value value, entry(map, key));
      entries.emplace_back(codec::List{std::move(key), std::move(value)});
    }
    const bool has_more = entries.size() < keys.size();
    return Value(codec::Map{
        {"size", size_of(map)}, {"entries", std::move(entries)}, {"has_more", has_more}});
  }

 private:
  bool is_full() const { return read_bytes_ > kMaxListedBytes; }
  uint64_t size_of(const ivm::StateVariable& map) const {
    return keys_of_map(contract_, map.name).size(state_);
  }

  Result<Value> word(const Type& type, const std::string& path,
                     const std::optional<std::string>& stored) {
    read_bytes_ += stored ? stored->size() : 0;
    Result<Value> value = ivm::stored_to_json(type, stored);
    if (value) return value;
    // An upgrade can declare another type than the one that was stored.
    return value.error().at("what is stored as " + diagnostics::quote(path));
  }

  Result<ivm::StateKey> locate(const ivm::StateVariable& map, Value key) const {
    const Type& type = map.type.members[0].type;
    if (type.kind == Type::Kind::kPointer && type.pointer == ivm::TlvType::kAccountId &&
        key.text() != nullptr) {
      ARBITER_ASSIGN(const AccountId account, accounts_.parse(*key.text()));
      key = account.text();
    }
    Result<ivm::StateKey> where = ivm::map_entry(map.name, type, key);
    if (!where) return where.error().at("the key of " + diagnostics::quote(map.name));
    return where;
  }

  std::string_view contract_;
  const Accounts& accounts_;
  const state::View& state_;
  size_t read_bytes_ = 0;
};

}  // namespace

ivm::Interface read_interface(const state::View& state, std::string_view contract) {
  Result<ivm::Container> container = ivm::load_container(read_code(state, contract));
  if (!container) throw state::DamagedRecord(key_of(Table::kCode, contract));
  return std::move(container->interface).value_or(ivm::Interface());
}

Result<codec::Value> answer_about_state(codec::FieldReader& question, const Accounts& accounts,
                                        const state::View& state) {
  using diagnostics::quote;
  question.require("contract");
  const std::string contract = question.text("contract").value_or("");
  const std::optional<std::string> name = question.text("name");
  const codec::Value* key = question.any("key");
  const codec::Value* after = question.any("after");
  const std::optional<int64_t> limit = question.integer("limit", 1, kMaxListedEntries);
  ARBITER_TRY(question.finish());
  if (!state.get(key_of(Table::kContract, contract)))
    return error(ErrorCode::kNotFound, "there is no contract {}", quote(contract));

  const ivm::Interface interface = read_interface(state, contract);
  const ivm::StateVariable* declared = name ? interface.find_state(*name) : nullptr;
  if (name && declared == nullptr)
    return error(ErrorCode::kNotFound, "{} declares no state {}", quote(contract), quote(*name));
  StateReader reader(contract, accounts, state);
  const bool is_paged = after != nullptr || limit;
  if (declared == nullptr || declared->type.kind != ivm::Type::Kind::kMap) {
    if (key != nullptr || is_paged) return invalid("only a map takes a key, `after` or `limit`");
    return declared == nullptr ? reader.all(interface) : reader.variable(declared->type, *name);
  }
  if (key == nullptr) return reader.page(*declared, after, limit.value_or(kMaxListedEntries));
  if (is_paged) return invalid("a key takes no `after` or `limit`");
  return reader.entry(*declared, *key);
}

}  // namespace arbiter::contracts
