#include "engine/contracts/queries.h"

#include <fmt/format.h>

#include "engine/contracts/agenda.h"
#include "engine/contracts/grants.h"
#include "engine/contracts/own_triggers.h"
#include "engine/contracts/state_query.h"

namespace arbiter::contracts {
namespace {

/// Each answer notes a wrong field in the reader, whose `finish` then has the last word.
class Question {
 public:
  using Value = codec::Value;

  Question(codec::FieldReader& fields, const Accounts& accounts, const state::View& state)
      : fields_(fields), accounts_(accounts), state_(state) {}

  Value contract() {
    const std::string name = text("contract");
    const auto record = read<ContractRecord>(state_, key_of(Table::kContract, name));
    if (!record) return {};
    const ivm::Interface interface = read_interface(state_, name);
    codec::Map triggers;
    for (const ivm::Trigger& trigger : interface.triggers)
      triggers.set(trigger.name, standing_of(name, trigger));
    return codec::Map{{"name", name},
                      {"owner", record->owner.text()},
                      {"account", account_of_contract(name).text()},
                      {"code_hash", record->code_hash.hex()},
                      {"code_bytes", record->code_bytes},
                      {"version", record->version},
                      {"active", record->active},
                      {"interface", ivm::to_value(interface)},
                      {"triggers", std::move(triggers)}};
  }

  Value code() {
    const std::string name = text("contract");
    if (!state_.get(key_of(Table::kContract, name))) return {};
    return codec::to_base64(read_code(state_, name));
  }

  Value stored() {
    const std::string name = text("contract");
    const std::optional<std::string> bytes = read_own_state(state_, name, text("path"));
    return bytes ? codec::to_hex(*bytes) : Value();
  }

  Value balance() {
    const AccountId holder = account_in("account");
    return amount_text(read_balance(state_, holder, identifier<AssetDefinitionId>("asset")));
  }

  Value asset() {
    const auto id = identifier<AssetDefinitionId>("asset");
    const auto record = read<AssetRecord>(state_, key_of(Table::kAsset, id));
    if (!record) return {};
    return with_profile({{"id", id.text()},
                         {"name", record->alias},
                         {"owner", record->owner.text()},
                         {"decimals", record->decimals},
                         {"supply", amount_text(record->supply)}},
                        profile_key(id));
  }

  Value domain() {
    const auto id = identifier<ivm::DomainId>("domain");
    const auto record = read<DomainRecord>(state_, key_of(Table::kDomain, id.text()));
    if (!record) return {};
    return with_profile({{"owner", record->owner.text()}, {"nfts", record->nfts}}, profile_key(id));
  }

  Value nft() {
    const std::string name = identifier<ivm::NftId>("nft").text();
    const auto record = read<NftRecord>(state_, key_of(Table::kNft, name));
    if (!record) return {};
    return codec::Map{{"owner", record->owner.text()}, {"metadata", record->metadata}};
  }

  Value account() { return account_in("account").text(); }

  Value detail() {
    const AccountId owner = account_in("account");
    const auto record = read<DetailRecord>(state_, key_of(Table::kDetail, owner, text("name")));
    return record ? record->value : Value();
  }

  Value role() {
    const auto record = read<RoleRecord>(state_, key_of(Table::kRole, text("role")));
    if (!record) return {};
    return codec::Map{{"owner", record->owner.text()}, {"holders", record->holders}};
  }

  Value dataspace() {
    const uint64_t number = dataspace_number();
    const bool has_account = fields_.any("account") != nullptr;
    const AccountId spender = has_account ? account_in("account") : AccountId();
    const auto policy = read<DataspaceRecord>(state_, dataspace_key(number));
    if (!policy) return {};
    codec::Map answer{{"asset", policy->asset.text()},
                      {"manifest_root", policy->manifest_root.hex()},
                      {"era", policy->era},
                      {"lane", policy->lane},
                      {"budget", policy->budget ? Value(amount_text(*policy->budget)) : Value()},
                      {"expiry_ms", policy->expiry_ms ? Value(*policy->expiry_ms) : Value()}};
    if (!has_account) return answer;
    const auto spent =
        read<BalanceRecord>(state_, dataspace_spending_key(number, spender, policy->era));
    answer.set("spent", amount_text(spent.value_or(BalanceRecord()).amount));
    return answer;
  }

