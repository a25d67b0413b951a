#include "engine/contracts/grants.h"

#include <algorithm>

#include <fmt/format.h>

#include "engine/contracts/requests.h"

namespace arbiter::contracts {
namespace {

template <typename Identifier>
Result<std::string> respelled(std::string_view text) {
  ARBITER_ASSIGN(const Identifier identifier, Identifier::parse(text));
  return identifier.text();
}

Result<std::string> subject_for(Right right, const std::string& text) {
  switch (right) {
    case Right::kSpend:
    case Right::kMint:
      return respelled<AssetDefinitionId>(text);
    case Right::kNft:
      return respelled<ivm::NftId>(text);
    case Right::kRole:
    case Right::kAssign:
    case Right::kIssue:
      return respelled<ivm::Name>(text);
    case Right::kExecute:
      ARBITER_TRY(check_contract_name(text));
      break;
    case Right::kDetails:
    case Right::kTrigger:
      if (!text.empty()) return invalid("the right {} has none", name_of(right));
  }
  return text;
}

}  // namespace

Grant read_grant(codec::FieldReader& fields, bool is_revoked) {
  const auto named = std::find(kRightNames.begin(), kRightNames.end(), fields.text("right"));
  const std::string spelled = fields.text("subject").value_or("");
  const codec::Value* amount = fields.any("amount");
  if (named == kRightNames.end()) {
    fields.fail("right", fmt::format("expected one of: {}", fmt::join(kRightNames, ", ")));
    return {};
  }
  Grant grant{static_cast<Right>(named - kRightNames.begin())};
  const Result<std::string> subject = subject_for(grant.right, spelled);
  subject ? void(grant.subject = *subject) : fields.fail("subject", subject.error().message);

  if (is_revoked || (grant.right != Right::kSpend && grant.right != Right::kMint)) {
    if (amount != nullptr) fields.fail("amount", "only a grant of spend or mint has one");
  } else if (amount == nullptr) {
    fields.fail("amount", "give the most that may be used, or \"unlimited\"");
  } else if (*amount != "unlimited") {
    const Result<Numeric> most = parse_amount(*amount);
    most ? void(grant.amount = *most) : fields.fail("amount", most.error().message);
  }
  return grant;
}

}  // namespace arbiter::contracts
