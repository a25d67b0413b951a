#include "daemon/governance/act_sender.h"

#include <chrono>
#include <future>

#include "host/clock.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kOwnActTimeoutMs = 30'000;

}  // namespace

Status send_acts(RoundLoop& rounds, const std::vector<ledger::Request>& acts,
                 const std::atomic<bool>& is_stopping) {
  const auto answered = std::make_shared<std::promise<Status>>();
  std::future<Status> outcome = answered->get_future();
  Submission submission{.with_receipts = false,
                        .deadline_ms = host::steady_time_ms() + kOwnActTimeoutMs,
                        .reply = [answered](const std::vector<AnswerOrFailure>& results) {
                          for (const AnswerOrFailure& result : results) {
                            if (!result) return answered->set_value(result.error());
                          }
                          answered->set_value({});
                        }};
  for (const ledger::Request& act : acts) submission.items.push_back({encode_item(act)});
  ARBITER_TRY(rounds.submit(submission));
  while (outcome.wait_for(std::chrono::milliseconds(kTickMs)) != std::future_status::ready) {
    if (is_stopping) return error(ErrorCode::kUnavailable, "the arbiter is stopping");
  }
  return outcome.get();
}

}  // namespace arbiter::daemon
