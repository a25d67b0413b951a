#include "daemon/peers/mailboxes.h"

#include "daemon/log/log.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMaxOutgoingBytes = size_t{8} << 20;
constexpr size_t kIncomingWindowBytes = size_t{4} << 20;
constexpr size_t kSizePrefixBytes = 8;
constexpr size_t kMaxFrameBytes = kSizePrefixBytes + kMaxPeerMessageBytes;
// Messages share a frame up to this size.
constexpr size_t kSharedFrameBytes = size_t{256} << 10;
// What it costs to hold a frame, so that tiny ones fill a mailbox too.
constexpr size_t kFrameOverheadBytes = 64;

Status check_frame(std::string_view frame) {
  if (frame.size() > kMaxFrameBytes) {
    return invalid("a frame has {} bytes, and the limit is {}", frame.size(), kMaxFrameBytes);
  }
  while (frame.size() >= kSizePrefixBytes) {
    const uint64_t size = codec::from_big_endian(frame);
    if (size > frame.size() - kSizePrefixBytes) break;
    frame.remove_prefix(kSizePrefixBytes + size);
  }
  if (!frame.empty()) return invalid("a frame ends inside a message");
  return {};
}

}  // namespace

void Mailboxes::Frames::push_message(std::string_view message) {
  const size_t packed_bytes = kSizePrefixBytes + message.size();
  if (empty() || frames_.back().size() + packed_bytes > kSharedFrameBytes) push_frame({});
  frames_.back().append(codec::to_big_endian(message.size())).append(message);
  size_bytes_ += packed_bytes;
}

std::string Mailboxes::Frames::pop_frame() {
  std::string frame = std::move(frames_.front());
  frames_.pop_front();
  size_bytes_ -= kFrameOverheadBytes + frame.size();
  popped_bytes_ = 0;
  return frame;
}

void Mailboxes::Frames::push_frame(std::string frame) {
  size_bytes_ += kFrameOverheadBytes + frame.size();
  frames_.push_back(std::move(frame));
}

std::string Mailboxes::Frames::pop_message() {
  const std::string_view rest = std::string_view(frames_.front()).substr(popped_bytes_);
  std::string message(rest.substr(kSizePrefixBytes, codec::from_big_endian(rest)));
  popped_bytes_ += kSizePrefixBytes + message.size();
  if (popped_bytes_ == frames_.front().size()) pop_frame();
  return message;
}

void Mailboxes::send(const crypto::PublicKey& to, const std::string& bytes) {
  if (bytes.size() > kMaxPeerMessageBytes) {
    return log_error(fmt::format("a message of {} bytes for peer {} is dropped: the limit is {}",
                                 bytes.size(), to.hex(), kMaxPeerMessageBytes));
  }
  std::unique_lock lock(mutex_);
  const auto found = mailboxes_.find(to);
  if (found == mailboxes_.end()) return;
  Frames& outgoing = found->second.outgoing;
  if (outgoing.size_bytes() + bytes.size() > kMaxOutgoingBytes) return;
  const bool was_empty = outgoing.empty();
  outgoing.push_message(bytes);
  lock.unlock();
  if (was_empty) attend_(to);
}

std::optional<PeerMessage> Mailboxes::next() {
  std::unique_lock lock(mutex_);
  if (turns_.empty()) return std::nullopt;
  const crypto::PublicKey sender = turns_.front();
  turns_.pop_front();
  Frames& incoming = mailboxes_.at(sender).incoming;
  const bool was_full = incoming.size_bytes() >= kIncomingWindowBytes;
  PeerMessage message{sender, incoming.pop_message()};
  if (!incoming.empty()) turns_.push_back(sender);
  const bool made_room = was_full && incoming.size_bytes() < kIncomingWindowBytes;
  lock.unlock();
  if (made_room) attend_(sender);
  return message;
}

void Mailboxes::open(const crypto::PublicKey& peer) {
  const std::lock_guard lock(mutex_);
  mailboxes_.try_emplace(peer);
}

void Mailboxes::close(const crypto::PublicKey& peer) {
  const std::lock_guard lock(mutex_);
  mailboxes_.erase(peer);
  std::erase(turns_, peer);
}

std::optional<std::string> Mailboxes::take_frame_for(const crypto::PublicKey& peer) {
  const std::lock_guard lock(mutex_);
  Frames& outgoing = mailboxes_.at(peer).outgoing;
  if (outgoing.empty()) return std::nullopt;
  return outgoing.pop_frame();
}

bool Mailboxes::has_room_from(const crypto::PublicKey& peer) const {
  const std::lock_guard lock(mutex_);
  return mailboxes_.at(peer).incoming.size_bytes() < kIncomingWindowBytes;
}

Status Mailboxes::put_frame_from(const crypto::PublicKey& peer, std::string frame) {
  ARBITER_TRY(check_frame(frame));
  if (frame.empty()) return {};
  // A frame that repeats its field is parsed into the buffer of the longest value.
  if (frame.capacity() > 2 * frame.size()) frame.shrink_to_fit();
  const std::lock_guard lock(mutex_);
  Frames& incoming = mailboxes_.at(peer).incoming;
  if (incoming.empty()) turns_.push_back(peer);
  incoming.push_frame(std::move(frame));
  return {};
}

}  // namespace arbiter::daemon
