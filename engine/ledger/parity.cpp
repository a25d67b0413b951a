#include "engine/ledger/parity.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/ledger/entry.h"

namespace arbiter::ledger {
namespace {

std::string cut_for_report(std::string text) {
  constexpr std::string_view kMore = "...";
  if (text.size() <= kMaxParityTextBytes) return text;
  size_t size = kMaxParityTextBytes - kMore.size();
  while ((static_cast<uint8_t>(text[size]) & 0xC0) == 0x80) --size;
  text.resize(size);
  return text.append(kMore);
}

std::string detail_for_report(const kappa::Decision& decision) {
  return cut_for_report(decision.admitted() ? codec::to_json(effects_of(decision))
                                            : decision.detail);
}

}  // namespace

Result<Scope> load_scope(std::string_view source) {
  if (source.empty()) return Scope();
  ARBITER_ASSIGN(kappa::Condition condition, kappa::Condition::load(source, "scope"));
  return Scope(std::move(condition));
}

void Parity::judge(uint64_t number, const Request& request, const Side& before, const Side& after,
                   state::Overlay& state) {
  kappa::Inputs inputs = request.inputs();
  inputs.pinned_version.reset();
  const state::Overlay::Checkpoint untouched = state.checkpoint();
  const kappa::Decision proposed = after.rules.decide(inputs, after.context, state);
  state.rollback(untouched);
  const kappa::Decision standing = before.rules.decide(inputs, before.context, state);

  ++report_.cases;
  if (standing.admitted()) ++admitted_;
  ParityCase found{.number = number};
  if (standing.admitted() != proposed.admitted()) {
    ++(standing.admitted() ? report_.newly_denied : report_.newly_admitted);
    const Result<bool> in_scope = scope_ ? scope_->holds(inputs, before.context) : false;
    if (!in_scope) {
      found.difference = ParityDifference::kScopeFault;
      found.scope_fault = cut_for_report(in_scope.error().message);
    } else if (!*in_scope) {
      found.difference = ParityDifference::kOutOfScope;
    }
    if (found.difference != ParityDifference::kInScope) ++report_.out_of_scope;
  } else if (standing.effects != proposed.effects) {
    // The encoding is canonical, so the hashes differ exactly when the bytes do.
    found.difference = ParityDifference::kEffects;
    ++report_.effects_differ;
  } else {
    if (!standing.admitted() &&
        (standing.reason != proposed.reason || standing.rule != proposed.rule)) {
      ++report_.denied_differently;
    }
    return;
  }
  note(std::move(found), request, standing, proposed);
}

void Parity::note(ParityCase found, const Request& request, const kappa::Decision& before,
                  const kappa::Decision& after) {
  found.before = {before.reason, before.rule};
  found.after = {after.reason, after.rule};
  std::vector<ParityGroup>& groups = report_.groups;
  auto group = std::find_if(groups.begin(), groups.end(), [&](const ParityGroup& one) {
    return one.difference == found.difference && one.before == found.before &&
           one.after == found.after;
  });
  if (group == groups.end() && groups.size() < kMaxParityGroups) {
    group = groups.insert(group, {found.difference, found.before, found.after});
  }
  const bool is_example = group != groups.end() && ++group->count <= kMaxParityExamples;
  const bool is_listed_failure = found.difference != ParityDifference::kInScope &&
                                 report_.failures.size() < kMaxParityFailures;
  if (!is_example && !is_listed_failure) return;

  found.request = cut_for_report(codec::to_json(to_map(request)));
  found.before_detail = detail_for_report(before);
  found.after_detail = detail_for_report(after);
  if (is_listed_failure) report_.failures.push_back(found);
  if (is_example) {
    group->examples.push_back(found.number);
    examples_.push_back(std::move(found));
  }
}

}  // namespace arbiter::ledger
