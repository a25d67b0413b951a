#pragma once

#include <chrono>
#include <memory>

#include "daemon/peers/handshake.h"
#include "daemon/peers/link_call.h"
#include "daemon/peers/mailboxes.h"

namespace arbiter::daemon {

/// One stream to a peer: first the handshake, then frames to and from its mailbox. It lives on the
/// event loop, and starts no operation once closed.
class Link : public std::enable_shared_from_this<Link> {
 public:
  using Clock = std::chrono::steady_clock;

  /// Decides which links there are.
  class Owner {
   public:
    virtual ~Owner() = default;

    /// The other end has said who it is. An error ends the link, here and below.
    virtual Status on_hello(Link& link) = 0;
    /// It has proved that.
    virtual Status admit(Link& link) = 0;
    /// It is admitted. If it is of our fork, its mailbox must be open from here on.
    virtual void on_proved(Link& link) = 0;
    virtual void on_messages() = 0;
    /// Once, and last.
    virtual void on_closed(Link& link, const std::string& cause) = 0;
  };

  Link(Owner& owner, Mailboxes& mailboxes, const Handshake& handshake)
      : owner_(owner), mailboxes_(mailboxes), handshake_(handshake) {}

  // One of these starts it, as its role says.
  void dial(const host::Address& address,
            const std::shared_ptr<grpc::ChannelCredentials>& credentials, EventLoop& events);
  void answer(std::shared_ptr<LinkCall> call);

  const LinkEnd& ours() const { return handshake_.ours(); }
  const LinkEnd& theirs() const { return handshake_.theirs(); }
  bool is_accepted() const { return handshake_.role() == LinkRole::kListener; }
  bool is_proved() const { return proved_; }
  bool is_of_our_fork() const { return theirs().fork_id == ours().fork_id; }

  /// A spare link is read, but sends only enough to stay open.
  void set_spare(bool spare) { spare_ = spare; }
  /// Reads and writes as far as the mailbox allows.
  void advance();
  /// To be called several times a second.
  void check_time();
  void close(const std::string& cause);

 private:
  using Step = void (Link::*)();

  EventLoop::Handler then(Step step);
  void send_hello();
  void await_hello();
  void take_hello();
  void await_proof();
  void take_proof();
  void begin_messages();

  void take_messages();
  void send_messages(std::string messages);
  void end_write();

  void refuse(const Error& cause);
  void fail();

  Owner& owner_;
  Mailboxes& mailboxes_;
  Handshake handshake_;
  std::shared_ptr<LinkCall> call_;
  v1::LinkFrame incoming_;

  Clock::time_point waiting_since_ = Clock::now();  ///< For the handshake, and then for a frame.
  Clock::time_point written_at_ = Clock::now();
  bool proved_ = false;
  bool carrying_ = false;
  bool spare_ = false;
  bool reading_ = false;
  bool writing_ = false;
  bool failed_ = false;
  bool closed_ = false;
};

}  // namespace arbiter::daemon
