#pragma once

#include <string>
#include <vector>

#include "engine/kappa/ruleset.h"
#include "engine/symbolic/world.h"

/// Where two versions of the rules decide differently, found from the rules alone.
namespace arbiter::authoring {

/// The weightiest first.
enum class Change : uint8_t { kAdmits, kDenies, kEffects, kReason, kMessage };

/// `admits`, `denies`, `effects`, `reason` or `message`.
std::string_view name_of(Change change);

/// Nothing when they differ at most in the rule's name and the wording of a fault.
std::optional<Change> change_between(const kappa::Decision& before, const kappa::Decision& after);

/// Both versions were run on the scenario, and gave these.
struct Difference {
  Change change = Change::kAdmits;
  symbolic::Scenario scenario;
  kappa::Decision before;
  kappa::Decision after;
};

/// Requests for which neither a difference nor a proof was found.
struct Doubt {
  /// The rule that decides them: "" for none, and nothing for any.
  std::optional<std::string> old_rule;
  std::optional<std::string> new_rule;
  std::string cause;
};

struct RulesDiff {
  /// One for each pair of rules and reasons, the weightiest first.
  std::vector<Difference> differences;
  std::vector<Doubt> doubts;

  /// Proved, for every request, state, mode and time.
  bool is_equivalent() const { return differences.empty() && doubts.empty(); }
};

/// In counted steps, so that the answer is the same on every machine.
struct DiffEffort {
  int64_t for_a_rule = 20'000'000;
  int64_t in_all = 200'000'000;
};

RulesDiff diff_rules(const kappa::Ruleset& before, const kappa::Ruleset& after,
                     const symbolic::RequestLimits& limits, const DiffEffort& effort = {});

}  // namespace arbiter::authoring