  /// One that the contract has created. Those that it declares are in `contract`.
  Value trigger() {
    const std::string name = text("contract");
    const auto created = read_created_trigger(state_, name, text("trigger"));
    if (!created) return {};
    Value answer = ivm::to_value(created->terms);
    const Value standing = standing_of(name, created->terms);
    if (standing.is_null()) throw state::DamagedRecord(key_of(Table::kTrigger, name));
    for (const auto& [field, value] : *standing.map()) answer.map()->set(field, value);
    answer.map()->set("instructions", created->instructions.size());
    return answer;
  }

  Value grant() {
    const AccountId grantee = account_in("account");
    const Grant given = read_grant(fields_, true);
    if (given.right == Right::kRole) return holds_role(state_, grantee, given.subject);
    const auto record = read<GrantRecord>(
        state_, grant_key(account_in("from"), grantee, given.right, given.subject));
    return record && record->left ? Value(amount_text(*record->left)) : Value(record.has_value());
  }

 private:
  std::string text(std::string_view name) {
    fields_.require(name);
    return fields_.text(name).value_or("");
  }

  template <typename T>
  T checked(std::string_view name, const Result<T>& parsed) {
    if (!parsed) fields_.fail(name, parsed.error().message);
    return parsed ? *parsed : T();
  }
  template <typename Identifier>
  Identifier identifier(std::string_view name) {
    return checked(name, Identifier::parse(text(name)));
  }
  AccountId account_in(std::string_view name) { return checked(name, accounts_.parse(text(name))); }

  uint64_t dataspace_number() {
    const Value* given = fields_.any("dataspace");
    if (given == nullptr || given->integer() == nullptr)
      return identifier<ivm::DataSpaceId>("dataspace").number;
    return fields_.integer("dataspace", 0, INT64_MAX).value_or(0);
  }

  /// Adds what the owner has said of a domain or an asset.
  Value with_profile(codec::Map answer, const std::string& key) const {
    const ProfileRecord profile = read<ProfileRecord>(state_, key).value_or(ProfileRecord());
    if (const Value* metadata = profile.fields.find("metadata")) answer.set("metadata", *metadata);
    return answer;
  }

  Value standing_of(std::string_view name, const ivm::Trigger& trigger) const {
    constexpr std::array<std::string_view, 3> kStatuses = {"enabled", "disabled", "finished"};
    const auto record = read<TriggerRecord>(state_, key_of(Table::kTrigger, name, trigger.name));
    if (!record) return {};
    codec::Map standing{{"status", kStatuses.at(static_cast<size_t>(record->status))},
                        {"fired", record->fired}};
    if (trigger.filter == Filter::kSchedule && record->status == TriggerRecord::Status::kEnabled)
      standing.set("due_ms", record->position);
    return standing;
  }

  codec::FieldReader& fields_;
  const Accounts& accounts_;
  const state::View& state_;
};

constexpr std::array<std::pair<std::string_view, codec::Value (Question::*)()>, 13> kQuestions = {{
    {"contract", &Question::contract},
    {"code", &Question::code},
    {"stored", &Question::stored},
    {"balance", &Question::balance},
    {"asset", &Question::asset},
    {"domain", &Question::domain},
    {"nft", &Question::nft},
    {"account", &Question::account},
    {"detail", &Question::detail},
    {"role", &Question::role},
    {"grant", &Question::grant},
    {"dataspace", &Question::dataspace},
    {"trigger", &Question::trigger},
}};

}  // namespace

Result<codec::Value> answer_question(const codec::Value& question, const Accounts& accounts,
                                     const state::View& state) {
  codec::FieldReader fields(question);
  const std::optional<std::string> what = fields.text("what");
  if (what == "state") return answer_about_state(fields, accounts, state);
  std::string known = "state";
  for (const auto& [name, answer] : kQuestions) {
    known.append(", ").append(name);
    if (what != name) continue;
    codec::Value value = (Question(fields, accounts, state).*answer)();
    ARBITER_TRY(fields.finish());
    return value;
  }
  return invalid("what: expected one of: {}", known);
}

bool is_about_code(const codec::Map& question) {
  const codec::Value* what = question.find("what");
  return what != nullptr && (*what == "contract" || *what == "code");
}

}  // namespace arbiter::contracts
