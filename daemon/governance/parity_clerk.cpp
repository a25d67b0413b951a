#include "daemon/governance/parity_clerk.h"

#include <algorithm>

#include "daemon/governance/act_sender.h"
#include "daemon/log/log.h"
#include "engine/ledger/examination.h"
#include "engine/ledger/proposal_acts.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

using ledger::ProposalRecord;
using ledger::ProposalStatus;

constexpr int64_t kLookEveryMs = 25;
constexpr int64_t kRetryAfterMs = 1000;
/// How many cases run between two looks at whether the proposal is still open.
constexpr uint64_t kCasesPerLook = 4096;

}  // namespace

ParityClerk::ParityClerk(const storage::History& history, RoundLoop& rounds,
                         const crypto::SigningKey& key)
    : history_(history), rounds_(rounds), key_(key) {
  // It keeps its priority: starved by load, it would let proposals expire.
  thread_.post([this] { tick(); });
}

void ParityClerk::stop() {
  is_stopping_ = true;
  thread_.join();
}

void ParityClerk::tick() {
  if (is_stopping_) return;
  thread_.set_timer(kLookEveryMs, [this] { tick(); });
  if (host::steady_time_ms() < retry_ms_) return;
  const Status attended = storage::guarded([&] {
    attend_to_proposals();
    return Status();
  });
  if (attended) return;
  retry_ms_ = host::steady_time_ms() + kRetryAfterMs;
  if (std::exchange(last_warning_, attended.error().message) != last_warning_)
    log_error("cannot attend to proposals: " + last_warning_);
}

void ParityClerk::attend_to_proposals() {
  const uint64_t revision = ledger::read_proposal_counts(history_.read().state).revision;
  if (revision == finished_revision_) return;
  const std::vector<ProposalRecord> open = ledger::read_open_proposals(history_.read().state);
  const bool is_arbiter =
      set_of(ledger::read_roster(history_.read().state).arbiters).contains(key_.public_key());
  log_endings(open);

  bool is_finished = true;
  for (const ProposalRecord& record : open) {
    Case& work = cases_[record.id];
    if (is_stopping_ || record.status == ProposalStatus::kUploading) continue;
    if (is_arbiter && owes_report(history_.network(), record, key_.public_key())) {
      const Status reported = report_on(record, work);
      // The others may have settled it meanwhile.
      if (reported || is_stopping_ || !is_open(record.id)) continue;
      is_finished = false;
      if (std::exchange(last_warning_, reported.error().message) != last_warning_)
        log_warning(fmt::format("cannot report on proposal {} yet: {}", record.id, last_warning_));
    } else if (!work.finding && !std::exchange(work.is_compiled, true)) {
      compile(record);
    }
  }
  if (is_finished) {
    finished_revision_ = revision;
  } else {
    retry_ms_ = host::steady_time_ms() + kRetryAfterMs;
  }
}

void ParityClerk::log_endings(const std::vector<ProposalRecord>& open) {
  std::erase_if(cases_, [&](const auto& listed) {
    const uint64_t id = listed.first;
    const auto is_it = [id](const ProposalRecord& record) { return record.id == id; };
    if (std::any_of(open.begin(), open.end(), is_it)) return false;
    if (const auto ended = ledger::read_proposal(history_.read().state, id)) {
      log_info(fmt::format("proposal {} ended as {} in round {}{}{}", id, name_of(ended->status),
                           ended->closed_round, ended->cause.empty() ? "" : ": ", ended->cause));
    }
    return true;
  });
}

Status ParityClerk::report_on(const ProposalRecord& record, Case& work) {
  if (!work.finding) {
    std::optional<ledger::Dossier> dossier;
    {
      const storage::History::Pinned state(history_);
      // Its texts go when it ends.
      if (!ledger::read_proposal(state, record.id)->is_open()) return {};
      dossier = gather(state, record.proposal);
    }
    log_info(fmt::format("examining proposal {}", record.id));
    uint64_t cases = 0;
    work.finding = examine(history_.network(), *dossier, [&] {
      return is_stopping_ || (++cases % kCasesPerLook == 0 && !is_open(record.id));
    });
    if (!work.finding) return {};
    log_info(fmt::format("examined proposal {}: {}", record.id, work.finding->summary()));
  }
  return send_acts(rounds_,
                   {parity_request(key_, history_.network().network_id, record.proposal.digest(),
                                   *work.finding)},
                   is_stopping_);
}

void ParityClerk::compile(const ProposalRecord& record) {
  const ledger::Terms& terms = record.proposal.terms;
  std::string source;
  {
    const storage::History::Pinned state(history_);
    if (!ledger::read_proposal(state, record.id)->is_open()) return;
    source = read_text(state, terms.rules);
  }
  const auto loaded = load_rules(history_.network(), terms, std::string_view(source));
  // Rules that do not load are the arbiters' to report.
  if (!loaded && loaded.error().code == ErrorCode::kUnavailable)
    log_warning(fmt::format("proposal {}: {}", record.id, loaded.error().message));
}

bool ParityClerk::is_open(uint64_t proposal_id) const {
  const std::vector<ledger::OpenProposal> agenda = ledger::read_agenda(history_.read().state);
  return std::any_of(agenda.begin(), agenda.end(),
                     [&](const ledger::OpenProposal& open) { return open.id == proposal_id; });
}

}  // namespace arbiter::daemon
