#include "daemon/folds/fold_service.h"

#include <algorithm>

#include "daemon/folds/fold_reads.h"
#include "daemon/log/log.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"
#include "host/priority.h"
#include "host/random.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kClerkTickMs = 25;
/// A fold without a VM may rest for a while, though the ledger has stopped growing.
constexpr int64_t kIdleWakeMs = 5000;
constexpr int64_t kActTimeoutMs = 30'000;

Error stopping() {
  return {ErrorCode::kUnavailable, "the arbiter is stopping"};
}

}  // namespace

FoldService::FoldService(storage::Database& database, const storage::History& history,
                         RoundLoop& rounds, const crypto::SigningKey& key)
    : database_(database),
      history_(history),
      rounds_(rounds),
      key_(key),
      runner_(database, host::random_number(), host::steady_time_ms),
      clerk_(clerk_ports(), key) {
  runner_thread_.post(host::lower_thread_priority);
  clerk_thread_.post([this] { tick(); });
}

void FoldService::stop() {
  {
    const std::lock_guard lock(callers_mutex_);
    is_stopping_ = true;
  }
  // The clerk first, as it gives the runner jobs. Its timer is not set again.
  clerk_thread_.join();
  runner_thread_.post([this] {
    if (const Status saved = runner_.stop(stopping()); !saved) log_error(saved.error().message);
  });
  runner_thread_.join();
}

Result<std::vector<FoldStatus>> FoldService::list() const {
  return storage::guarded([&]() -> Result<std::vector<FoldStatus>> {
    const Status can_fold = check_can_fold(history_);
    std::vector<FoldStatus> folds;
    for (const ledger::FoldRecord& fold : list_folds(history_)) {
      folds.push_back({fold, can_fold ? runner_.progress(fold.index)
                                      : FoldProgress{.halted = can_fold.error().message}});
    }
    return folds;
  });
}

Result<FoldJob> FoldService::job_for(const std::string& name, uint64_t start,
                                     std::optional<uint64_t> end, int64_t deadline_ms) const {
  ARBITER_ASSIGN(ledger::FoldRecord fold,
                 storage::guarded([&] { return find_fold(history_, name); }));
  ARBITER_TRY(check_can_fold(history_));
  // There is one at least: the registration.
  const uint64_t last = certified_entries(history_) - 1;
  if (const uint64_t index = std::max(start, end.value_or(0)); index > last) {
    return error(ErrorCode::kNotFound, "there is no entry {}: the last certified one is {}", index,
                 last);
  }
  if (end && start > *end)
    return invalid("the window starts at {}, after its end, {}", start, *end);
  return FoldJob{std::move(fold), start, end.value_or(last), deadline_ms};
}

void FoldService::run_for_caller(FoldJob job, Reply<FoldJob::Done> reply) {
  const std::lock_guard lock(callers_mutex_);
  if (is_stopping_) return reply(stopping());
  if (waits_ >= kMaxFoldWaits) {
    return reply(error(ErrorCode::kExhausted,
                       "{} callers wait for folds, which is the limit; try again later",
                       kMaxFoldWaits));
  }
  ++waits_;
  job.done = [this, reply = std::move(reply)](Result<FoldJob::Done, Setback> run) {
    --waits_;
    run ? reply(*std::move(run)) : reply(run.error().error);
  };
  add_job(std::move(job));
}

void FoldService::prove(const std::string& name, uint64_t start, std::optional<uint64_t> end,
                        int64_t deadline_ms, Reply<ledger::FoldProof> reply) {
  Result<FoldJob> job = job_for(name, start, end, deadline_ms);
  if (!job) return reply(job.error());
  job->counts_as_proved = [](const ledger::FoldProof&, std::optional<uint64_t>) { return true; };
  run_for_caller(*std::move(job), [this, reply = std::move(reply)](Result<FoldJob::Done> done) {
    if (!done) return reply(done.error());
    done->proof.sign(key_, history_.network().network_id);
    reply(std::move(done->proof));
  });
}

