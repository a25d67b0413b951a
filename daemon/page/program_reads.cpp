#include <algorithm>

#include "daemon/folds/fold_reads.h"
#include "daemon/page/fields.h"
#include "daemon/page/reads.h"
#include "engine/contracts/catalog.h"
#include "engine/contracts/environment.h"
#include "engine/contracts/queries.h"
#include "engine/contracts/state_query.h"

namespace arbiter::daemon::page {
namespace {

constexpr size_t kMaxShownProofs = 50;
constexpr size_t kMaxShownContracts = 100;
constexpr size_t kMaxSkipMessageBytes = 500;

codec::Map fold_of(const FoldStatus& status) {
  const folds::Tally& tally = status.progress.tally;
  codec::Map row{{"name", status.fold.name},
                 {"owner", status.fold.owner},
                 {"index", status.fold.index},
                 {"fold_root", status.fold.fold_root.hex()},
                 {"settled_entries", status.fold.settled_entries},
                 {"folded_entries", tally.entries},
                 {"skipped", tally.skipped},
                 {"halted", diagnostics::printable(status.progress.halted)}};
  if (tally.last_skip) {
    const std::string message = diagnostics::printable(tally.last_skip->message);
    row.set("last_skip", codec::Map{{"index", tally.last_skip->index},
                                    {"message", shortened(message, kMaxSkipMessageBytes)}});
  }
  return row;
}

codec::Map proof_of(const ledger::ProofRecord& proof) {
  codec::Map row{{"proof_id", proof.id},
                 {"name", proof.name},
                 {"window", fmt::format("{}–{}", proof.ledger_start, proof.ledger_end)},
                 {"verdict", "pending"},
                 {"feeds_rules", proof.feeds_rules}};
  if (!proof.settled_index) return row;
  row.set("verdict", name_of(proof.verdict->kind));
  row.set("field", proof.verdict->field);
  row.set("expected", proof.verdict->expected);
  row.set("cause", proof.verdict->cause);
  return row;
}

codec::Map typed_name(const std::string& name, const ivm::Type& type) {
  return {{"name", name}, {"type", type.text()}};
}

codec::Map entrypoint_of(const ivm::Entrypoint& entrypoint) {
  codec::List parameters;
  for (const ivm::Field& parameter : entrypoint.parameters)
    parameters.emplace_back(typed_name(parameter.name, parameter.type));
  codec::Map row = typed_name(entrypoint.name, entrypoint.result);
  row.set("parameters", std::move(parameters));
  row.set("permission", entrypoint.permission);
  return row;
}

}  // namespace

Result<codec::Map> read_folds(const Sources& sources, const HttpRequest&) {
  ARBITER_ASSIGN(const std::vector<FoldStatus> listed, sources.folds.list());
  codec::List folds;
  for (const FoldStatus& status : listed) folds.emplace_back(fold_of(status));
  const auto known = list_proofs(sources.history, "", kMaxShownProofs);
  codec::List proofs;
  for (auto at = known.rbegin(); at != known.rend() && proofs.size() < kMaxShownProofs; ++at)
    proofs.emplace_back(proof_of(*at));
  return codec::Map{{"folds", std::move(folds)}, {"proofs", std::move(proofs)}};
}

Result<codec::Map> read_contracts(const Sources& sources, const HttpRequest& request) {
  const storage::History::Pinned state(sources.history);
  const contracts::Catalog listed =
      contracts::list_contracts(state, text_parameter(request, "after"), kMaxShownContracts);
  codec::List rows;
  for (const auto& [name, record] : listed.contracts) {
    rows.emplace_back(codec::Map{{"name", name},
                                 {"owner", record.owner.text()},
                                 {"code_hash", record.code_hash.hex()},
                                 {"code_bytes", record.code_bytes},
                                 {"version", record.version},
                                 {"active", record.active}});
  }
  return codec::Map{{"contracts", std::move(rows)}, {"has_more", listed.has_more}};
}

/// How it is called, which needs no rule's consent. Its state does, and so is not shown.
Result<codec::Map> read_contract(const Sources& sources, const HttpRequest& request) {
  const std::string name = text_parameter(request, "name");
  const storage::History::Pinned state(sources.history);
  ARBITER_ASSIGN(codec::Value answer, contracts::answer_question(
                                          codec::Map{{"what", "contract"}, {"contract", name}},
                                          sources.history.network().environment->accounts, state));
  if (answer.is_null())
    return error(ErrorCode::kNotFound, "there is no contract {}", diagnostics::quote(name));

  const ivm::Interface interface = contracts::read_interface(state, name);
  codec::List entrypoints;
  for (const ivm::Entrypoint& entrypoint : interface.entrypoints)
    entrypoints.emplace_back(entrypoint_of(entrypoint));
  codec::List variables;
  for (const ivm::StateVariable& variable : interface.state)
    variables.emplace_back(typed_name(variable.name, variable.type));
  codec::Map reply = std::move(*answer.map());
  reply.erase("interface");
  reply.set("entrypoints", std::move(entrypoints));
  reply.set("state", std::move(variables));
  return reply;
}

}  // namespace arbiter::daemon::page
