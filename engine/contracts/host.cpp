#include "engine/contracts/host.h"

#include <utility>

#include "engine/contracts/own_triggers.h"
#include "engine/contracts/subscriptions.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

using diagnostics::quote;
using ivm::HostCall;
using ivm::Syscall;
using ivm::TlvType;

/// Null is zero, as it is for the VM.
Trapping<Numeric> amount_at(HostCall& call, size_t index) {
  if (call.is_null(index)) return Numeric();
  return call.read<Numeric>(index);
}

Trapping<bool> has_type(HostCall& call, size_t index, TlvType type) {
  ARBITER_ASSIGN(const ivm::TlvView value, call.value(index));
  return value.type == type;
}

/// For a method of World that takes one identifier.
template <typename Identifier>
Trapping<> with_one(HostCall& call, World& world, Trapping<> (World::*method)(const Identifier&)) {
  ARBITER_ASSIGN(const Identifier identifier, call.read<Identifier>(0));
  return (world.*method)(identifier);
}

Trapping<> do_register_asset(HostCall& call, World& world) {
  ARBITER_ASSIGN(const bool is_named, has_type(call, 0, TlvType::kName));
  if (!is_named) {
    ARBITER_ASSIGN(const auto asset, call.read<AssetDefinitionId>(0));
    return world.register_asset(asset, Numeric::kMaxScale);
  }
  ARBITER_ASSIGN(const auto name, call.read<ivm::Name>(0));
  const auto asset =
      AssetDefinitionId::parse(fmt::format("{}#{}", name.value, kDefaultAssetDomain));
  if (!asset) return ivm::Trap{TrapCode::kNoritoInvalid, asset.error().message};
  return world.register_asset(*asset, Numeric::kMaxScale);
}

Trapping<> do_burn(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto from, call.read<AccountId>(0));
  ARBITER_ASSIGN(const auto asset, call.read<AssetDefinitionId>(1));
  ARBITER_ASSIGN(const Numeric amount, amount_at(call, 2));
  return world.burn(from, asset, amount);
}

Trapping<> do_transfer(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto from, call.read<AccountId>(0));
  ARBITER_ASSIGN(const auto to, call.read<AccountId>(1));
  ARBITER_ASSIGN(const auto asset, call.read<AssetDefinitionId>(2));
  ARBITER_ASSIGN(const Numeric amount, amount_at(call, 3));
  return world.transfer(from, to, asset, amount);
}

Trapping<> do_transfer_domain(HostCall& call, World& world) {
  ARBITER_ASSIGN(const bool names_owner, has_type(call, 0, TlvType::kAccountId));
  std::optional<AccountId> from;
  if (names_owner) {
    ARBITER_ASSIGN(from, call.read<AccountId>(0));
  }
  ARBITER_ASSIGN(const auto domain, call.read<ivm::DomainId>(names_owner ? 1 : 0));
  ARBITER_ASSIGN(const auto to, call.read<AccountId>(names_owner ? 2 : 1));
  return world.transfer_domain(from, domain, to);
}

Trapping<> do_set_detail(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto account, call.read<AccountId>(0));
  ARBITER_ASSIGN(const auto name, call.read<ivm::Name>(1));
  ARBITER_ASSIGN(auto json, call.read<ivm::Json>(2));
  return world.set_detail(account, name, std::move(json.value));
}

Trapping<> do_mint_nft(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto nft, call.read<ivm::NftId>(0));
  ARBITER_ASSIGN(const auto owner, call.read<AccountId>(1));
  return world.mint_nft(nft, owner);
}

Trapping<> do_transfer_nft(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto from, call.read<AccountId>(0));
  ARBITER_ASSIGN(const auto nft, call.read<ivm::NftId>(1));
  ARBITER_ASSIGN(const auto to, call.read<AccountId>(2));
  return world.transfer_nft(from, nft, to);
}

Trapping<> do_set_nft_metadata(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto nft, call.read<ivm::NftId>(0));
  ARBITER_ASSIGN(const bool names_field, has_type(call, 1, TlvType::kName));
  std::optional<ivm::Name> field;
  if (names_field) {
    ARBITER_ASSIGN(field, call.read<ivm::Name>(1));
  }
  ARBITER_ASSIGN(auto json, call.read<ivm::Json>(names_field ? 2 : 1));
  return world.set_nft_metadata(nft, field, std::move(json.value));
}

/// Upstream's roles carry a list of permissions. Ours are what `permission(Role)` asks for.
Trapping<> do_create_role(HostCall& call, World& world) {
  ARBITER_ASSIGN(const auto role, call.read<ivm::Name>(0));
  ARBITER_ASSIGN(const auto carried, call.read<ivm::Json>(1));
  if (carried.value != codec::Map() && carried.value != codec::List())
    return trap(TrapCode::kUnsupported, "a role carries no permissions, so give an empty object");
  return world.create_role(role);
}

