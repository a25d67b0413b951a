#include "engine/ledger/examination.h"

#include "engine/kappa/opening_state.h"
#include "engine/ledger/corpus.h"
#include "engine/ledger/corpus_parity.h"
#include "engine/state/memory_state.h"

namespace arbiter::ledger {
namespace {

/// Fails with kTimedOut when it is cancelled.
Result<Finding> run_examination(const Network& network, const Dossier& dossier,
                                const std::function<bool()>& is_cancelled) {
  const Terms& proposed = dossier.proposal.terms;
  ARBITER_ASSIGN(const auto after, load_rules(network, proposed, dossier.proposed_rules));
  ARBITER_ASSIGN(const auto before, load_rules(network, dossier.active, dossier.active_rules));
  Result<Scope> scope = load_scope(dossier.proposal.scope);
  if (!scope) return invalid("its scope does not load:\n{}", scope.error().message);
  ARBITER_TRY(read_corpus(dossier.proposed_corpus));

  const Genesis& genesis = network.genesis;
  const state::MemoryState nothing;
  state::Overlay opening(nothing);
  ARBITER_TRY(
      kappa::write_opening_state(genesis.state, genesis.context_at(genesis.time_ms), opening));
  // From time 0, as a corpus may well be older than the network.
  CorpusParity parity(genesis, opening, 0, {before, dossier.active.mode}, {after, proposed.mode},
                      *std::move(scope));
  int64_t time_ms = genesis.time_ms;
  ARBITER_TRY(read_corpus(dossier.active_corpus, [&](const CorpusCase& next) -> Status {
    if (is_cancelled && is_cancelled()) return error(ErrorCode::kTimedOut, "it was cancelled");
    time_ms = next.time_ms.value_or(time_ms);
    parity.add(next.request, time_ms);
    return {};
  }));
  return Finding{.kind = parity.report().passed() ? Finding::Kind::kPassed : Finding::Kind::kFailed,
                 .rule_version = after->version(),
                 .parity = parity.report()};
}

/// Cuts between characters.
std::string fit_cause(std::string cause) {
  if (cause.size() <= kMaxCauseBytes) return cause;
  size_t size = kMaxCauseBytes - 3;
  while ((static_cast<uint8_t>(cause[size]) & 0xc0) == 0x80) --size;
  return cause.erase(size).append("...");
}

}  // namespace

bool owes_report(const Network& network, const ProposalRecord& record,
                 const crypto::PublicKey& arbiter) {
  if (!record.is_open() || record.status == ProposalStatus::kUploading) return false;
  const Finding* given = record.report_of(arbiter);
  return given == nullptr || (given->kind == Finding::Kind::kUnsupported &&
                              check_engine(network, record.proposal.terms.engine_version));
}

Dossier gather(const state::View& state, const Proposal& proposal) {
  const Terms active = read_active_version(state).terms;
  const Terms& proposed = proposal.terms;
  return {proposal,
          active,
          read_text(state, active.rules),
          read_text(state, active.corpus),
          read_text(state, proposed.rules),
          proposed.corpus != active.corpus ? read_text(state, proposed.corpus) : ""};
}

std::optional<Finding> examine(const Network& network, const Dossier& dossier,
                               const std::function<bool()>& is_cancelled) {
  Result<Finding> finding = run_examination(network, dossier, is_cancelled);
  if (finding) return *std::move(finding);
  const Error& cause = finding.error();
  if (cause.code == ErrorCode::kTimedOut) return std::nullopt;
  return Finding{
      cause.code == ErrorCode::kUnavailable ? Finding::Kind::kUnsupported : Finding::Kind::kInvalid,
      fit_cause(cause.message)};
}

}  // namespace arbiter::ledger
