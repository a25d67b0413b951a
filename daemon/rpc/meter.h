#pragma once

#include <list>

#include <grpcpp/alarm.h>
#include <grpcpp/server_context.h>

#include "daemon/events/event_loop.h"
#include "daemon/fairness/fairness.h"
#include "daemon/rpc/intake.h"
#include "daemon/rpc/server.h"

namespace arbiter::daemon {

/// A submission, with a demand for each item.
struct Order {
  void add(Asked asked) {
    submission.items.push_back(std::move(asked.item));
    demands.push_back(std::move(asked.demand));
  }

  Submission submission;
  std::vector<Demand> demands;
  bool is_http = false;
};

/// Holds calls to their clients' and callers' limits. It belongs to the event loop's thread.
class Meter {
  struct Sending {
    grpc::ServerContext* context;
    const std::string* client;
    int64_t since_ms;
  };

 public:
  using Send = std::list<Sending>::iterator;

  Meter(EventLoop& events, const Served& served);

  /// Empty when there are no limits to hold it to.
  std::string client_of(const grpc::ServerContext& context) const;

  /// A place within the client's share, which the holder must `release`.
  Result<Fairness::Hold> take_place(std::string_view client, Limit limit);
  /// The same, and counts a read. `caller` is that of a dry run.
  Result<Fairness::Hold> begin_read(std::string_view client, Limit limit, size_t size_bytes = 0,
                                    std::optional<std::string_view> caller = std::nullopt);

  /// A retry of a request that was lately recorded passes.
  std::optional<Excess> check(std::string_view client, const Demand& demand, bool is_http) const;
  /// Each demand, and the client.
  std::optional<Excess> check(std::string_view client, const Order& order) const;
  /// The client alone, for an order whose demands have passed.
  std::optional<Excess> check_client(std::string_view client, const Order& order) const;
  /// As RoundLoop::submit, for an order that has passed its check.
  Status submit(std::string_view client, Order& order);
  Status check_and_submit(std::string_view client, Order& order);

  /// The call is cancelled unless `end_send` comes in time. Both arguments must live until then.
  Send begin_send(grpc::ServerContext& context, const std::string& client);
  void end_send(Send send) { sendings_.erase(send); }
  /// Both of those, around the write whose completion `handler` is.
  EventLoop::Handler timing_send(grpc::ServerContext& context, const std::string& client,
                                 EventLoop::Handler handler);

  /// Runs `task` within a few hundredths of a second.
  void call_soon(EventLoop::Task task);

  Fairness fairness;

 private:
  bool is_recorded(const Demand& demand) const;
  void tick_later();
  void tick();

  EventLoop& events_;
  const storage::History& history_;
  RoundLoop& rounds_;
  const int64_t slow_reader_s_;
  const bool knows_certificates_;
  std::list<Sending> sendings_;  ///< The oldest first.
  std::vector<EventLoop::Task> soon_;
  grpc::Alarm alarm_;
  bool is_ticking_ = false;
};

}  // namespace arbiter::daemon