Trapping<> do_set_role(HostCall& call, World& world, bool is_revoked) {
  ARBITER_ASSIGN(const auto account, call.read<AccountId>(0));
  ARBITER_ASSIGN(const auto role, call.read<ivm::Name>(1));
  const Grant given{Right::kRole, role.value};
  return is_revoked ? world.revoke(account, given) : world.grant(account, given);
}

/// A Name is a right with no subject.
Trapping<> do_set_permission(HostCall& call, World& world, bool is_revoked) {
  ARBITER_ASSIGN(const auto account, call.read<AccountId>(0));
  ARBITER_ASSIGN(const bool is_named, has_type(call, 1, TlvType::kName));
  ivm::Json json;
  if (is_named) {
    ARBITER_ASSIGN(const auto right, call.read<ivm::Name>(1));
    json.value = codec::Map{{"right", right.value}};
  } else {
    ARBITER_ASSIGN(json, call.read<ivm::Json>(1));
  }
  codec::FieldReader fields(json.value, "permission");
  const Grant given = read_grant(fields, is_revoked);
  if (const Status formed = fields.finish(); !formed)
    return ivm::Trap{TrapCode::kBadCall, formed.error().message};
  return is_revoked ? world.revoke(account, given) : world.grant(account, given);
}

}  // namespace

Trapping<> ContractHost::syscall(Syscall number, HostCall& call) {
  Trapping<> done = answer(number, call);
  ARBITER_TRY(settle(call));
  return done;
}

Trapping<> ContractHost::check_writable() const {
  if (!scene_.read_only) return {};
  return trap(TrapCode::kReadOnly, "a read-only call cannot change anything");
}

Trapping<> ContractHost::answer(Syscall number, HostCall& call) {
  switch (number) {
    case Syscall::kGetAuthority:
      return call.write(0, scene_.world.actors().authority);
    case Syscall::kContractAccount:
      return call.write(0, scene_.world.actors().self);
    case Syscall::kRoundTime:
      call.set_word(0, static_cast<uint64_t>(scene_.now_ms));
      return {};
    case Syscall::kHasRole: {
      ARBITER_ASSIGN(const auto account, call.read<AccountId>(0));
      ARBITER_ASSIGN(const auto role, call.read<ivm::Name>(1));
      call.set_word(0, holds_role(scene_.store, account, role.value) ? 1 : 0);
      return {};
    }
    case Syscall::kGetAccountBalance: {
      ARBITER_ASSIGN(const auto account, call.read<AccountId>(0));
      ARBITER_ASSIGN(const auto asset, call.read<AssetDefinitionId>(1));
      return call.write(0, read_balance(scene_.store, account, asset));
    }
    case Syscall::kGetPublicInput: {
      ARBITER_ASSIGN(const auto name, call.read<ivm::Name>(0));
      if (name.value != ivm::kTriggerEventInput)
        return trap(TrapCode::kNotFound, "there is no public input {}", quote(name.value));
      if (scene_.event == nullptr) return trap(TrapCode::kNotFound, "no trigger made this call");
      const std::string payload = ivm::Json{*scene_.event}.encode();
      scene_.store.owe(kReadGas + kGasPerKeptByte * payload.size());
      return call.set_value(0, {TlvType::kJson, payload});
    }
    case Syscall::kSchemaInfo:
    case Syscall::kSchemaEncode:
    case Syscall::kSchemaDecode:
      return use_schema(number, call);
    case Syscall::kExecuteQuery:
      return query(call);
    default:
      ARBITER_TRY(check_writable());
      return change(number, call);
  }
}

