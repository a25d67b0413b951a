#include "daemon/peers/peer_network.h"

#include <future>
#include <thread>

#include <grpcpp/server_builder.h>

#include "daemon/peers/switchboard.h"

namespace arbiter::daemon {
namespace {

/// Carries each call over to the thread on which the links live.
class GrpcPeerNetwork final : public PeerNetwork {
 public:
  GrpcPeerNetwork(grpc::ServerBuilder& builder, EventLoop* shared)
      : events_(shared != nullptr ? *shared : own_events_.emplace(builder.AddCompletionQueue())) {
    builder.RegisterService(&service_);
    if (own_events_) thread_ = std::thread([this] { events_.run(); });
  }

  ~GrpcPeerNetwork() override {
    if (!own_events_) return;
    stop();
    events_.quit();
    thread_.join();
  }

  void start(Settings settings, std::function<void()> wake) override {
    run_and_wait([&] {
      ARBITER_INVARIANT(!switchboard_);
      if (stopped_) return;
      const auto keep_links = [this](std::vector<PeerLink> links) {
        const std::lock_guard lock(links_mutex_);
        links_.swap(links);
      };
      switchboard_.emplace(service_, events_, mailboxes_, std::move(settings),
                           Switchboard::Reports{std::move(wake), keep_links});
      switchboard_->set_arbiters(std::move(early_arbiters_));
      switchboard_->start();
    });
  }

  void stop() override {
    run_and_wait([this] {
      stopped_ = true;
      if (switchboard_) switchboard_->stop();
    });
  }

  void send(const crypto::PublicKey& to, const std::string& bytes) override {
    mailboxes_.send(to, bytes);
  }

  std::optional<PeerMessage> next() override { return mailboxes_.next(); }

  std::vector<PeerLink> links() const override {
    const std::lock_guard lock(links_mutex_);
    return links_;
  }

  void set_arbiters(std::vector<crypto::PublicKey> keys) override {
    events_.post([this, keys = std::move(keys)] {
      switchboard_ ? switchboard_->set_arbiters(keys) : void(early_arbiters_ = keys);
    });
  }

 private:
  void run_and_wait(const EventLoop::Task& task) {
    const auto packaged = std::make_shared<std::packaged_task<void()>>(task);
    std::future<void> done = packaged->get_future();
    events_.post([packaged] { (*packaged)(); });
    done.get();
  }

  v1::Peering::AsyncService service_;
  std::optional<EventLoop> own_events_;
  EventLoop& events_;
  Mailboxes mailboxes_{[this](const crypto::PublicKey& peer) {
    events_.post([this, peer] { switchboard_->attend(peer); });
  }};
  mutable std::mutex links_mutex_;
  std::vector<PeerLink> links_;

  // Only the event loop's thread touches these.
  std::optional<Switchboard> switchboard_;
  std::vector<crypto::PublicKey> early_arbiters_;  ///< Set before `start`.
  bool stopped_ = false;

  std::thread thread_;
};

}  // namespace

std::unique_ptr<PeerNetwork> PeerNetwork::add_to(grpc::ServerBuilder& builder, EventLoop* shared) {
  return std::make_unique<GrpcPeerNetwork>(builder, shared);
}

}  // namespace arbiter::daemon
