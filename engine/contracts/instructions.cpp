#include "engine/contracts/instructions.h"

#include <algorithm>

#include "engine/contracts/document_gas.h"
#include "engine/contracts/metadata.h"
#include "engine/contracts/own_triggers.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/schema/schema.h"

namespace arbiter::contracts {
namespace {

namespace schema = ivm::schema;
using ivm::DomainId;
using ivm::Name;
using ivm::NftId;
using schema::Decoded;

/// The key by which upstream switches a trigger on and off.
constexpr std::string_view kEnabledKey = "__enabled";

Trapping<ivm::AssetId> holding_in(Decoded id) {
  auto holding = id.as<ivm::AssetId>();
  if (holding.account == AccountId())  // What an asset's id gets when it is written with none.
    return trap(TrapCode::kBadCall, "the holding names no account: write `name#domain#ACCOUNT`");
  if (!holding.dataspace) return holding;
  return trap(TrapCode::kUnsupported, "a balance is not kept apart by dataspace");
}

/// Those of the fields that say something.
codec::Map profile_in(Decoded object, std::initializer_list<std::string_view> fields) {
  codec::Map profile;
  for (const std::string_view field : fields) {
    const codec::Value& value = object[field].value();
    if (!value.is_null() && value != "" && value != codec::Map()) profile.set(field, value);
  }
  return profile;
}

}  // namespace

Trapping<codec::Value> Instructions::decode(std::string_view name, std::string_view framed) {
  scene_.store.owe(schema_gas(framed));
  ARBITER_TRY(settle_());
  return schema::decode(**schema::find(name), framed);
}

Trapping<> Instructions::apply_batch(std::string_view framed) {
  ARBITER_ASSIGN(const codec::Value batch, decode("TransferAssetBatch", framed));
  return transfer_batch(Decoded(batch));
}

Trapping<> Instructions::execute(std::string_view framed) {
  const Trapping<codec::Value> decoded = decode("InstructionBox", framed);
  if (!decoded) {
    // The inline builders give these with no frame, as upstream's do.
    for (const std::string_view shielded : {"SubmitBallot", "Unshield"}) {
      if (!schema::decode_body(shielded, framed)) continue;
      return trap(TrapCode::kUnsupported, "{} needs a Halo2 proof, which is not verified here",
                  shielded);
    }
    return decoded.error();
  }
  const std::string& kind = Decoded(*decoded).kind();
  const Decoded box = Decoded(*decoded).content();
  if (kind == "Log") return emit_(box["msg"].value());
  if (kind == "ExecuteTrigger") return queue_execution(box);
  if (kind == "TransferAssetBatch") return transfer_batch(box);
  if (kind == "Mint" || kind == "Burn") return change_supply(box, kind == "Mint");
  if (kind == "Grant" || kind == "Revoke") return set_right(box, kind == "Revoke");
  if (kind == "Register") return do_register(box.kind(), box.content());
  if (kind == "Unregister") return do_unregister(box.kind(), box.content());
  if (kind == "Transfer") return transfer(box.kind(), box.content());
  if (kind == "RemoveKeyValue") return set_key(box.kind(), box.content(), std::nullopt);
  return set_key(box.kind(), box.content(), box.content()["value"].value());
}

Trapping<> Instructions::do_register(const std::string& kind, Decoded object) {
  if (kind == "Account") return register_account(object);
  if (kind == "AssetDefinition") return register_asset(object);
  if (kind == "Domain")
    return world_.register_domain(object["id"].as<DomainId>(),
                                  profile_in(object, {"logo", "metadata"}));
  if (kind == "Role")
    return world_.create_role(object["inner"]["id"].as<Name>(), object["grant_to"].as<AccountId>());
  if (kind == "Trigger") {
    ARBITER_ASSIGN(OwnTrigger trigger, trigger_from_upstream(object));
    return OwnTriggers(scene_).create(std::move(trigger), world_);
  }
  const auto nft = object["id"].as<NftId>();
  ARBITER_TRY(world_.mint_nft(nft, world_.actors().authority));
  if (object["content"].map().empty()) return {};
  return world_.set_nft_metadata(nft, std::nullopt, object["content"].value());
}

Trapping<> Instructions::register_account(Decoded account) {
  const auto id = account["id"].as<AccountId>();
  ARBITER_TRY(world_.register_account(id));
  for (const auto& [name, value] : account["metadata"].map()) {
    ARBITER_TRY(world_.set_detail(id, {name}, value));
    ARBITER_TRY(settle_());
  }
  return {};
}

Trapping<> Instructions::register_asset(Decoded definition) {
  if (definition["mintable"].kind() != "Infinitely" ||
      definition["balance_scope_policy"].kind() != "Global" ||
      definition["confidential_policy"]["mode"].kind() != "TransparentOnly") {
    return trap(TrapCode::kUnsupported, "an asset is always mintable, global and transparent");
  }
  const Decoded spec = definition["spec"];
  const int64_t decimals = spec.is_null() ? Numeric::kMaxScale : spec.clamped();
  if (decimals > Numeric::kMaxScale)
    return trap(TrapCode::kNumeric, "an asset has at most {} decimals", Numeric::kMaxScale);
  auto id = definition["id"].as<AssetDefinitionId>();
  if (definition.map().find("alias") == nullptr)  // The older layout.
    return world_.register_asset(id, decimals, profile_in(definition, {"logo", "metadata"}));
  if (const Decoded alias = definition["alias"]; !alias.is_null()) {
    const Result<AssetDefinitionId> named = AssetDefinitionId::parse(alias.text());
    if (!named || *named != id)
      return trap(TrapCode::kUnsupported,
                  "an asset's alias is the `name#domain` that gives its id");
    id = *named;
  }
  return world_.register_asset(id, decimals,
                               profile_in(definition, {"name", "description", "logo", "metadata"}));
}

Trapping<> Instructions::do_unregister(const std::string& kind, Decoded id) {
  if (kind == "Domain") return world_.unregister_domain(id.as<DomainId>());
  if (kind == "Account") return world_.unregister_account(id.as<AccountId>());
  if (kind == "AssetDefinition") return world_.unregister_asset(id.as<AssetDefinitionId>());
  if (kind == "Nft") return world_.burn_nft(id.as<NftId>());
  if (kind == "Role") return world_.delete_role(id.as<Name>());
  return OwnTriggers(scene_).set_status(id.text(), TriggerRecord::Status::kFinished);
}

Trapping<> Instructions::change_supply(Decoded change, bool is_mint) {
  const Decoded amount = change.content()["object"];
  const Decoded destination = change.content()["destination"];
  if (change.kind() == "TriggerRepetitions")
    return OwnTriggers(scene_).add_repeats(destination.text(),
                                           (is_mint ? 1 : -1) * amount.clamped());
  ARBITER_ASSIGN(const ivm::AssetId holding, holding_in(destination));
  return is_mint ? world_.mint(holding.account, holding.definition, amount.as<Numeric>())
                 : world_.burn(holding.account, holding.definition, amount.as<Numeric>());
}

Trapping<> Instructions::transfer(const std::string& kind, Decoded terms) {
  const auto to = terms["destination"].as<AccountId>();
  const Decoded object = terms["object"];
  if (kind == "Asset") {
    ARBITER_ASSIGN(const ivm::AssetId holding, holding_in(terms["source"]));
    return world_.transfer(holding.account, to, holding.definition, object.as<Numeric>());
  }
  const auto from = terms["source"].as<AccountId>();
  if (kind == "Domain") return world_.transfer_domain(from, object.as<DomainId>(), to);
  if (kind == "Nft") return world_.transfer_nft(from, object.as<NftId>(), to);
  return world_.transfer_definition(from, object.as<AssetDefinitionId>(), to);
}

Trapping<> Instructions::transfer_batch(Decoded batch) {
  for (const Decoded& entry : batch["entries"].items()) {
    ARBITER_TRY(world_.transfer(entry["from"].as<AccountId>(), entry["to"].as<AccountId>(),
                                entry["asset_definition"].as<AssetDefinitionId>(),
                                entry["amount"].as<Numeric>()));
    ARBITER_TRY(settle_());
  }
  return {};
}

Trapping<> Instructions::set_key(const std::string& kind, Decoded terms,
                                 std::optional<codec::Value> value) {
  const Decoded object = terms["object"];
  const auto key = terms["key"].as<Name>();
  if (kind == "Domain")
    return world_.set_domain_metadata(object.as<DomainId>(), key, std::move(value));
  if (kind == "AssetDefinition")
    return world_.set_asset_metadata(object.as<AssetDefinitionId>(), key, std::move(value));
  if (kind == "Account") {
    const auto account = object.as<AccountId>();
    if (!value && !scene_.store.get(key_of(Table::kDetail, account, key.value)))
      return no_such_key(key);
    return world_.set_detail(account, key, std::move(value).value_or(codec::Value()));
  }
  if (kind == "Nft") {
    if (!value) return remove_nft_key(object.as<NftId>(), key);
    return world_.set_nft_metadata(object.as<NftId>(), key, *std::move(value));
  }
  if (key.value != kEnabledKey || value->boolean() == nullptr)
    return trap(TrapCode::kUnsupported, "of a trigger, only the boolean {} is set", kEnabledKey);
  return OwnTriggers(scene_).set_status(object.text(), *value->boolean()
                                                           ? TriggerRecord::Status::kEnabled
                                                           : TriggerRecord::Status::kDisabled);
}

Trapping<> Instructions::remove_nft_key(const NftId& nft, const Name& key) {
  auto record = read_document<NftRecord>(scene_.store, key_of(Table::kNft, nft.text()));
  if (!record) return trap(TrapCode::kNotFound, "there is no NFT {}", nft.text());
  codec::Map* fields = record->metadata.map();
  if (fields == nullptr || fields->find(key.value) == nullptr) return no_such_key(key);
  fields->erase(key.value);
  return world_.set_nft_metadata(nft, std::nullopt, std::move(record->metadata));
}

Trapping<> Instructions::set_right(Decoded right, bool is_revoked) {
  const Decoded object = right.content()["object"];
  Grant given;
  if (right.kind() == "Role") {
    given.subject = object.text();
  } else {
    const std::string& name = object["name"].text();
    if (std::ranges::count(kRightNames, name) == 0) {
      return trap(TrapCode::kUnsupported, "the permission {} is none of the ledger's rights",
                  diagnostics::quote(name));
    }
    codec::Value json = object["payload"].value();
    if (json.map() != nullptr) json.map()->set("right", name);
    codec::FieldReader fields(json, "payload");
    given = read_grant(fields, is_revoked);
    if (const Status formed = fields.finish(); !formed)
      return ivm::Trap{TrapCode::kBadCall, formed.error().message};
  }
  const auto account = right.content()["destination"].as<AccountId>();
  return is_revoked ? world_.revoke(account, given) : world_.grant(account, given);
}

Trapping<> Instructions::queue_execution(Decoded terms) {
  const codec::Map* arguments = terms["args"].value().map();
  if (arguments == nullptr && !terms["args"].is_null())
    return trap(TrapCode::kBadCall, "a trigger's args are an object");
  if (scene_.executions.size() == kMaxExecutions)
    return trap(TrapCode::kLimit, "a call executes at most {} triggers", kMaxExecutions);
  const Actors& actors = world_.actors();
  scene_.executions.push_back({std::string(scene_.contract), terms["trigger"].text(),
                               arguments != nullptr ? *arguments : codec::Map(),
                               actors.spend ? actors.self : actors.authority});
  return {};
}

}  // namespace arbiter::contracts
