#include "engine/contracts/listings.h"

#include "engine/contracts/document_gas.h"
#include "engine/contracts/item_filter.h"
#include "engine/contracts/metadata.h"
#include "engine/contracts/own_triggers.h"
#include "engine/ivm/schema/schema.h"

namespace arbiter::contracts {
namespace {

namespace schema = ivm::schema;
using codec::Value;
using schema::Decoded;
using schema::spelled;

ivm::Trap response_too_large() {
  return trap(TrapCode::kLimit, "the response passes {} bytes; ask for fewer items",
              schema::kMaxBodyBytes);
}

template <typename Fixed>
Fixed listed_id(std::string_view bytes) {
  const auto id = Fixed::from_bytes(bytes);
  if (!id) throw state::DamagedRecord(key_of(Table::kIndex));
  return *id;
}

Value holding_item(const AccountId& account, const AssetDefinitionId& asset,
                   const Numeric& amount) {
  return codec::Map{{"id", asset.text() + "#" + spelled(account)}, {"value", amount_text(amount)}};
}

/// One page of one kind of item.
class Listing {
 public:
  Listing(const RunScene& scene, const Settle& settle, Decoded query)
      : scene_(scene),
        store_(scene.store),
        settle_(settle),
        kind_(query["item"].kind()),
        subject_(query["query_payload"]),
        query_(query) {}

  Trapping<Value> answer() {
    ARBITER_TRY(read_terms());
    ARBITER_TRY(list_all());
    const codec::List batch{schema::variant(kind_, std::move(items_))};
    return schema::variant("Iterable",
                           codec::Map{{"batch", batch}, {"remaining_items", remaining_}});
  }

 private:
  using Visit = std::function<Trapping<>(const std::string&)>;

  Trapping<> read_terms() {
    const Decoded params = query_["params"];
    const Decoded limit = params["pagination"]["limit"];
    to_skip_ = params["pagination"]["offset"].clamped();
    limit_ = limit.is_null() ? INT64_MAX : limit.clamped();
    fetch_size_ =
        params["fetch_size"].is_null() ? kDefaultFetchSize : params["fetch_size"].clamped();
    if (limit_ == 0 || fetch_size_ == 0) {
      return trap(TrapCode::kNoritoInvalid, "{} must be at least 1, or left out",
                  limit_ == 0 ? "limit" : "fetch_size");
    }
    const std::string_view allowed = kind_ == "RoleId"    ? "id"
                                     : kind_ == "Account" ? "asset_definition"
                                                          : "";
    if (!subject_.is_null() && subject_.map().find(allowed) == nullptr)
      return trap(TrapCode::kNoritoInvalid, "that query_payload is not for {}", kind_);
    if (query_["predicate"].kind() == "Pass") return {};
    const Value& predicate = query_["predicate"].content().value();
    Result<ItemFilter> filter = ItemFilter::read(predicate, kind_, scene_.accounts);
    if (!filter) return ivm::Trap{TrapCode::kNoritoInvalid, filter.error().message};
    filter_ = *std::move(filter);
    filter_gas_ = kGasPerPredicateByte * encoded_size(predicate);
    return {};
  }

  bool is_done() const { return static_cast<int64_t>(items_.size()) + remaining_ == limit_; }

  Trapping<> walk(const KeySet& keys, const Visit& visit) {
    Trapping<> done;
    keys.walk(store_, [&](const std::string& key) {
      store_.owe(kGasPerListedKey + kGasPerWrittenByte * key.size());
      done = settle_();
      if (done) done = visit(key);
      return done && !is_done();
    });
    return done;
  }

  /// An item is made only if it has to be tested or given.
  Trapping<> offer(const std::function<Trapping<Value>()>& make) {
    if (is_done()) return {};
    const bool is_wanted = to_skip_ == 0 && static_cast<int64_t>(items_.size()) < fetch_size_;
    Value item;
    if (is_wanted || !filter_.is_empty()) {
      store_.owe(kItemGas + filter_gas_);
      ARBITER_ASSIGN(item, make());
      if (!filter_.passes(item)) return {};
    }
    if (!is_wanted) {
      to_skip_ > 0 ? --to_skip_ : ++remaining_;
      return {};
    }
    if (kind_ == "Asset") {
      for (const std::string_view only_tested : {"account", "definition"})
        item.map()->erase(only_tested);
    }
    item_bytes_ += encoded_size(items_.emplace_back(std::move(item)));
    return item_bytes_ <= schema::kMaxBodyBytes ? Trapping<>() : response_too_large();
  }

