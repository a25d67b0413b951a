#include "engine/ledger/fork.h"

#include <algorithm>

#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/checkpoint.h"

namespace arbiter::ledger {
namespace {

Status check_departure(const Fork& fork) {
  Succession succession(fork.parent->ids(), fork.parent->arbiter_set());
  for (const Handover& handover : fork.handovers) ARBITER_TRY(succession.add(handover));
  const uint64_t round_id = fork.round.header.round_id;
  if (round_id <= fork.parent->opening_round_id() || round_id >= uint64_t{INT64_MAX})
    return invalid("round {} is not one that this network could certify", round_id);
  if (handovers_before(fork.handovers, round_id).size() != fork.handovers.size())
    return invalid("its changes of arbiters are not those before round {}", round_id);
  return succession.check(fork.round);
}

/// `fork` has what the ancestors prove, and `stated` must say the same.
Status attach_fork(const codec::Value& document, std::optional<Fork> fork, Genesis& genesis) {
  const codec::Value* stated = document.map()->find("fork");
  if (stated == nullptr && !fork) return {};
  if (stated == nullptr) return invalid("it has ancestors, but no `fork`");
  if (!fork) return invalid("it has a `fork`, but no ancestors");

  codec::FieldReader fields(*stated, "fork");
  fork->reason = fields.text("reason").value_or("");
  if (const Status known = check_fork_reason(fork->reason); !known)
    fields.fail("reason", known.error().message);
  fork->rule_version = fields.hex<RuleVersion>("rule_version_hash");
  for (const auto& [name, value] : fork->statement()) {
    const codec::Value* given = fields.any(name);
    if (given == nullptr || *given != value)
      fields.fail(name, "by the parent's certified round it is " + codec::to_json(value));
  }
  ARBITER_TRY(fields.finish());
  ARBITER_TRY(check_inherits(genesis, *fork->parent));
  genesis.fork = std::make_shared<const Fork>(*std::move(fork));
  return {};
}

/// Gives what its child knows of it. `earlier` is the same of its own parent.
Result<Fork> read_ancestor(const codec::Value& item, std::optional<Fork> earlier) {
  codec::FieldReader fields(item);
  for (const auto* name : {"genesis", "checkpoint"}) fields.require(name);
  const codec::Value* document = fields.any("genesis");
  const auto bytes = codec::from_base64(fields.text("checkpoint").value_or(""));
  if (!bytes) fields.fail("checkpoint", "it is not base64");
  ARBITER_TRY(fields.finish());

  Result<Genesis> genesis = read_own_fields(*document);
  if (!genesis) return genesis.error().at("genesis");
  ARBITER_TRY(attach_fork(*document, std::move(earlier), *genesis));
  Result<Checkpoint> checkpoint = decode_checkpoint(*bytes);
  if (!checkpoint) return checkpoint.error().at("its checkpoint cannot be read");
  Fork fork{.parent = std::make_shared<const Genesis>(*std::move(genesis)),
            .round = std::move(checkpoint->round),
            .handovers = std::move(checkpoint->handovers)};
  if (const Status certified = check_departure(fork); !certified)
    return certified.error().at("checkpoint");
  return fork;
}

}  // namespace

ForkId Fork::id() const {
  const std::string bytes = std::string(round.header.fork_id.view())
                                .append(round.header.merkle_root().view())
                                .append(rule_version.view())
                                .append(reason);
  return {crypto::sha256(bytes).bytes};
}

codec::Map Fork::statement() const {
  return {{"reason", reason},
          {"rule_version_hash", rule_version.hex()},
          {"parent_fork_id", round.header.fork_id.hex()},
          {"parent_network_id", round.header.network_id().hex()},
          {"round_id", round.header.round_id},
          {"divergence_event", round.header.merkle_root().hex()}};
}

Status check_fork_reason(std::string_view reason) {
  if (std::find(kForkReasons.begin(), kForkReasons.end(), reason) != kForkReasons.end()) return {};
  std::string listed;
  for (const std::string_view one : kForkReasons)
    listed.append(listed.empty() ? "" : ", ").append(one);
  return invalid("{} is not one of: {}", diagnostics::quote(reason), listed);
}

Status check_inherits(const Genesis& genesis, const Genesis& parent) {
  // Scores remember the epoch of their last change.
  if (genesis.time_ms != parent.time_ms || genesis.epoch_ms != parent.epoch_ms)
    return invalid("a fork counts its parent's epochs, so it keeps `time_ms` and `epoch_ms`");
  if (!genesis.state.empty() || !genesis.contracts.empty())
    return invalid("a fork opens with its parent's state, so it takes no `state` or `contracts`");
  return {};
}

std::vector<const Genesis*> lineage_of(const Genesis& genesis) {
  std::vector<const Genesis*> lineage{&genesis};
  while (lineage.back()->fork) lineage.push_back(lineage.back()->fork->parent.get());
  std::reverse(lineage.begin(), lineage.end());
  return lineage;
}

codec::List ancestors_of(const Genesis& genesis) {
  codec::List ancestors;
  for (const Genesis* child : lineage_of(genesis)) {
    if (!child->fork) continue;
    const Fork& fork = *child->fork;
    ancestors.emplace_back(codec::Map{
        {"genesis", fork.parent->own_fields()},
        {"checkpoint", codec::to_base64(encode_checkpoint({fork.round, fork.handovers}))}});
  }
  return ancestors;
}

Status read_ancestry(const codec::Value& document, Genesis& genesis) {
  std::optional<Fork> fork;
  if (const codec::Value* listed = document.map()->find("ancestors")) {
    const codec::List& ancestors = *listed->list();
    if (ancestors.size() > kMaxAncestors)
      return invalid("ancestors: there are {}, and the limit is {}", ancestors.size(),
                     kMaxAncestors);
    for (size_t i = 0; i < ancestors.size(); ++i) {
      Result<Fork> next = read_ancestor(ancestors[i], std::exchange(fork, std::nullopt));
      if (!next) return next.error().at(fmt::format("ancestors[{}]", i));
      fork = *std::move(next);
    }
  }
  return attach_fork(document, std::move(fork), genesis);
}

}  // namespace arbiter::ledger
