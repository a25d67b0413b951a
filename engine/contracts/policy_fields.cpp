#include "engine/contracts/policy_fields.h"

namespace arbiter::contracts {

DataspaceRecord read_policy(codec::FieldReader& fields) {
  DataspaceRecord policy;
  fields.require("asset");
  const Result<AssetDefinitionId> asset =
      AssetDefinitionId::parse(fields.text("asset").value_or(""));
  asset ? void(policy.asset = *asset) : fields.fail("asset", asset.error().message);
  policy.manifest_root = fields.hex<decltype(policy.manifest_root)>("manifest_root");
  policy.era = fields.integer("era", 1, INT64_MAX).value_or(1);
  policy.lane = fields.integer("lane", 0, UINT32_MAX).value_or(0);
  policy.expiry_ms = fields.integer("expiry_ms", 0, INT64_MAX);
  if (const codec::Value* given = fields.any("budget")) {
    const Result<Numeric> budget = parse_amount(*given);
    budget ? void(policy.budget = *budget) : fields.fail("budget", budget.error().message);
  }
  return policy;
}

}  // namespace arbiter::contracts
