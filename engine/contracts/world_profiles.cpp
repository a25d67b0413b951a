// What the owner of a domain or an asset says about it.

#include "engine/contracts/document_gas.h"
#include "engine/contracts/metadata.h"
#include "engine/contracts/world.h"

namespace arbiter::contracts {

Trapping<> World::write_profile(const std::string& key, codec::Map profile) {
  if (profile.empty()) return {};
  std::string bytes = ProfileRecord{std::move(profile)}.encode();
  if (bytes.size() > ivm::kMaxJsonBytes)
    return trap(TrapCode::kLimit, "metadata has at most {} bytes", ivm::kMaxJsonBytes);
  store_.put(key, std::move(bytes));
  return {};
}

Trapping<> World::set_metadata(const std::string& key, const ivm::Name& name,
                               std::optional<codec::Value> value) {
  codec::Map profile = read_document<ProfileRecord>(store_, key).value_or(ProfileRecord()).fields;
  if (profile.find("metadata") == nullptr) profile.set("metadata", codec::Map());
  codec::Map* metadata = profile.find("metadata")->map();
  if (metadata == nullptr) throw state::DamagedRecord(key);
  if (!value && metadata->find(name.value) == nullptr) return no_such_key(name);
  value ? void(metadata->set(name.value, *std::move(value))) : metadata->erase(name.value);
  return write_profile(key, std::move(profile));
}

Trapping<> World::set_domain_metadata(const ivm::DomainId& domain, const ivm::Name& name,
                                      std::optional<codec::Value> value) {
  ARBITER_ASSIGN(const DomainRecord record, find_domain(domain));
  ARBITER_TRY(require_owner(record.owner, domain.text()));
  ARBITER_TRY(set_metadata(profile_key(domain), name, std::move(value)));
  return note("domain.metadata", {{"domain", domain.text()}, {"name", name.value}});
}

Trapping<> World::set_asset_metadata(const AssetDefinitionId& asset, const ivm::Name& name,
                                     std::optional<codec::Value> value) {
  ARBITER_ASSIGN(const std::string title, require_asset_owner(asset));
  ARBITER_TRY(set_metadata(profile_key(asset), name, std::move(value)));
  return note("asset.metadata", {{"asset", title}, {"name", name.value}});
}

Trapping<> World::set_dataspace(uint64_t number, const DataspaceRecord& policy) {
  ARBITER_ASSIGN(const std::string title, require_asset_owner(policy.asset));
  if (const auto earlier = read<DataspaceRecord>(store_, dataspace_key(number))) {
    // An intent names no asset, so a change would turn handles to another.
    if (earlier->asset != policy.asset) {
      return trap(TrapCode::kAlreadyExists, "dataspace {} is for the asset {}", number,
                  earlier->asset.text());
    }
    if (policy.era < earlier->era)
      return trap(TrapCode::kBadCall, "dataspace {} is past era {}", number, policy.era);
  }
  store_.put(dataspace_key(number), policy.encode());
  return note("dataspace.policy", {{"dataspace", std::to_string(number)},
                                   {"asset", title},
                                   {"manifest_root", policy.manifest_root.hex()},
                                   {"era", policy.era}});
}

}  // namespace arbiter::contracts