  Trapping<> list(const KeySet& keys, Trapping<Value> (Listing::*make)(const std::string&)) {
    return walk(keys,
                [&](const std::string& key) { return offer([&] { return (this->*make)(key); }); });
  }

  Trapping<> list_all() {
    if (kind_ == "Domain") return list(listed_domains(), &Listing::domain);
    if (kind_ == "AssetDefinition") return list(listed_assets(), &Listing::definition);
    if (kind_ == "Asset") return list(listed_balances(), &Listing::holding);
    if (kind_ == "Nft") return list(listed_nfts(), &Listing::nft);
    if (kind_ == "Role" || kind_ == "RoleId") return list_roles();
    if (kind_ == "Trigger" || kind_ == "TriggerId") return list_triggers();
    if (subject_.is_null()) return list(registered_accounts(), &Listing::account);
    const auto asset = subject_["asset_definition"].as<AssetDefinitionId>();
    return walk(listed_balances(), [&](const std::string& key) {
      if (!key.ends_with(asset.id.view())) return Trapping<>();
      return offer([&] { return account(key.substr(0, crypto::PublicKey::kSize)); });
    });
  }

  Trapping<> list_roles() {
    std::optional<AccountId> holder;
    if (!subject_.is_null()) holder = subject_["id"].as<AccountId>();
    return walk(listed_roles(), [&](const std::string& role) {
      if (holder && !holds_role(store_, *holder, role)) return Trapping<>();
      return offer([&] { return kind_ == "Role" ? codec::Map{{"id", role}} : Value(role); });
    });
  }

  /// The running contract's own, the declared ones first. The ids are of those that are enabled.
  Trapping<> list_triggers() {
    const OwnTriggers triggers(scene_);
    const Visit visit = [&](const std::string& name) {
      const TriggerRecord record = triggers.record_of(name);
      if (record.status == TriggerRecord::Status::kFinished ||
          (kind_ == "TriggerId" && record.status != TriggerRecord::Status::kEnabled)) {
        return Trapping<>();
      }
      return offer([&]() -> Trapping<Value> {
        if (kind_ == "TriggerId") return Value(name);
        ARBITER_ASSIGN(const OwnTrigger trigger, triggers.find(name));
        const AccountId fallback =
            trigger.is_created
                ? scene_.world.actors().self
                : listed<ContractRecord>(key_of(Table::kContract, scene_.contract)).activator;
        store_.owe(kDocumentPrice.of(encoded_size(trigger.terms.metadata)));
        for (const std::string& framed : trigger.instructions) store_.owe(schema_gas(framed));
        return trigger_to_upstream(trigger, record, trigger.terms.authority.value_or(fallback));
      });
    };
    for (size_t i = 0; scene_.interface != nullptr && i < scene_.interface->triggers.size(); ++i)
      ARBITER_TRY(visit(scene_.interface->triggers[i].name));
    return walk(created_triggers(scene_.contract), visit);
  }

  template <typename Record>
  Record listed(const std::string& key) {
    std::optional<Record> record = read_document<Record>(store_, key);
    if (!record) throw state::DamagedRecord(key);
    return *std::move(record);
  }

  codec::Map profile(const std::string& key) {
    return read_document<ProfileRecord>(store_, key).value_or(ProfileRecord()).fields;
  }

  Trapping<Value> domain(const std::string& name) {
    codec::Map item = profile(profile_key(ivm::DomainId{{name}}));
    item.set("id", name);
    item.set("owned_by", spelled(listed<DomainRecord>(key_of(Table::kDomain, name)).owner));
    return Value(std::move(item));
  }

