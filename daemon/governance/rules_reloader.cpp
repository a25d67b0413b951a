#include "daemon/governance/rules_reloader.h"

#include <chrono>
#include <thread>

#include "daemon/governance/act_sender.h"
#include "daemon/log/log.h"
#include "engine/ledger/proposal_acts.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kWatchEveryMs = 50;
/// Longer than an editor leaves a file missing or empty while it saves.
constexpr int64_t kSettleMs = 250;
constexpr int64_t kEndingTimeoutMs = 60'000;
constexpr int64_t kEndingPollMs = 5;
/// A change that was under way before can take the place of ours.
constexpr int kReloadAttempts = 3;
constexpr std::string_view kReloadNote = "the rules file of arbiterd --dev was edited";

}  // namespace

RulesReloader::RulesReloader(const storage::History& history, RoundLoop& rounds,
                             const crypto::SigningKey& key, std::filesystem::path path)
    : history_(history),
      rounds_(rounds),
      key_(key),
      path_(std::move(path)),
      watch_(path_, kSettleMs) {}

void RulesReloader::start(const std::string& source) {
  std::error_code ignored;
  // A pipe can be read only once.
  const bool is_file = path_ != "-" && std::filesystem::is_regular_file(path_, ignored);
  if (!is_file || !host::is_being_written(path_)) take(taken_at_start_.emplace(source));
  if (is_file) thread_.post([this] { tick(); });
}

void RulesReloader::stop() {
  is_stopping_ = true;
  thread_.join();
}

void RulesReloader::tick() {
  if (is_stopping_) return;
  thread_.set_timer(kWatchEveryMs, [this] { tick(); });
  const host::FileWatch::Change change = watch_.poll(host::steady_time_ms());
  if (change == host::FileWatch::Change::kSettled) reload();
  if (change == host::FileWatch::Change::kUnfinished)
    keep_old_rules(invalid("a program still has it open for writing"));
}

void RulesReloader::reload() {
  std::error_code ignored;
  const Result<std::string> source = std::filesystem::is_other(path_, ignored)
                                         ? invalid("it is no longer a plain file")
                                         : host::read_rules_source(path_);
  if (!watch_.is_unchanged()) return;
  const std::optional<std::string> taken = std::exchange(taken_at_start_, std::nullopt);
  if (!source) return keep_old_rules(source.error());
  if (*source != taken) take(*source);
}

void RulesReloader::take(const std::string& source) {
  const Status taken = storage::guarded([&] {
    for (int attempt = 1;; ++attempt) {
      const uint64_t base = ledger::read_active_version(history_.read().state).number;
      Status activated = activate(source);
      if (activated || attempt == kReloadAttempts ||
          ledger::read_active_version(history_.read().state).number == base) {
        return activated;
      }
    }
  });
  if (!taken && !is_stopping_) keep_old_rules(taken.error());
}

Status RulesReloader::activate(const std::string& source) {
  const ledger::Version active = ledger::read_active_version(history_.read().state);
  const std::string name = host::display_name(path_);
  ledger::Proposal proposal{.proposer = key_.public_key(),
                            .time_ms = host::wall_time_ms(),
                            .base = active.number,
                            .terms = active.terms,
                            .scope = "true",
                            .note = std::string(kReloadNote)};
  proposal.terms.rules = ledger::TextId::of(source);
  if (proposal.terms == active.terms) return {};
  ARBITER_ASSIGN(const host::RulesFile file,
                 host::load_rules_source(source, path_, active.terms.engine_version));
  if (file.ruleset->version() == active.rule_version) {
    log_info(fmt::format("{} has the rules of version {}, which is active", name, active.number));
    return {};
  }
  if (file.ruleset->rule_count() == 0) return invalid("it has no rules, as if it were cut short");
  log_warning_lines(file.warnings);

  ARBITER_TRY(withdraw_unfinished());
  const NetworkId& network_id = history_.network().network_id;
  ARBITER_TRY(send_acts(rounds_, {proposal_request(key_, network_id, proposal)}, is_stopping_));
  if (missing_parts(history_.read().state, proposal.terms.rules) > 0) {
    const Status sent = send_acts(rounds_, ledger::text_part_requests(source), is_stopping_);
    // A part may be there already.
    if (!sent && sent.error().code != ErrorCode::kConflict) return sent;
  }
  const Status approved = send_acts(
      rounds_, {motion_request(key_, network_id, proposal.digest(), ledger::Motion::kApprove)},
      is_stopping_);
  if (!approved && ledger::find_proposal(history_.read().state, proposal.digest())->is_open())
    return approved;

  ARBITER_ASSIGN(const ledger::ProposalRecord ended, await_ending(proposal.digest()));
  if (ended.status != ledger::ProposalStatus::kActivated) {
    return invalid("proposal {0} ended as {1}: {2}\n`arbiter proposal show {0}` says more",
                   ended.id, name_of(ended.status), ended.cause);
  }
  log_info(fmt::format("took {} as version {}, from round {}: {} rules, {}", name,
                       active.number + 1, ended.closed_round, file.ruleset->rule_count(),
                       file.ruleset->version().hex()));
  return {};
}

/// Those that a stop cut short would use up this arbiter's share of open proposals.
Status RulesReloader::withdraw_unfinished() {
  const auto open = ledger::read_open_proposals(history_.read().state);
  for (const ledger::ProposalRecord& record : open) {
    if (record.proposal.note != kReloadNote || record.status == ledger::ProposalStatus::kScheduled)
      continue;
    const Status withdrawn =
        send_acts(rounds_,
                  {motion_request(key_, history_.network().network_id, record.proposal.digest(),
                                  ledger::Motion::kWithdraw)},
                  is_stopping_);
    // It may have moved on meanwhile.
    if (!withdrawn && withdrawn.error().code == ErrorCode::kUnavailable) return withdrawn;
  }
  return {};
}

Result<ledger::ProposalRecord> RulesReloader::await_ending(const crypto::Hash& digest) const {
  const int64_t deadline_ms = host::steady_time_ms() + kEndingTimeoutMs;
  while (true) {
    ledger::ProposalRecord record = *ledger::find_proposal(history_.read().state, digest);
    if (!record.is_open()) return record;
    if (is_stopping_ || host::steady_time_ms() >= deadline_ms)
      return error(ErrorCode::kTimedOut, "proposal {} is still open", record.id);
    std::this_thread::sleep_for(std::chrono::milliseconds(kEndingPollMs));
  }
}

void RulesReloader::keep_old_rules(const Error& cause) const {
  log_warning_lines(fmt::format("{} is not taken, and the old rules stay:\n{}",
                                host::display_name(path_), cause.message));
}

}  // namespace arbiter::daemon