Trapping<> ContractHost::change(Syscall number, HostCall& call) {
  World& world = scene_.world;
  switch (number) {
    case Syscall::kRegisterAccount:
      return with_one(call, world, &World::register_account);
    case Syscall::kUnregisterAccount:
      return with_one(call, world, &World::unregister_account);
    case Syscall::kSetAccountDetail:
      return do_set_detail(call, world);
    case Syscall::kRegisterAsset:
      return do_register_asset(call, world);
    case Syscall::kUnregisterAsset:
      return with_one(call, world, &World::unregister_asset);
    case Syscall::kMintAsset:
      return mint(call);
    case Syscall::kBurnAsset:
      return do_burn(call, world);
    case Syscall::kTransferAsset:
      return do_transfer(call, world);
    case Syscall::kTransferV1BatchBegin:
    case Syscall::kTransferV1BatchEnd:
      return mark_batch(number == Syscall::kTransferV1BatchBegin);
    case Syscall::kRegisterDomain: {
      ARBITER_ASSIGN(const auto domain, call.read<ivm::DomainId>(0));
      return world.register_domain(domain);
    }
    case Syscall::kUnregisterDomain:
      return with_one(call, world, &World::unregister_domain);
    case Syscall::kTransferDomain:
      return do_transfer_domain(call, world);
    case Syscall::kNftMintAsset:
      return do_mint_nft(call, world);
    case Syscall::kNftTransferAsset:
      return do_transfer_nft(call, world);
    case Syscall::kNftSetMetadata:
      return do_set_nft_metadata(call, world);
    case Syscall::kNftBurnAsset:
      return with_one(call, world, &World::burn_nft);
    case Syscall::kCreateNftsForAllUsers:
      return give_nfts_to_all(call);
    case Syscall::kCreateRole:
      return do_create_role(call, world);
    case Syscall::kDeleteRole:
      return with_one(call, world, &World::delete_role);
    case Syscall::kGrantRole:
    case Syscall::kRevokeRole:
      return do_set_role(call, world, number == Syscall::kRevokeRole);
    case Syscall::kGrantPermission:
    case Syscall::kRevokePermission:
      return do_set_permission(call, world, number == Syscall::kRevokePermission);
    case Syscall::kRemoveTrigger:
      return set_trigger(call, TriggerRecord::Status::kFinished);
    case Syscall::kSetTriggerEnabled:
      return set_trigger(call, call.word(1) != 0 ? TriggerRecord::Status::kEnabled
                                                 : TriggerRecord::Status::kDisabled);
    case Syscall::kSetExecutionDepth:
      return set_depth(call.word(0));
    case Syscall::kCreateTrigger:
      return create_trigger(call);
    case Syscall::kExecuteInstruction:
    case Syscall::kTransferV1BatchApply:
      return instruct(number, call);
    case Syscall::kSubscriptionBill:
      return bill_subscription(scene_);
    case Syscall::kSubscriptionRecordUsage:
      return record_usage(scene_);
    case Syscall::kAxtBegin:
    case Syscall::kAxtTouch:
    case Syscall::kVerifyDsProof:
    case Syscall::kUseAssetHandle:
    case Syscall::kAxtCommit:
      return step_axt(number, call);
    default:
      return trap(TrapCode::kUnsupported, "syscall {} is not supported", info_of(number).name);
  }
}

Trapping<Numeric> ContractHost::amount_from_event() {
  const codec::Value* value = scene_.event != nullptr ? scene_.event->find("val") : nullptr;
  if (value == nullptr && scene_.world.actors().lenient) {
    ARBITER_TRY(scene_.world.assume("the trigger's val is 1"));
    return Numeric(1);
  }
  if (value == nullptr) return trap(TrapCode::kNotFound, "no trigger's val gives the amount");
  const Result<Numeric> amount = parse_amount(*value);
  if (!amount) return trap(TrapCode::kNumeric, "val: {}", amount.error().message);
  return *amount;
}

Trapping<> ContractHost::mint(HostCall& call) {
  ARBITER_ASSIGN(const auto to, call.read<AccountId>(0));
  ARBITER_ASSIGN(const auto asset, call.read<AssetDefinitionId>(1));
  // In our programs null is an amount that was never set, which no caller may fill in.
  const bool takes_val = call.is_null(2) && scene_.interface == nullptr;
  ARBITER_ASSIGN(const Numeric amount, takes_val ? amount_from_event() : amount_at(call, 2));
  return scene_.world.mint(to, asset, amount);
}

Trapping<> ContractHost::give_nfts_to_all(HostCall& call) {
  return walk(registered_accounts(), call, [&](const std::string& key) -> Trapping<bool> {
    const auto account = crypto::PublicKey::from_bytes(key);
    if (!account) throw state::DamagedRecord(key_of(Table::kAccounts));
    ARBITER_TRY(scene_.world.mint_numbered_nft({*account}));
    return true;
  });
}

Trapping<> ContractHost::set_trigger(HostCall& call, TriggerRecord::Status status) {
  ARBITER_ASSIGN(const auto name, call.read<ivm::Name>(0));
  return OwnTriggers(scene_).set_status(name.value, status);
}

Trapping<> ContractHost::set_depth(uint64_t depth) {
  if (depth == 0 || depth > kMaxDepth)
    return trap(TrapCode::kLimit, "a depth is from 1 to {}", kMaxDepth);
  const std::string key = key_of(Table::kContract, scene_.contract);
  std::optional<ContractRecord> record = read<ContractRecord>(scene_.store, key);
  if (!record) throw state::DamagedRecord(key);
  record->depth = depth;
  scene_.store.put(key, record->encode());
  return scene_.world.note("contract.depth", {{"contract", scene_.contract}, {"depth", depth}});
}

/// A whole call is all or nothing, so a batch's marks need only pair up.
Trapping<> ContractHost::mark_batch(bool begins) {
  if (std::exchange(in_batch_, begins) != begins) return {};
  return trap(TrapCode::kBadCall, "a batch of transfers is {} open", begins ? "already" : "not");
}

}  // namespace arbiter::contracts
