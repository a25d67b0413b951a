#include "engine/contracts/world.h"

#include <algorithm>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

using diagnostics::quote;

constexpr std::string_view kHeld = "\x01";

std::string lack_of(const AccountId& grantor, Right right, std::string_view subject) {
  return fmt::format("it takes a grant of {}{}{} from {}", name_of(right),
                     subject.empty() ? "" : " ", subject, grantor.text());
}

codec::Map grant_change(const AccountId& grantor, const AccountId& grantee, const Grant& given) {
  codec::Map change{{"from", grantor.text()},
                    {"to", grantee.text()},
                    {"right", name_of(given.right)},
                    {"subject", given.subject}};
  if (given.amount) change.set("amount", amount_text(*given.amount));
  return change;
}

}  // namespace

Trapping<> World::note(std::string_view type, codec::Map change) {
  change.set("type", type);
  const size_t size_bytes = encoded_size(changes_.emplace_back(std::move(change)));
  store_.owe(kGasPerKeptByte * size_bytes);
  change_bytes_ += size_bytes;
  if (change_bytes_ <= kMaxChangeBytes) return {};
  return trap(TrapCode::kLimit, "the list of its changes has passed {} bytes", kMaxChangeBytes);
}

Trapping<> World::assume(const std::string& what) {
  const auto is_same = [&](const codec::Value& change) {
    const codec::Value* earlier = change.map()->find("what");
    return earlier != nullptr && *earlier->text() == what;
  };
  if (std::any_of(changes_.begin(), changes_.end(), is_same)) return {};
  return note("assumed", {{"what", what}});
}

bool World::acts_for(const AccountId& owner) const {
  return owner == actors_.self || (owner == actors_.authority && !actors_.spend);
}

Trapping<> World::refuse(std::string reason) {
  if (actors_.lenient) return assume(reason);
  return ivm::Trap{TrapCode::kPermission, std::move(reason)};
}

Trapping<> World::require_owner(const AccountId& owner, std::string_view thing) {
  if (acts_for(owner)) return {};
  return refuse(fmt::format("it takes the authority of {}, who owns {}", owner.text(), thing));
}

bool World::use_grant(const std::string& key, const Numeric& amount) {
  std::optional<GrantRecord> granted = read<GrantRecord>(store_, key);
  if (!granted || !granted->left) return granted.has_value();
  granted->left = granted->left->minus(amount);
  if (!granted->left || granted->left->is_negative()) return false;
  granted->left->is_zero() ? store_.erase(key) : void(store_.put(key, granted->encode()));
  return true;
}

Trapping<> World::authorize(const AccountId& owner, Right right, std::string_view subject,
                            const Numeric& amount, std::string_view alias) {
  if (acts_for(owner) || use_grant(grant_key(owner, actors_.self, right, subject), amount) ||
      (!actors_.spend && use_grant(grant_key(owner, actors_.authority, right, subject), amount))) {
    return {};
  }
  return refuse(lack_of(owner, right, alias.empty() ? subject : alias));
}

Trapping<> World::require_grant(const AccountId& grantor, const AccountId& grantee, Right right,
                                std::string_view subject) {
  if (grantor == grantee || store_.get(grant_key(grantor, grantee, right, subject))) return {};
  return refuse(lack_of(grantor, right, subject));
}

Trapping<> World::require_role(const std::string& role) {
  if (role.empty() || holds_role(store_, actors_.authority, role)) return {};
  const bool exists = actors_.lenient || store_.get(key_of(Table::kRole, role));
  return refuse(
      fmt::format("it takes the role {}{}", quote(role), exists ? "" : ", which does not exist"));
}

Trapping<> World::create_role(const ivm::Name& role, const std::optional<AccountId>& first_holder) {
  if (!holds_role(store_, actors_.self, kRoleToCreateRoles) &&
      (actors_.spend || !holds_role(store_, actors_.authority, kRoleToCreateRoles))) {
    ARBITER_TRY(refuse(fmt::format("it takes the role {}", quote(kRoleToCreateRoles))));
  }
  const RoleRecord record{actors_.authority, first_holder ? 1U : 0U};
  if (!store_.put(key_of(Table::kRole, role.value), record.encode()))
    return trap(TrapCode::kAlreadyExists, "the role {} exists", quote(role.value));
  listed_roles().insert(role.value, store_);
  ARBITER_TRY(note("role.create", {{"role", role.value}, {"owner", record.owner.text()}}));
  if (!first_holder) return {};
  store_.put(key_of(Table::kHolder, role.value, *first_holder), std::string(kHeld));
  return note("right.grant", grant_change(record.owner, *first_holder, {Right::kRole, role.value}));
}

