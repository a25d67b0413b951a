#include "engine/contracts/world.h"

namespace arbiter::contracts {
namespace {

std::string asset_name(const AssetDefinitionId& asset, const std::string& alias) {
  return alias.empty() ? asset.text() : alias;
}

void write_balance(const AccountId& account, const AssetDefinitionId& asset, const Numeric& amount,
                   Store& store) {
  const std::string key = key_of(Table::kBalance, account, asset);
  const auto item = [&] { return std::string(account.key.view()).append(asset.id.view()); };
  if (amount.is_zero()) {
    store.erase(key);
    listed_balances().erase(item(), store);
  } else if (store.put(key, BalanceRecord{amount}.encode())) {
    listed_balances().insert(item(), store);
  }
}

Trapping<Numeric> in_range(const std::optional<Numeric>& amount) {
  if (!amount) return trap(TrapCode::kNumeric, "the amount is too large");
  return *amount;
}

}  // namespace

Trapping<> World::register_asset(const AssetDefinitionId& asset, uint64_t decimals,
                                 codec::Map profile) {
  const std::string name = asset_name(asset, asset.alias);
  if (!store_.put(key_of(Table::kAsset, asset),
                  AssetRecord{actors_.authority, asset.alias, decimals}.encode())) {
    return trap(TrapCode::kAlreadyExists, "the asset {} exists", name);
  }
  listed_assets().insert(asset.id.view(), store_);
  ARBITER_TRY(write_profile(profile_key(asset), std::move(profile)));
  return note("asset.register", {{"asset", name}, {"owner", actors_.authority.text()}});
}

Trapping<AssetRecord> World::find_asset(const AssetDefinitionId& asset, const Numeric& amount) {
  const std::string key = key_of(Table::kAsset, asset);
  std::optional<AssetRecord> record = read<AssetRecord>(store_, key);
  if (!record) {
    const std::string name = asset_name(asset, asset.alias);
    if (!actors_.lenient) return trap(TrapCode::kNotFound, "there is no asset {}", name);
    ARBITER_TRY(assume(fmt::format("the asset {} exists", name)));
    record = AssetRecord{actors_.authority, asset.alias};
    store_.put(key, record->encode());
  }
  if (amount.is_negative()) return trap(TrapCode::kNumeric, "an amount is not negative");
  if (amount.scale() > record->decimals &&
      amount.rescaled(static_cast<uint32_t>(record->decimals)) != amount) {
    return trap(TrapCode::kNumeric, "{} has {} decimals, which {} passes",
                asset_name(asset, record->alias), record->decimals, amount.text());
  }
  return *std::move(record);
}

Trapping<> World::unregister_asset(const AssetDefinitionId& asset) {
  ARBITER_ASSIGN(const AssetRecord record, find_asset(asset, {}));
  const std::string name = asset_name(asset, record.alias);
  ARBITER_TRY(require_owner(record.owner, name));
  if (!record.supply.is_zero())
    return trap(TrapCode::kPermission, "{} of {} are still held", record.supply.text(), name);
  store_.erase(key_of(Table::kAsset, asset));
  store_.erase(profile_key(asset));
  listed_assets().erase(asset.id.view(), store_);
  return note("asset.unregister", {{"asset", name}});
}

Trapping<std::string> World::require_asset_owner(const AssetDefinitionId& asset) {
  ARBITER_ASSIGN(const AssetRecord record, find_asset(asset, {}));
  std::string name = asset_name(asset, record.alias);
  ARBITER_TRY(require_owner(record.owner, name));
  return name;
}

Trapping<> World::transfer_definition(const AccountId& from, const AssetDefinitionId& asset,
                                      const AccountId& to) {
  ARBITER_ASSIGN(AssetRecord record, find_asset(asset, {}));
  const std::string name = asset_name(asset, record.alias);
  if (from != record.owner)
    ARBITER_TRY(refuse(fmt::format("{} must belong to {}", name, from.text())));
  ARBITER_TRY(require_owner(record.owner, name));
  record.owner = to;
  store_.put(key_of(Table::kAsset, asset), record.encode());
  return note("asset.owner", {{"asset", name}, {"from", from.text()}, {"to", to.text()}});
}

Trapping<> World::issue(const AssetDefinitionId& asset, AssetRecord& record,
                        const Numeric& amount) {
  ARBITER_ASSIGN(record.supply, in_range(record.supply.plus(amount)));
  // Then no sum of balances can overflow, so nobody can be kept from being paid.
  ARBITER_TRY(in_range(record.supply.rescaled(Numeric::kMaxScale)));
  store_.put(key_of(Table::kAsset, asset), record.encode());
  return {};
}

Trapping<> World::debit(const AccountId& from, const AssetDefinitionId& asset, AssetRecord& record,
                        const Numeric& amount) {
  if (actors_.spend && from == actors_.authority) {
    Numeric& left = (*actors_.spend)[asset];
    if (left < amount) {
      return trap(TrapCode::kPermission, "the call may spend {} more of {}, not {}",
                  amount_text(left), asset_name(asset, record.alias), amount_text(amount));
    }
    ARBITER_ASSIGN(left, in_range(left.minus(amount)));
  } else if (!acts_for(from)) {
    ARBITER_TRY(authorize(from, Right::kSpend, asset.text(), amount, record.alias));
  }

  Numeric balance = read_balance(store_, from, asset);
  if (balance < amount) {
    const std::string name = asset_name(asset, record.alias);
    if (!actors_.lenient) {
      return trap(TrapCode::kInsufficientFunds, "{} of {} is needed, and {} has {}",
                  amount_text(amount), name, from.text(), balance.text());
    }
    ARBITER_TRY(assume(fmt::format("{} has enough {}", from.text(), name)));
    ARBITER_ASSIGN(const Numeric shortfall, in_range(amount.minus(balance)));
    ARBITER_TRY(issue(asset, record, shortfall));
    balance = amount;
  }
  ARBITER_ASSIGN(balance, in_range(balance.minus(amount)));
  write_balance(from, asset, balance, store_);
  return {};
}

Trapping<> World::credit(const AccountId& to, const AssetDefinitionId& asset,
                         const Numeric& amount) {
  ARBITER_ASSIGN(const Numeric balance, in_range(read_balance(store_, to, asset).plus(amount)));
  write_balance(to, asset, balance, store_);
  return {};
}

Trapping<> World::mint(const AccountId& to, const AssetDefinitionId& asset, const Numeric& amount) {
  ARBITER_ASSIGN(AssetRecord record, find_asset(asset, amount));
  ARBITER_TRY(authorize(record.owner, Right::kMint, asset.text(), amount, record.alias));
  ARBITER_TRY(issue(asset, record, amount));
  ARBITER_TRY(credit(to, asset, amount));
  return note("asset.mint", {{"to", to.text()},
                             {"asset", asset_name(asset, record.alias)},
                             {"amount", amount_text(amount)}});
}

Trapping<> World::burn(const AccountId& from, const AssetDefinitionId& asset,
                       const Numeric& amount) {
  ARBITER_ASSIGN(AssetRecord record, find_asset(asset, amount));
  ARBITER_TRY(debit(from, asset, record, amount));
  ARBITER_ASSIGN(record.supply, in_range(record.supply.minus(amount)));
  store_.put(key_of(Table::kAsset, asset), record.encode());
  return note("asset.burn", {{"from", from.text()},
                             {"asset", asset_name(asset, record.alias)},
                             {"amount", amount_text(amount)}});
}

Trapping<> World::transfer(const AccountId& from, const AccountId& to,
                           const AssetDefinitionId& asset, const Numeric& amount) {
  ARBITER_ASSIGN(AssetRecord record, find_asset(asset, amount));
  ARBITER_TRY(debit(from, asset, record, amount));
  ARBITER_TRY(credit(to, asset, amount));
  return note("asset.transfer", {{"to", to.text()},
                                 {"from", from.text()},
                                 {"asset", asset_name(asset, record.alias)},
                                 {"amount", amount_text(amount)}});
}

}  // namespace arbiter::contracts
