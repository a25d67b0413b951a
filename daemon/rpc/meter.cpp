#include "daemon/rpc/meter.h"

#include <grpc/grpc_security_constants.h>

#include "daemon/fairness/client_name.h"
#include "engine/ledger/request_ids.h"
#include "host/clock.h"
#include "storage/guarded.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kMeterTickMs = 20;
/// In place of the time of a send that has been cancelled.
constexpr int64_t kCancelled = INT64_MIN;

std::string_view property_of(const grpc::AuthContext& client, const char* name) {
  const std::vector<grpc::string_ref> values = client.FindPropertyValues(name);
  return values.empty() ? "" : std::string_view(values.front().data(), values.front().size());
}

Fate fate_of(const AnswerOrFailure& result) {
  if (!result) {
    if (result.error().is_unrecorded) return Fate::kDropped;
    return result.error().code == ErrorCode::kTimedOut ? Fate::kUnknown : Fate::kNoNewEntry;
  }
  if (result->repeated) return Fate::kNoNewEntry;
  return result->outcome.admitted() ? Fate::kAdmitted : Fate::kDenied;
}

}  // namespace

Meter::Meter(EventLoop& events, const Served& served)
    : fairness(served.limits, Fairness::random_secret()),
      events_(events),
      history_(served.history),
      rounds_(served.rounds),
      slow_reader_s_(served.limits.slow_reader_seconds),
      knows_certificates_(served.has_client_certificates) {}

std::string Meter::client_of(const grpc::ServerContext& context) const {
  if (!fairness.is_on()) return {};
  const auto proved = knows_certificates_ ? context.auth_context() : nullptr;
  if (!proved) return client_at_peer(context.peer());
  return client_with_certificate(property_of(*proved, GRPC_X509_SUBJECT_PROPERTY_NAME),
                                 property_of(*proved, GRPC_X509_PEM_CERT_PROPERTY_NAME));
}

Result<Fairness::Hold> Meter::take_place(std::string_view client, Limit limit) {
  if (const auto excess = fairness.check_share(client, limit)) return excess->reported();
  return fairness.hold(client, limit);
}

Result<Fairness::Hold> Meter::begin_read(std::string_view client, Limit limit, size_t size_bytes,
                                         std::optional<std::string_view> caller) {
  if (!fairness.is_on()) return Fairness::Hold();
  std::optional<Excess> excess = fairness.check_share(client, limit);
  if (!excess) excess = fairness.take_read(client, caller, size_bytes, host::steady_time_ms());
  if (excess) return excess->reported();
  return fairness.hold(client, limit);
}

bool Meter::is_recorded(const Demand& demand) const {
  if (demand.id.empty()) return false;
  using InMemory = storage::History::InMemory;
  const Result<bool> found = storage::guarded([&]() -> Result<bool> {
    try {
      const InMemory state(history_);
      const int64_t now_ms = std::max(host::wall_time_ms(), state.header().time_ms);
      return ledger::RequestIds::find(state, demand.caller, demand.id, now_ms).has_value();
    } catch (const InMemory::NotInMemory&) {
      return false;
    }
  });
  return found && *found;
}

std::optional<Excess> Meter::check(std::string_view client, const Demand& demand,
                                   bool is_http) const {
  if (!fairness.is_on()) return std::nullopt;
  auto excess = fairness.check_demand(client, demand, is_http, host::steady_time_ms());
  if (excess && is_recorded(demand)) excess.reset();
  return excess;
}

std::optional<Excess> Meter::check(std::string_view client, const Order& order) const {
  if (!fairness.is_on()) return std::nullopt;
  for (const Demand& demand : order.demands) {
    if (auto excess = check(client, demand, order.is_http)) return excess;
  }
  return check_client(client, order);
}

std::optional<Excess> Meter::check_client(std::string_view client, const Order& order) const {
  if (!fairness.is_on()) return std::nullopt;
  return fairness.check_client(client, order.demands, host::steady_time_ms());
}

Status Meter::submit(std::string_view client, Order& order) {
  Submission& submission = order.submission;
  if (!fairness.is_on()) return rounds_.submit(submission);
  const auto tab = std::make_shared<Fairness::Tab>();
  submission.settle = [this, tab](std::span<const AnswerOrFailure> results) {
    std::vector<Fate> fates(results.size());
    std::transform(results.begin(), results.end(), fates.begin(), fate_of);
    events_.post([this, tab, fates = std::move(fates)] {
      fairness.settle(*tab, fates, host::steady_time_ms());
    });
  };
  ARBITER_TRY(rounds_.submit(submission));
  *tab = fairness.open(client, order.demands, order.is_http, host::steady_time_ms());
  return {};
}

Status Meter::check_and_submit(std::string_view client, Order& order) {
  if (const std::optional<Excess> excess = check(client, order)) return excess->reported();
  return submit(client, order);
}

Meter::Send Meter::begin_send(grpc::ServerContext& context, const std::string& client) {
  tick_later();
  return sendings_.insert(sendings_.end(), {&context, &client, host::steady_time_ms()});
}

EventLoop::Handler Meter::timing_send(grpc::ServerContext& context, const std::string& client,
                                      EventLoop::Handler handler) {
  return [this, send = begin_send(context, client), handler = std::move(handler)](bool sent) {
    end_send(send);
    handler(sent);
  };
}

void Meter::call_soon(EventLoop::Task task) {
  soon_.push_back(std::move(task));
  tick_later();
}

void Meter::tick_later() {
  if (std::exchange(is_ticking_, true)) return;
  const gpr_timespec due =
      gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC), gpr_time_from_millis(kMeterTickMs, GPR_TIMESPAN));
  alarm_.Set(events_.queue(), due, EventLoop::on([this](bool) { tick(); }));
}

void Meter::tick() {
  is_ticking_ = false;
  const int64_t overdue_ms = host::steady_time_ms() - slow_reader_s_ * 1000;
  for (Sending& sending : sendings_) {
    if (sending.since_ms > overdue_ms) break;
    if (std::exchange(sending.since_ms, kCancelled) == kCancelled) continue;
    const std::string client =
        sending.client->empty() ? client_at_peer(sending.context->peer()) : *sending.client;
    Excess::of_rate(Limit::kSlowReader, "the client " + client, slow_reader_s_, 0).report();
    sending.context->TryCancel();
  }
  for (const EventLoop::Task& task : std::exchange(soon_, {})) task();
  if (!sendings_.empty()) tick_later();
}

}  // namespace arbiter::daemon
