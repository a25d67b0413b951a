#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/contracts/accounts.h"
#include "engine/contracts/key_set.h"
#include "engine/ivm/format/numeric.h"
#include "engine/state/record.h"

/// What contracts keep under the state root. docs/formats.md has the bytes.
namespace arbiter::contracts {

using ivm::AssetDefinitionId;
using ivm::Numeric;

/// The second byte of a key.
enum class Table : char {
  kAccounts = 'a',
  kBalance = 'b',
  kContract = 'c',
  kDomain = 'd',
  kDetail = 'e',
  kAsset = 'f',
  kGrant = 'g',
  kHolder = 'h',
  kIndex = 'i',
  kMapKeys = 'k',
  kNft = 'n',
  kProfile = 'o',
  kDataspace = 'p',
  kQueue = 'q',
  kRole = 'r',
  kState = 's',
  kTrigger = 't',
  kCreatedTrigger = 'u',
  kSpending = 'v',
  kRetired = 'w',
  kCode = 'x',
  kAgenda = 'z',
};

// A name carries its length, so no choice of names reaches another's keys.
void append_key_part(std::string& key, std::string_view name);
void append_key_part(std::string& key, const AccountId& account);
void append_key_part(std::string& key, const AssetDefinitionId& asset);
std::string table_prefix(Table table);

template <typename... Parts>
std::string key_of(Table table, const Parts&... parts) {
  std::string key = table_prefix(table);
  (append_key_part(key, parts), ...);
  return key;
}

/// By name.
struct ContractRecord {
  AccountId owner;
  AccountId activator;  ///< Who installed this version. Its triggers act for that account.
  ivm::IrohaHash code_hash;
  std::string header;  ///< Of its file, which `code_hash` does not cover.
  uint64_t code_bytes = 0;
  uint64_t version = 1;
  bool active = true;
  /// How long a chain of `data` triggers its own may extend. With 1, they set off no others.
  uint64_t depth = 1;

  static ContractRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By id.
struct AssetRecord {
  AccountId owner;
  std::string alias;  ///< `name#domain`, where that is known.
  uint64_t decimals = Numeric::kMaxScale;
  Numeric supply = {};

  static AssetRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By account and asset. A balance of zero is erased.
struct BalanceRecord {
  Numeric amount;

  static BalanceRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By name.
struct DomainRecord {
  AccountId owner;
  uint64_t nfts = 0;
  uint64_t minted = 0;

  static DomainRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By `name$domain`.
struct NftRecord {
  AccountId owner;
  codec::Value metadata = codec::Map();

  static NftRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By account and name.
struct DetailRecord {
  codec::Value value;

  static DetailRecord decode(codec::CborReader& in) { return {in.value()}; }
  std::string encode() const;
};

/// By name. Each holder has a key of its own, by role and account.
struct RoleRecord {
  AccountId owner;
  uint64_t holders = 0;

  static RoleRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By grantor, grantee, right and subject.
struct GrantRecord {
  std::optional<Numeric> left;  ///< Nothing for no limit.

  static GrantRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By contract and name. What the trigger is for is in the contract's code, or in kCreatedTrigger.
struct TriggerRecord {
  enum class Status : uint8_t { kEnabled, kDisabled, kFinished };

  Status status = Status::kEnabled;
  uint64_t fired = 0;
  /// When it is next due; or how many events of its kind it has had.
  uint64_t position = 0;
  std::optional<uint64_t> repeats_left = {};  ///< Nothing for no end.

  static TriggerRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// Of a domain or an asset: its `metadata`, `name`, `description` and `logo`, where it has them.
struct ProfileRecord {
  codec::Map fields;

  static ProfileRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// By number. It belongs to its asset's owner.
struct DataspaceRecord {
  AssetDefinitionId asset;
  codec::FixedBytes<struct ManifestRootTag, 32> manifest_root = {};
  uint64_t era = 1;
  uint64_t lane = 0;
  std::optional<Numeric> budget = {};  ///< For each account, in each era.
  std::optional<int64_t> expiry_ms = {};

  static DataspaceRecord decode(codec::CborReader& in);
  std::string encode() const;
};

/// In front of each value of a contract's own state, since that may be empty and ours may not.
inline constexpr std::string_view kStateMark = "v";

template <typename Record>
std::optional<Record> read(const state::View& state, std::string_view key) {
  return state::read_record(state, key, Record::decode);
}

/// With no zeros at the end of its fraction, so that an amount has one spelling.
std::string amount_text(const Numeric& amount);
/// From a number or a string. Refuses a negative one.
Result<Numeric> parse_amount(const codec::Value& value);

Numeric read_balance(const state::View& state, const AccountId& account,
                     const AssetDefinitionId& asset);
bool holds_role(const state::View& state, const AccountId& account, std::string_view role);
std::optional<std::string> read_own_state(const state::View& state, std::string_view contract,
                                          std::string_view path);
/// The `.to` of a contract that exists.
std::string read_code(const state::View& state, std::string_view contract);

inline std::string profile_key(const ivm::DomainId& domain) {
  return key_of(Table::kProfile, "domain", domain.text());
}
inline std::string profile_key(const AssetDefinitionId& asset) {
  return key_of(Table::kProfile, "asset", asset);
}
inline std::string dataspace_key(uint64_t number) {
  return key_of(Table::kDataspace, std::to_string(number));
}
/// Of a BalanceRecord. With a nonce after it, it marks a handle as used.
inline std::string dataspace_spending_key(uint64_t number, const AccountId& account, uint64_t era) {
  return key_of(Table::kSpending, std::to_string(number), account, std::to_string(era));
}

// What queries list. An item is what follows the table in its record's key, with no length.
inline KeySet listed_domains() {
  return KeySet(key_of(Table::kIndex, "domains"));
}
inline KeySet listed_assets() {
  return KeySet(key_of(Table::kIndex, "assets"));
}
inline KeySet listed_balances() {
  return KeySet(key_of(Table::kIndex, "balances"));
}
inline KeySet listed_nfts() {
  return KeySet(key_of(Table::kIndex, "nfts"));
}
inline KeySet listed_roles() {
  return KeySet(key_of(Table::kIndex, "roles"));
}
inline KeySet listed_details(const AccountId& account) {
  return KeySet(key_of(Table::kIndex, "details", account));
}

inline KeySet registered_accounts() {
  return KeySet(key_of(Table::kAccounts));
}
inline KeySet keys_of_map(std::string_view contract, std::string_view map) {
  return KeySet(key_of(Table::kMapKeys, contract, map));
}

}  // namespace arbiter::contracts
