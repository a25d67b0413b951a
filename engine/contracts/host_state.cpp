#include "engine/contracts/host.h"

namespace arbiter::contracts {

using ivm::HostCall;

Trapping<std::optional<std::string>> ContractHost::read_state(std::string_view path,
                                                              HostCall& call) {
  std::optional<std::string> value = read_own_state(scene_.store, scene_.contract, path);
  ARBITER_TRY(settle(call));
  return value;
}

Trapping<bool> ContractHost::write_state(const ivm::StateKey& where, std::string_view value,
                                         HostCall& call) {
  ARBITER_TRY(check_writable());
  bool is_new = scene_.store.put(key_of(Table::kState, scene_.contract, where.path),
                                 std::string(kStateMark).append(value));
  if (!where.map.empty())
    is_new = keys_of_map(scene_.contract, where.map).insert(where.key, scene_.store);
  ARBITER_TRY(settle(call));
  return is_new;
}

Trapping<bool> ContractHost::erase_state(const ivm::StateKey& where, HostCall& call) {
  ARBITER_TRY(check_writable());
  const std::string key = key_of(Table::kState, scene_.contract, where.path);
  bool existed = scene_.store.get(key).has_value();
  if (existed) scene_.store.erase(key);
  if (!where.map.empty())
    existed |= keys_of_map(scene_.contract, where.map).erase(where.key, scene_.store);
  ARBITER_TRY(settle(call));
  return existed;
}

Trapping<uint64_t> ContractHost::count_keys(std::string_view map, HostCall& call) {
  const uint64_t count = keys_of_map(scene_.contract, map).size(scene_.store);
  ARBITER_TRY(settle(call));
  return count;
}

Trapping<> ContractHost::walk(const KeySet& keys, HostCall& call,
                              const std::function<Trapping<bool>(std::string&)>& visit) {
  Trapping<bool> goes_on = true;
  keys.walk(scene_.store, [&](std::string& key) {
    scene_.store.owe(kGasPerListedKey + kGasPerWrittenByte * key.size());
    const Trapping<> paid = settle(call);
    goes_on = paid ? visit(key) : paid.error();
    return goes_on && *goes_on;
  });
  if (!goes_on) return goes_on.error();
  return settle(call);
}

Trapping<std::vector<std::string>> ContractHost::list_keys(std::string_view map, uint64_t start,
                                                           uint64_t most, HostCall& call) {
  std::vector<std::string> keys;
  if (most == 0) return keys;
  ARBITER_TRY(walk(keys_of_map(scene_.contract, map), call, [&](std::string& key) {
    start > 0 ? void(--start) : keys.push_back(std::move(key));
    return Trapping<bool>(keys.size() < most);
  }));
  return keys;
}

}  // namespace arbiter::contracts
