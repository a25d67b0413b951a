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
  kMapKeys = 'k',
  kNft = 'n',
  kQueue = 'q',
  kRole = 'r',
  kState = 's',
  kTrigger = 't',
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

/// By contract and name. What the trigger is for is in the contract's code.
struct TriggerRecord {
  enum class Status : uint8_t { kEnabled, kDisabled, kFinished };

  Status status = Status::kEnabled;
  uint64_t fired = 0;
  /// When it is next due; or how many events of its kind it has had.
  uint64_t position = 0;

  static TriggerRecord decode(codec::CborReader& in);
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

inline KeySet registered_accounts() {
  return KeySet(key_of(Table::kAccounts));
}
inline KeySet keys_of_map(std::string_view contract, std::string_view map) {
  return KeySet(key_of(Table::kMapKeys, contract, map));
}

}  // namespace arbiter::contracts
