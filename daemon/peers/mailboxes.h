#pragma once

#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "daemon/replica/peers.h"
#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

/// The messages that wait for each connected peer, and those from it. They are kept packed, as
/// `LinkFrame.messages` has them. Thread-safe.
class Mailboxes {
 public:
  /// `attend` is called, with no lock held, when `send` or `next` has made work for a peer's links.
  explicit Mailboxes(std::function<void(const crypto::PublicKey&)> attend)
      : attend_(std::move(attend)) {}

  // As in `Peers`.
  void send(const crypto::PublicKey& to, const std::string& bytes);
  std::optional<PeerMessage> next();

  void open(const crypto::PublicKey& peer);
  /// Drops what waits both ways, or a stranger could leave a full mailbox under each new key.
  void close(const crypto::PublicKey& peer);

  // These need an open mailbox.
  std::optional<std::string> take_frame_for(const crypto::PublicKey& peer);
  bool has_room_from(const crypto::PublicKey& peer) const;
  /// Takes nothing of a frame that is malformed or too large.
  Status put_frame_from(const crypto::PublicKey& peer, std::string frame);

 private:
  class Frames {
   public:
    bool empty() const { return frames_.empty(); }
    size_t size_bytes() const { return size_bytes_; }

    void push_message(std::string_view message);
    std::string pop_frame();

    void push_frame(std::string frame);
    std::string pop_message();

   private:
    std::deque<std::string> frames_;
    size_t size_bytes_ = 0;
    size_t popped_bytes_ = 0;  ///< Of the first frame.
  };

  struct Mailbox {
    Frames outgoing;
    Frames incoming;
  };

  std::function<void(const crypto::PublicKey&)> attend_;
  mutable std::mutex mutex_;
  std::map<crypto::PublicKey, Mailbox> mailboxes_;
  std::deque<crypto::PublicKey> turns_;  ///< Each peer that has something incoming, once.
};

}  // namespace arbiter::daemon
