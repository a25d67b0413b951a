#include "engine/contracts/accounts.h"

#include <algorithm>

#include "engine/crypto/sha256.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

constexpr std::string_view kContractMark = "contract";
constexpr std::string_view kContractScheme = "contract:";
constexpr std::string_view kCallerScheme = "caller:";

}  // namespace

AccountId account_of_contract(std::string_view name) {
  AccountId account{{crypto::sha256({"arbiterd/contract/v1", name}).bytes}};
  std::copy(kContractMark.begin(), kContractMark.end(), account.key.bytes.begin());
  return account;
}

bool is_contract_account(const AccountId& account) {
  return account.key.view().starts_with(kContractMark);
}

Accounts::Accounts(const std::map<crypto::PublicKey, std::string>& caller_names) {
  for (const auto& [key, name] : caller_names) keys_.emplace(name, key);
}

AccountId Accounts::of_caller(std::string_view caller) const {
  const auto named = keys_.find(caller);
  const auto key = named != keys_.end() ? named->second : crypto::PublicKey::from_hex(caller);
  if (key && !is_contract_account({*key})) return {*key};
  return {{crypto::sha256({"arbiterd/account/v1", caller}).bytes}};
}

Result<AccountId> Accounts::parse(std::string_view text) const {
  if (text.starts_with(kContractScheme))
    return account_of_contract(text.substr(kContractScheme.size()));
  if (text.starts_with(kCallerScheme)) return of_caller(text.substr(kCallerScheme.size()));
  if (text.empty()) return invalid("an account is not empty");
  if (text.size() <= kMaxBareCallerBytes) return of_caller(text);
  if (const auto key = crypto::PublicKey::from_hex(text)) return AccountId{*key};
  Result<AccountId> account = AccountId::parse(text);
  if (account) return account;
  return invalid("{} (write caller:NAME for a caller with so long a name)",
                 account.error().message);
}

}  // namespace arbiter::contracts