void FoldService::state(const std::string& name, std::optional<uint64_t> end, int64_t deadline_ms,
                        Reply<FoldState> reply) {
  if (!end) return reply(storage::guarded([&] { return last_proved_state(name); }));
  Result<FoldJob> job = job_for(name, *end, end, deadline_ms);
  if (!job) return reply(job.error());
  run_for_caller(*std::move(job), [reply = std::move(reply)](Result<FoldJob::Done> done) {
    if (!done) return reply(done.error());
    reply(FoldState{done->proof.ledger_end, std::move(done->state_json)});
  });
}

Result<FoldState> FoldService::last_proved_state(const std::string& name) const {
  ARBITER_ASSIGN(const ledger::FoldRecord fold, find_fold(history_, name));
  ARBITER_TRY(check_can_fold(history_));
  const std::unique_ptr<const storage::Tables> tables = database_.freeze();
  const std::optional<uint64_t> proved = list_checkpoints(*tables, fold.index).proved;
  if (!proved) {
    return error(ErrorCode::kNotFound,
                 "this arbiter has not proved or verified {} yet; prove it first",
                 diagnostics::quote(name));
  }
  return FoldState{*proved - 1, load_checkpoint(*tables, fold.index, *proved).state_json};
}

void FoldService::add_job(FoldJob job) {
  runner_thread_.post([this, job = std::move(job)]() mutable {
    runner_.add(std::move(job));
    run_folds();
  });
}

void FoldService::run_folds() {
  if (std::exchange(has_slice_posted_, true)) return;
  runner_thread_.post([this] {
    has_slice_posted_ = false;
    if (!is_stopping_ && runner_.work(certified_entries(history_))) run_folds();
  });
}

VerdictClerk::Ports FoldService::clerk_ports() {
  return {.history = history_,
          .run = [this](FoldJob job) { add_job(std::move(job)); },
          .send = [this](const std::vector<ledger::Request>& acts,
                         const std::function<void(bool)>& done) { send_acts(acts, done); },
          .post =
              [this](std::function<void()> task) {
                clerk_thread_.post([this, task = std::move(task)] {
                  task();
                  tick();
                });
              },
          .warn = log_warning};
}

void FoldService::send_acts(const std::vector<ledger::Request>& acts,
                            const std::function<void(bool)>& done) {
  Submission submission{.with_receipts = false,
                        .deadline_ms = host::steady_time_ms() + kActTimeoutMs,
                        .reply = [done](const std::vector<AnswerOrFailure>& results) {
                          done(std::all_of(results.begin(), results.end(),
                                           [](const auto& one) { return static_cast<bool>(one); }));
                        }};
  for (const ledger::Request& act : acts) submission.items.push_back({encode_item(act)});
  if (!rounds_.submit(submission)) done(false);
}

void FoldService::tick() {
  if (is_stopping_) return;
  clerk_thread_.set_timer(kClerkTickMs, [this] { tick(); });
  const Status ticked = storage::guarded([&] {
    const Now now = current_time();
    wake_runner_if_due(now);
    clerk_.tick(now);
    return Status();
  });
  if (!ticked && std::exchange(last_warning_, ticked.error().message) != last_warning_)
    log_error("cannot attend to folds: " + last_warning_);
}

void FoldService::wake_runner_if_due(Now now) {
  const uint64_t entries = certified_entries(history_);
  if (entries == seen_entries_ && now.steady_ms - woke_runner_ms_ < kIdleWakeMs) return;
  if (!check_can_fold(history_)) return;
  seen_entries_ = entries;
  woke_runner_ms_ = now.steady_ms;
  const uint64_t registered = ledger::read_fold_counts(history_.read().state).folds;
  if (registered == 0) return;
  std::vector<ledger::FoldRecord> folds;
  if (registered > followed_folds_) {
    folds = list_folds(history_);
    followed_folds_ = folds.size();
  }
  runner_thread_.post([this, folds = std::move(folds)] {
    for (const ledger::FoldRecord& fold : folds) runner_.follow(fold);
    run_folds();
  });
}

}  // namespace arbiter::daemon