  Trapping<Value> definition(const std::string& key) {
    const AssetDefinitionId asset{listed_id<decltype(asset.id)>(key), ""};
    const auto record = listed<AssetRecord>(key_of(Table::kAsset, asset));
    codec::Map item = profile(profile_key(asset));
    item.set("id", asset.text());
    if (!record.alias.empty()) item.set("alias", record.alias);
    if (record.decimals < Numeric::kMaxScale) item.set("spec", record.decimals);
    item.set("owned_by", spelled(record.owner));
    item.set("total_quantity", amount_text(record.supply));
    return Value(std::move(item));
  }

  Trapping<Value> holding(const std::string& key) {
    constexpr size_t kSplit = crypto::PublicKey::kSize;
    const AccountId holder{listed_id<crypto::PublicKey>(std::string_view(key).substr(0, kSplit))};
    const AssetDefinitionId asset{listed_id<decltype(asset.id)>(key.substr(kSplit)), ""};
    Value item = holding_item(holder, asset, read_balance(store_, holder, asset));
    item.map()->set("account", spelled(holder));
    item.map()->set("definition", asset.text());
    return item;
  }

  Trapping<Value> nft(const std::string& name) {
    const auto record = listed<NftRecord>(key_of(Table::kNft, name));
    return Value(codec::Map{{"id", name},
                            {"content", as_metadata(record.metadata)},
                            {"owned_by", spelled(record.owner)}});
  }

  Trapping<Value> account(const std::string& key) {
    const AccountId id{listed_id<crypto::PublicKey>(key)};
    codec::Map details;
    size_t size_bytes = 0;
    ARBITER_TRY(walk(listed_details(id), [&](const std::string& name) {
      Value value = listed<DetailRecord>(key_of(Table::kDetail, id, name)).value;
      size_bytes += name.size() + encoded_size(details.set(name, std::move(value)));
      if (size_bytes <= schema::kMaxBodyBytes) return Trapping<>();
      return Trapping<>(trap(TrapCode::kLimit, "the details of {} pass {} bytes", id.text(),
                             schema::kMaxBodyBytes));
    }));
    return Value(codec::Map{{"id", spelled(id)}, {"metadata", std::move(details)}});
  }

  const RunScene& scene_;
  Store& store_;
  const Settle& settle_;
  const std::string& kind_;
  Decoded subject_;
  Decoded query_;
  ItemFilter filter_;
  uint64_t filter_gas_ = 0;
  int64_t to_skip_ = 0;
  int64_t limit_ = 0;
  int64_t fetch_size_ = 0;

  codec::List items_;
  size_t item_bytes_ = 0;
  int64_t remaining_ = 0;
};

Trapping<Value> answer_singular(Decoded query, Store& store) {
  if (query.kind() == "FindAbiVersion")
    return schema::variant("AbiVersion", codec::Map{{"abi_version", ivm::kAbiVersion}});
  const auto id = query.content()["id"].as<ivm::AssetId>();
  const Numeric amount = read_balance(store, id.account, id.definition);
  if (amount.is_zero() || id.dataspace)
    return trap(TrapCode::kNotFound, "{} holds no {}", id.account.text(), id.definition.text());
  return schema::variant("Asset", holding_item(id.account, id.definition, amount));
}

}  // namespace

Trapping<std::string> execute_query(std::string_view framed, const RunScene& scene,
                                    const Settle& settle) {
  scene.store.owe(schema_gas(framed));
  ARBITER_TRY(settle());
  ARBITER_ASSIGN(const Value decoded, schema::decode(**schema::find("QueryRequest"), framed));
  const Decoded request(decoded);
  Value response;
  if (request.kind() == "Singular") {
    ARBITER_ASSIGN(Value output, answer_singular(request.content(), scene.store));
    response = schema::variant("Singular", std::move(output));
  } else {
    ARBITER_ASSIGN(response, Listing(scene, settle, request.content()).answer());
  }
  Trapping<std::string> bytes = schema::encode(**schema::find("QueryResponse"), response);
  scene.store.owe(bytes ? schema_gas(*bytes) : kSchemaPrice.of(schema::kMaxBodyBytes));
  if (bytes || bytes.error().code != TrapCode::kLimit) return bytes;
  return response_too_large();
}

}  // namespace arbiter::contracts
