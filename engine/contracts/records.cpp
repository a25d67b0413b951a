#include "engine/contracts/records.h"

#include "engine/codec/json.h"

namespace arbiter::contracts {
namespace {

using codec::CborReader;
using codec::CborWriter;

AccountId take_account(CborReader& in) {
  return {in.fixed<crypto::PublicKey>()};
}

Numeric take_amount(CborReader& in) {
  const Result<Numeric> amount = Numeric::parse(in.text());
  if (!amount) in.fail("an amount is malformed");
  return amount ? *amount : Numeric();
}

}  // namespace

void append_key_part(std::string& key, std::string_view name) {
  CborWriter(key).text(name);
}

void append_key_part(std::string& key, const AccountId& account) {
  key.append(account.key.view());
}

void append_key_part(std::string& key, const AssetDefinitionId& asset) {
  key.append(asset.id.view());
}

std::string table_prefix(Table table) {
  std::string key;
  key.reserve(64);
  return std::move(key.append({'c', static_cast<char>(table)}));
}

ContractRecord ContractRecord::decode(CborReader& in) {
  in.array_of(8);
  return {take_account(in),
          take_account(in),
          in.fixed<ivm::IrohaHash>(),
          std::string(in.bytes()),
          in.unsigned_integer(),
          in.unsigned_integer(),
          in.boolean(),
          in.unsigned_integer()};
}

std::string ContractRecord::encode() const {
  std::string bytes;
  CborWriter out(bytes);
  out.array(8).bytes(owner.key.view()).bytes(activator.key.view());
  out.bytes(code_hash.view()).bytes(header);
  out.unsigned_integer(code_bytes)
      .unsigned_integer(version)
      .boolean(active)
      .unsigned_integer(depth);
  return bytes;
}

AssetRecord AssetRecord::decode(CborReader& in) {
  in.array_of(4);
  return {take_account(in), std::string(in.text()), in.unsigned_integer(), take_amount(in)};
}

std::string AssetRecord::encode() const {
  std::string bytes;
  CborWriter out(bytes);
  out.array(4).bytes(owner.key.view()).text(alias).unsigned_integer(decimals);
  out.text(amount_text(supply));
  return bytes;
}

BalanceRecord BalanceRecord::decode(CborReader& in) {
  return {take_amount(in)};
}

std::string BalanceRecord::encode() const {
  std::string bytes;
  CborWriter(bytes).text(amount_text(amount));
  return bytes;
}

DomainRecord DomainRecord::decode(CborReader& in) {
  in.array_of(3);
  return {take_account(in), in.unsigned_integer(), in.unsigned_integer()};
}

std::string DomainRecord::encode() const {
  std::string bytes;
  CborWriter(bytes)
      .array(3)
      .bytes(owner.key.view())
      .unsigned_integer(nfts)
      .unsigned_integer(minted);
  return bytes;
}

NftRecord NftRecord::decode(CborReader& in) {
  in.array_of(2);
  return {take_account(in), in.value()};
}

std::string NftRecord::encode() const {
  std::string bytes;
  CborWriter(bytes).array(2).bytes(owner.key.view()).value(metadata);
  return bytes;
}

std::string DetailRecord::encode() const {
  std::string bytes;
  CborWriter(bytes).value(value);
  return bytes;
}

RoleRecord RoleRecord::decode(CborReader& in) {
  in.array_of(2);
  return {take_account(in), in.unsigned_integer()};
}

std::string RoleRecord::encode() const {
  std::string bytes;
  CborWriter(bytes).array(2).bytes(owner.key.view()).unsigned_integer(holders);
  return bytes;
}

GrantRecord GrantRecord::decode(CborReader& in) {
  if (in.take_null()) return {};
  return {take_amount(in)};
}

std::string GrantRecord::encode() const {
  std::string bytes;
  left ? CborWriter(bytes).text(amount_text(*left)) : CborWriter(bytes).null();
  return bytes;
}

TriggerRecord TriggerRecord::decode(CborReader& in) {
  in.array_of(4);
  const uint64_t status = in.unsigned_integer();
  if (status > static_cast<uint64_t>(Status::kFinished)) in.fail("the status is unknown");
  TriggerRecord record{static_cast<Status>(status), in.unsigned_integer(), in.unsigned_integer()};
  if (!in.take_null()) record.repeats_left = in.unsigned_integer();
  return record;
}

std::string TriggerRecord::encode() const {
  std::string bytes;
  CborWriter out(bytes);
  out.array(4).unsigned_integer(static_cast<uint64_t>(status));
  out.unsigned_integer(fired).unsigned_integer(position);
  repeats_left ? out.unsigned_integer(*repeats_left) : out.null();
  return bytes;
}

ProfileRecord ProfileRecord::decode(CborReader& in) {
  codec::Value value = in.value();
  if (value.map() != nullptr) return {std::move(*value.map())};
  in.fail("a profile is not a map");
  return {};
}

std::string ProfileRecord::encode() const {
  std::string bytes;
  CborWriter(bytes).value(fields);
  return bytes;
}

DataspaceRecord DataspaceRecord::decode(CborReader& in) {
  in.array_of(6);
  DataspaceRecord record{{in.fixed<decltype(AssetDefinitionId::id)>(), ""},
                         in.fixed<decltype(manifest_root)>(),
                         in.unsigned_integer(),
                         in.unsigned_integer()};
  if (!in.take_null()) record.budget = take_amount(in);
  if (!in.take_null()) record.expiry_ms = in.integer();
  return record;
}

std::string DataspaceRecord::encode() const {
  std::string bytes;
  CborWriter out(bytes);
  out.array(6).bytes(asset.id.view()).bytes(manifest_root.view());
  out.unsigned_integer(era).unsigned_integer(lane);
  budget ? out.text(amount_text(*budget)) : out.null();
  expiry_ms ? out.integer(*expiry_ms) : out.null();
  return bytes;
}

std::string amount_text(const Numeric& amount) {
  std::string text = amount.text();
  if (amount.scale() == 0) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

Result<Numeric> parse_amount(const codec::Value& value) {
  if (value.text() == nullptr && value.integer() == nullptr && value.decimal() == nullptr)
    return invalid("expected an amount, but found {}", value.type_name());
  ARBITER_ASSIGN(const Numeric amount,
                 Numeric::parse(value.text() != nullptr ? *value.text() : codec::to_json(value)));
  if (amount.is_negative()) return invalid("an amount is not negative");
  return amount;
}

Numeric read_balance(const state::View& state, const AccountId& account,
                     const AssetDefinitionId& asset) {
  const auto balance = read<BalanceRecord>(state, key_of(Table::kBalance, account, asset));
  return balance ? balance->amount : Numeric();
}

bool holds_role(const state::View& state, const AccountId& account, std::string_view role) {
  return state.get(key_of(Table::kHolder, role, account)).has_value();
}

std::optional<std::string> read_own_state(const state::View& state, std::string_view contract,
                                          std::string_view path) {
  std::optional<std::string> value = state.get(key_of(Table::kState, contract, path));
  if (value) value->erase(0, kStateMark.size());
  return value;
}

std::string read_code(const state::View& state, std::string_view contract) {
  const std::string key = key_of(Table::kCode, contract);
  std::optional<std::string> code = state.get(key);
  if (!code) throw state::DamagedRecord(key);
  return *std::move(code);
}

}  // namespace arbiter::contracts
