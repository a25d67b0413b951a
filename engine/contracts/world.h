#pragma once

#include <optional>
#include <string>

#include "engine/contracts/report.h"
#include "engine/contracts/requests.h"
#include "engine/ivm/format/trap.h"

namespace arbiter::contracts {

using ivm::TrapCode;
using ivm::Trapping;

inline constexpr std::string_view kRoleToCreateRoles = "CanManageRoles";

/// For whom a run acts.
struct Actors {
  AccountId authority;
  /// The running contract's account. With no contract, the authority again.
  AccountId self;
  /// When set, this is all that the authority lends.
  std::optional<SpendLimits> spend = {};
  /// For trying a program offline: it gets any right, asset, domain or funds that it lacks, and
  /// each such gift is noted as a change of the type `assumed`.
  bool lenient = false;
};

/// Who owns what, as one run may change it. Each method checks the actors' rights. After a trap the
/// state may be half changed, and must be rolled back.
class World {
 public:
  World(Store& store, Actors actors) : store_(store), actors_(std::move(actors)) {}

  const Actors& actors() const { return actors_; }
  /// For the next run of the same job.
  void act_for(Actors actors) { actors_ = std::move(actors); }
  Trapping<> note(std::string_view type, codec::Map change);
  Trapping<> assume(const std::string& what);
  codec::List take_changes() { return std::move(changes_); }

  // In world.cpp, accounts and rights.
  Trapping<> register_account(const AccountId& account);
  Trapping<> unregister_account(const AccountId& account);
  Trapping<> set_detail(const AccountId& account, const ivm::Name& name, codec::Value value);
  /// Of the authority. An empty role is no demand.
  Trapping<> require_role(const std::string& role);
  /// For holders of kRoleToCreateRoles. Otherwise anyone could take a name that contracts trust.
  Trapping<> create_role(const ivm::Name& role, const std::optional<AccountId>& first_holder = {});
  Trapping<> delete_role(const ivm::Name& role);
  /// Grants outlast a call, so they are made in the name of `self` alone.
  Trapping<> grant(const AccountId& grantee, const Grant& given);
  Trapping<> revoke(const AccountId& grantee, const Grant& given);
  /// That `grantee` is `grantor`, or has the right from it.
  Trapping<> require_grant(const AccountId& grantor, const AccountId& grantee, Right right,
                           std::string_view subject = "");

  // In world_assets.cpp. What is registered belongs to the authority.
  Trapping<> register_asset(const AssetDefinitionId& asset, uint64_t decimals,
                            codec::Map profile = {});
  Trapping<> unregister_asset(const AssetDefinitionId& asset);
  /// Gives the asset itself a new owner.
  Trapping<> transfer_definition(const AccountId& from, const AssetDefinitionId& asset,
                                 const AccountId& to);
  Trapping<> mint(const AccountId& to, const AssetDefinitionId& asset, const Numeric& amount);
  Trapping<> burn(const AccountId& from, const AssetDefinitionId& asset, const Numeric& amount);
  Trapping<> transfer(const AccountId& from, const AccountId& to, const AssetDefinitionId& asset,
                      const Numeric& amount);

  // In world_nfts.cpp.
  Trapping<> register_domain(const ivm::DomainId& domain, codec::Map profile = {});
  Trapping<> unregister_domain(const ivm::DomainId& domain);
  /// `from`, if given, must be its owner.
  Trapping<> transfer_domain(const std::optional<AccountId>& from, const ivm::DomainId& domain,
                             const AccountId& to);
  Trapping<> mint_nft(const ivm::NftId& nft, const AccountId& owner);
  /// In the domain `genesis`, under a name of upstream's pattern.
  Trapping<> mint_numbered_nft(const AccountId& owner);
  Trapping<> transfer_nft(const AccountId& from, const ivm::NftId& nft, const AccountId& to);
  /// With no `field`, `value` replaces all.
  Trapping<> set_nft_metadata(const ivm::NftId& nft, const std::optional<ivm::Name>& field,
                              codec::Value value);
  Trapping<> burn_nft(const ivm::NftId& nft);

  // In world_profiles.cpp, for owners. With no value, the key is removed.
  Trapping<> set_domain_metadata(const ivm::DomainId& domain, const ivm::Name& name,
                                 std::optional<codec::Value> value);
  Trapping<> set_asset_metadata(const AssetDefinitionId& asset, const ivm::Name& name,
                                std::optional<codec::Value> value);
  Trapping<> set_dataspace(uint64_t number, const DataspaceRecord& policy);

 private:
  bool acts_for(const AccountId& owner) const;
  Trapping<> refuse(std::string reason);
  Trapping<> require_owner(const AccountId& owner, std::string_view thing);
  Trapping<> authorize(const AccountId& owner, Right right, std::string_view subject,
                       const Numeric& amount = {}, std::string_view alias = "");
  bool use_grant(const std::string& key, const Numeric& amount);
  /// Who alone may give that right. One over what the grantor holds can be given in advance.
  Trapping<std::optional<AccountId>> giver_of(const Grant& given);
  Trapping<RoleRecord> find_role(const std::string& role);
  /// True when that is a change.
  Trapping<bool> set_holder(const AccountId& account, const std::string& role, bool holds);

  Trapping<AssetRecord> find_asset(const AssetDefinitionId& asset, const Numeric& amount);
  /// Gives the name by which changes call it.
  Trapping<std::string> require_asset_owner(const AssetDefinitionId& asset);
  Trapping<> issue(const AssetDefinitionId& asset, AssetRecord& record, const Numeric& amount);
  Trapping<> debit(const AccountId& from, const AssetDefinitionId& asset, AssetRecord& record,
                   const Numeric& amount);
  Trapping<> credit(const AccountId& to, const AssetDefinitionId& asset, const Numeric& amount);

  Trapping<DomainRecord> find_domain(const ivm::DomainId& domain);
  Trapping<NftRecord> nft_to_change(const ivm::NftId& nft);

  Trapping<> write_profile(const std::string& key, codec::Map profile);
  Trapping<> set_metadata(const std::string& key, const ivm::Name& name,
                          std::optional<codec::Value> value);

  Store& store_;
  Actors actors_;
  codec::List changes_;
  size_t change_bytes_ = 0;
};

}  // namespace arbiter::contracts
