#include "engine/contracts/opening_state.h"

#include "engine/contracts/policy_fields.h"
#include "engine/contracts/world.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

std::string path_below(std::string_view path, std::string_view name) {
  return fmt::format("{}.{}", path, diagnostics::printable(name));
}

template <typename T>
Result<T> placed_at(std::string_view path, Result<T> result) {
  if (!result) return result.error().at(path);
  return result;
}

/// Writes as each owner would, so the same invariants hold.
class Founder {
 public:
  Founder(const Accounts& accounts, state::Overlay& state) : accounts_(accounts), store_(state) {}

  Status add_role(const std::string& name, const codec::Value& role, const std::string& path) {
    codec::FieldReader fields(role, path);
    const codec::List* holders = fields.list("holders");
    ARBITER_ASSIGN(const AccountId owner, finish_with_owner(fields));
    ARBITER_TRY(placed_at(path, ivm::Name::parse(name)));
    store_.put(key_of(Table::kRole, name), RoleRecord{owner}.encode());
    listed_roles().insert(name, store_);
    for (size_t i = 0; holders != nullptr && i < holders->size(); ++i) {
      const std::string place = fmt::format("{}.holders[{}]", path, i);
      ARBITER_ASSIGN(const AccountId holder, account_at(place, (*holders)[i]));
      ARBITER_TRY(check(place, as(owner).grant(holder, {Right::kRole, name})));
    }
    return {};
  }

  Status add_domain(const std::string& name, const codec::Value& named, const std::string& path) {
    ARBITER_ASSIGN(const AccountId owner, account_at(path, named));
    ARBITER_ASSIGN(const auto domain, placed_at(path, ivm::DomainId::parse(name)));
    return check(path, as(owner).register_domain(domain));
  }

  Status add_asset(const std::string& name, const codec::Value& terms, const std::string& path) {
    codec::FieldReader fields(terms, path);
    const auto decimals = fields.integer("decimals", 0, Numeric::kMaxScale);
    const codec::Map* balances = fields.map("balances");
    ARBITER_ASSIGN(const AccountId owner, finish_with_owner(fields));
    ARBITER_ASSIGN(const auto asset, placed_at(path, AssetDefinitionId::parse(name)));
    ARBITER_TRY(
        check(path, as(owner).register_asset(asset, decimals.value_or(Numeric::kMaxScale))));
    if (balances == nullptr) return {};
    for (const auto& [who, balance] : *balances) {
      const std::string place = path_below(path + ".balances", who);
      ARBITER_ASSIGN(const AccountId holder, account_at(place, who));
      ARBITER_ASSIGN(const Numeric amount, placed_at(place, parse_amount(balance)));
      ARBITER_TRY(check(place, as(owner).mint(holder, asset, amount)));
    }
    return {};
  }

  /// The terms are those of a `contract.policy` request, with the number as their key.
  Status add_dataspace(const std::string& name, const codec::Value& terms,
                       const std::string& path) {
    codec::FieldReader fields(terms, path);
    const DataspaceRecord policy = read_policy(fields);
    ARBITER_TRY(fields.finish());
    ARBITER_ASSIGN(const auto id, placed_at(path, ivm::DataSpaceId::parse(name)));
    const auto asset = read<AssetRecord>(store_, key_of(Table::kAsset, policy.asset));
    if (!asset) return invalid("{}: its asset is not in the genesis", path);
    return check(path, as(asset->owner).set_dataspace(id.number, policy));
  }

  Status add_account(const codec::Value& named, const std::string& path) {
    ARBITER_ASSIGN(const AccountId account, account_at(path, named));
    return check(path, as(account).register_account(account));
  }

 private:
  World as(const AccountId& owner) { return {store_, {owner, owner}}; }

  static Status check(std::string_view path, const Trapping<>& done) {
    return done ? Status() : invalid("{}: {}", path, done.error().message);
  }

  Result<AccountId> account_at(std::string_view path, const codec::Value& named) const {
    if (named.text() == nullptr)
      return invalid("{}: expected an account, but found {}", path, named.type_name());
    return placed_at(path, accounts_.parse(*named.text()));
  }

  Result<AccountId> finish_with_owner(codec::FieldReader& fields) const {
    fields.require("owner");
    ARBITER_TRY(fields.finish());
    return account_at(fields.path_of("owner"), *fields.any("owner"));
  }

  const Accounts& accounts_;
  Store store_;
};

}  // namespace

Status write_opening_state(const codec::Value& opening, const Accounts& accounts,
                           state::Overlay& state) {
  codec::FieldReader fields(opening, "contracts");
  Founder founder(accounts, state);
  for (const auto& [part, add] :
       {std::pair("roles", &Founder::add_role), std::pair("domains", &Founder::add_domain),
        std::pair("assets", &Founder::add_asset),
        std::pair("dataspaces", &Founder::add_dataspace)}) {
    const codec::Map* items = fields.map(part);
    if (items == nullptr) continue;
    for (const auto& [name, item] : *items)
      ARBITER_TRY((founder.*add)(name, item, path_below(fields.path_of(part), name)));
  }
  if (const codec::List* listed = fields.list("accounts")) {
    for (size_t i = 0; i < listed->size(); ++i)
      ARBITER_TRY(founder.add_account((*listed)[i], fmt::format("contracts.accounts[{}]", i)));
  }
  return fields.finish();
}

}  // namespace arbiter::contracts
