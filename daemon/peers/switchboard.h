#pragma once

#include <map>
#include <vector>

#include "daemon/peers/link.h"
#include "daemon/peers/peer_network.h"

namespace arbiter::daemon {

/// Decides which links there are: it dials, accepts, and keeps to the limits. It lives on the event
/// loop, and must outlive the loop's last event.
class Switchboard final : private Link::Owner {
 public:
  struct Reports {
    std::function<void()> on_messages;
    std::function<void(std::vector<PeerLink>)> on_links;
  };

  Switchboard(v1::Peering::AsyncService& service, EventLoop& events, Mailboxes& mailboxes,
              PeerNetwork::Settings settings, Reports reports);

  /// The server must be running.
  void start();
  void stop();

  void set_arbiters(std::vector<crypto::PublicKey> keys);
  /// The peer's mailbox has something to send, or room again.
  void attend(const crypto::PublicKey& peer);

 private:
  using Links = std::vector<std::shared_ptr<Link>>;

  /// A configured address.
  struct Dial {
    host::Address address;
    const Link* link = nullptr;
    std::optional<LinkEnd> proved;  ///< The last to answer there.
    std::string detail = "not reached yet";
    bool is_ourselves = false;
    Link::Clock::time_point dialed_at;
    Link::Clock::time_point due_at;
    Link::Clock::duration backoff{};
  };

  Status on_hello(Link& link) override;
  Status admit(Link& link) override;
  void on_proved(Link& link) override;
  void on_messages() override { reports_.on_messages(); }
  void on_closed(Link& link, const std::string& cause) override;

  void listen();
  void tick();
  std::shared_ptr<Link> add_link(LinkRole role);

  Status make_room_for(const crypto::PublicKey& key);
  void trim_strangers();
  bool is_stranger(const crypto::PublicKey& key) const;
  Links accepted_strangers() const;

  void connect(Link& link);
  void disconnect(Link& link, const std::string& cause);
  Dial* dial_of(const Link& link);
  void note(Dial& dial, const std::string& detail);
  void report_links() const;

  v1::Peering::AsyncService& service_;
  EventLoop& events_;
  Mailboxes& mailboxes_;
  const PeerNetwork::Settings settings_;
  const Reports reports_;

  std::vector<crypto::PublicKey> arbiters_;
  std::vector<Dial> dials_;
  Links links_;                                   ///< All that are not closed, oldest first.
  std::map<crypto::PublicKey, Links> connected_;  ///< Each peer's last link is the one we send on.
  grpc::Alarm ticker_;
  bool stopped_ = false;
};

}  // namespace arbiter::daemon