Trapping<RoleRecord> World::find_role(const std::string& role) {
  if (const auto record = read<RoleRecord>(store_, key_of(Table::kRole, role))) return *record;
  if (!actors_.lenient) return trap(TrapCode::kNotFound, "there is no role {}", quote(role));
  ARBITER_TRY(assume(fmt::format("the role {} exists", quote(role))));
  return RoleRecord{actors_.self};
}

Trapping<> World::delete_role(const ivm::Name& role) {
  ARBITER_ASSIGN(const RoleRecord record, find_role(role.value));
  ARBITER_TRY(require_owner(record.owner, "the role"));
  if (record.holders > 0)
    return trap(TrapCode::kPermission, "the role {} is still held", quote(role.value));
  store_.erase(key_of(Table::kRole, role.value));
  listed_roles().erase(role.value, store_);
  return note("role.delete", {{"role", role.value}});
}

Trapping<bool> World::set_holder(const AccountId& account, const std::string& role, bool holds) {
  ARBITER_ASSIGN(RoleRecord record, find_role(role));
  ARBITER_TRY(require_grant(record.owner, actors_.self, Right::kAssign, role));
  if (holds_role(store_, account, role) == holds) return false;
  const std::string key = key_of(Table::kHolder, role, account);
  holds ? void(store_.put(key, std::string(kHeld))) : store_.erase(key);
  holds ? ++record.holders : --record.holders;
  store_.put(key_of(Table::kRole, role), record.encode());
  return true;
}

Trapping<std::optional<AccountId>> World::giver_of(const Grant& given) {
  const auto owner_in = [&](const auto& record) -> Trapping<std::optional<AccountId>> {
    if (record) return std::optional(record->owner);
    if (actors_.lenient) return std::optional<AccountId>();
    return trap(TrapCode::kNotFound, "the subject of the right {} does not exist",
                name_of(given.right));
  };
  switch (given.right) {
    case Right::kMint:
      return owner_in(read<AssetRecord>(
          store_, key_of(Table::kAsset, *AssetDefinitionId::parse(given.subject))));
    case Right::kIssue:
      return owner_in(read<DomainRecord>(store_, key_of(Table::kDomain, given.subject)));
    case Right::kAssign:
      return owner_in(read<RoleRecord>(store_, key_of(Table::kRole, given.subject)));
    default:
      return std::optional<AccountId>();
  }
}

Trapping<> World::grant(const AccountId& grantee, const Grant& given) {
  if (given.right == Right::kRole) {
    ARBITER_TRY(set_holder(grantee, given.subject, true));
  } else {
    // Another's grant would never be used, and the grantor should know that.
    ARBITER_ASSIGN(const std::optional<AccountId> giver, giver_of(given));
    if (giver && giver != actors_.self)
      ARBITER_TRY(refuse(fmt::format("only {} can give that right", giver->text())));
    store_.put(grant_key(actors_.self, grantee, given.right, given.subject),
               GrantRecord{given.amount}.encode());
  }
  return note("right.grant", grant_change(actors_.self, grantee, given));
}

Trapping<> World::revoke(const AccountId& grantee, const Grant& given) {
  bool existed = false;
  if (given.right == Right::kRole) {
    ARBITER_ASSIGN(existed, set_holder(grantee, given.subject, false));
  } else {
    const std::string key = grant_key(actors_.self, grantee, given.right, given.subject);
    existed = store_.get(key).has_value();
    store_.erase(key);
  }
  if (!existed) return trap(TrapCode::kNotFound, "there is no such grant");
  return note("right.revoke", grant_change(actors_.self, grantee, given));
}

Trapping<> World::register_account(const AccountId& account) {
  if (!registered_accounts().insert(account.key.view(), store_))
    return trap(TrapCode::kAlreadyExists, "{} is registered already", account.text());
  return note("account.register", {{"account", account.text()}});
}

Trapping<> World::unregister_account(const AccountId& account) {
  ARBITER_TRY(require_owner(account, "the account"));
  if (!registered_accounts().erase(account.key.view(), store_))
    return trap(TrapCode::kNotFound, "{} is not registered", account.text());
  return note("account.unregister", {{"account", account.text()}});
}

Trapping<> World::set_detail(const AccountId& account, const ivm::Name& name, codec::Value value) {
  ARBITER_TRY(authorize(account, Right::kDetails, ""));
  const std::string key = key_of(Table::kDetail, account, name.value);
  if (value.is_null()) {
    store_.erase(key);
    listed_details(account).erase(name.value, store_);
  } else if (store_.put(key, DetailRecord{std::move(value)}.encode())) {
    listed_details(account).insert(name.value, store_);
  }
  return note("account.detail", {{"account", account.text()}, {"name", name.value}});
}

}  // namespace arbiter::contracts
