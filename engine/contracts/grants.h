#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/fields.h"
#include "engine/contracts/records.h"

namespace arbiter::contracts {

/// What one account can let another do. The comment names the subject.
enum class Right : uint8_t {
  kRole,     ///< A role, to hold. Only its owner, or whom that lets assign it, can give this.
  kAssign,   ///< A role, to give and take away.
  kSpend,    ///< An asset, to move or burn from the grantor's balance.
  kMint,     ///< An asset that the grantor owns.
  kNft,      ///< An NFT, to move, change or burn.
  kIssue,    ///< A domain, in which to mint NFTs.
  kDetails,  ///< None: to set the grantor's details.
  kTrigger,  ///< None: to deploy triggers that act as the grantor.
  kExecute,  ///< A contract, whose by-call triggers act as the grantor.
};

inline constexpr std::array<std::string_view, 9> kRightNames = {
    "role", "assign", "spend", "mint", "nft", "issue", "details", "trigger", "execute"};

constexpr std::string_view name_of(Right right) {
  return kRightNames[static_cast<size_t>(right)];
}

struct Grant {
  Right right = Right::kRole;
  std::string subject = {};            ///< An asset is in its `aid:` form.
  std::optional<Numeric> amount = {};  ///< For kSpend and kMint; nothing for no limit.
};

/// From `right`, `subject` and `amount`. A spending limit is never left out by accident: no limit
/// is spelled "unlimited".
Grant read_grant(codec::FieldReader& fields, bool is_revoked);

inline std::string grant_key(const AccountId& grantor, const AccountId& grantee, Right right,
                             std::string_view subject) {
  return key_of(Table::kGrant, grantor, grantee, name_of(right), subject);
}

}  // namespace arbiter::contracts
