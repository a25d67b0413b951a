#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "engine/ivm/format/identifiers.h"

namespace arbiter::contracts {

using ivm::AccountId;

/// Longer text is taken for an id, so that a mistyped one is refused and not paid.
inline constexpr size_t kMaxBareCallerBytes = 40;

/// No caller has such an account: it starts with eight fixed bytes, which `Accounts` refuses.
AccountId account_of_contract(std::string_view name);
bool is_contract_account(const AccountId& account);

/// Says which account a caller has. It takes no state.
class Accounts {
 public:
  Accounts() = default;
  /// The keys that the genesis names.
  explicit Accounts(const std::map<crypto::PublicKey, std::string>& caller_names);

  /// The caller's key, if it has one, and otherwise a hash of its name.
  AccountId of_caller(std::string_view caller) const;

  /// `contract:NAME`, `caller:NAME`, a caller's bare name, a key in hex, or an id as Kotodama
  /// spells it.
  Result<AccountId> parse(std::string_view text) const;

 private:
  std::map<std::string, crypto::PublicKey, std::less<>> keys_;
};

}  // namespace arbiter::contracts
