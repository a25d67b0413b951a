#include "daemon/rpc/health.h"

#include <optional>

namespace arbiter::daemon {

using grpc::health::v1::HealthCheckRequest;

class Health::Watcher : public std::enable_shared_from_this<Watcher> {
 public:
  explicit Watcher(Health& health) : health_(health) {}

  static void await(Health& health) {
    const auto self = std::make_shared<Watcher>(health);
    void* gone = EventLoop::on([self](bool) { self->end(grpc::Status::CANCELLED); });
    self->context_.AsyncNotifyWhenDone(gone);
    grpc::ServerCompletionQueue* queue = health.events_.queue();
    health.service_.RequestWatch(&self->context_, &self->request_, &self->writer_, queue, queue,
                                 EventLoop::on([self, gone](bool arrived) {
                                   arrived ? self->start() : EventLoop::discard(gone);
                                 }));
  }

  void advance() {
    if (busy_) return;
    const auto self = shared_from_this();
    const Response::ServingStatus status = health_.status_of(request_.service());
    if (!ending_ && status != sent_.status()) {
      busy_ = true;
      sent_.set_status(status);
      writer_.Write(sent_, EventLoop::on([self](bool sent) {
                      self->busy_ = false;
                      sent ? self->advance() : self->end(grpc::Status::CANCELLED);
                    }));
    } else if (ending_ || health_.is_shut_down_) {
      busy_ = true;
      writer_.Finish(ending_.value_or(grpc::Status::OK),
                     EventLoop::on([self](bool) { self->health_.watchers_.erase(self); }));
    }
  }

 private:
  void start() {
    await(health_);
    busy_ = false;
    if (health_.watchers_.size() >= kMaxHealthWatchers)
      return end({grpc::RESOURCE_EXHAUSTED,
                  std::to_string(kMaxHealthWatchers) +
                      " are watching this arbiter's health, which is the limit"});
    health_.watchers_.insert(shared_from_this());
    advance();
  }

  void end(const grpc::Status& status) {
    if (!ending_) ending_ = status;
    advance();
  }

  Health& health_;
  grpc::ServerContext context_;
  HealthCheckRequest request_;
  grpc::ServerAsyncWriter<Response> writer_{&context_};
  Response sent_;
  bool busy_ = true;  ///< Not yet started, writing or finished.
  std::optional<grpc::Status> ending_;
};

void Health::serve() {
  await_check();
  Watcher::await(*this);
}

void Health::set_serving(bool is_serving) {
  is_serving_ = is_serving && !is_shut_down_;
  for (const std::shared_ptr<Watcher>& watcher : watchers_) watcher->advance();
}

void Health::shut_down() {
  is_shut_down_ = true;
  set_serving(false);
}

void Health::await_check() {
  struct Exchange {
    grpc::ServerContext context;
    HealthCheckRequest request;
    grpc::ServerAsyncResponseWriter<Response> writer{&context};
  };
  const auto call = std::make_shared<Exchange>();
  void* arrival = EventLoop::on([this, call](bool arrived) {
    if (!arrived) return;
    await_check();
    Response response;
    response.set_status(status_of(call->request.service()));
    void* sent = EventLoop::on([call](bool) {});
    response.status() == Response::SERVICE_UNKNOWN
        ? call->writer.FinishWithError({grpc::NOT_FOUND, "there is no such service"}, sent)
        : call->writer.Finish(response, grpc::Status::OK, sent);
  });
  service_.RequestCheck(&call->context, &call->request, &call->writer, events_.queue(),
                        events_.queue(), arrival);
}

Health::Response::ServingStatus Health::status_of(const std::string& name) const {
  if (!name.empty() && name != known_) return Response::SERVICE_UNKNOWN;
  return is_serving_ ? Response::SERVING : Response::NOT_SERVING;
}

}  // namespace arbiter::daemon
