#include "daemon/peers/link.h"

namespace arbiter::daemon {
namespace {

constexpr auto kHandshakeTime = std::chrono::seconds(5);
constexpr auto kMaxSilence = std::chrono::seconds(10);
constexpr auto kSpareKeepalive = std::chrono::seconds(1);

}  // namespace

void Link::dial(const host::Address& address,
                const std::shared_ptr<grpc::ChannelCredentials>& credentials, EventLoop& events) {
  call_ = LinkCall::dial(address, credentials, events, then(&Link::send_hello));
}

void Link::answer(std::shared_ptr<LinkCall> call) {
  call_ = std::move(call);
  await_hello();
}

EventLoop::Handler Link::then(Step step) {
  return [self = shared_from_this(), step](bool ok) {
    if (self->closed_ || self->failed_) return;
    ok ? (*self.*step)() : self->fail();
  };
}

void Link::send_hello() {
  call_->write(handshake_.hello(), then(is_accepted() ? &Link::await_proof : &Link::await_hello));
}

void Link::await_hello() {
  call_->read(incoming_, then(&Link::take_hello));
}

void Link::take_hello() {
  Status taken = handshake_.take_hello(std::exchange(incoming_, {}));
  if (taken) taken = owner_.on_hello(*this);
  if (!taken) return refuse(taken.error());
  if (is_accepted()) return send_hello();
  call_->write(handshake_.proof(), then(&Link::await_proof));
}

void Link::await_proof() {
  call_->read(incoming_, then(&Link::take_proof));
}

void Link::take_proof() {
  Status taken = handshake_.check_proof(std::exchange(incoming_, {}));
  if (taken) taken = owner_.admit(*this);
  if (!taken) return refuse(taken.error());
  proved_ = true;
  owner_.on_proved(*this);
  if (!is_accepted()) return begin_messages();
  call_->write(handshake_.proof(), then(&Link::begin_messages));
}

void Link::begin_messages() {
  carrying_ = true;
  advance();
}

void Link::advance() {
  if (!carrying_ || failed_ || closed_) return;
  // A link to another fork is read only to learn of its end.
  if (!reading_ && (!is_of_our_fork() || mailboxes_.has_room_from(theirs().key))) {
    reading_ = true;
    waiting_since_ = Clock::now();
    call_->read(incoming_, then(&Link::take_messages));
  }
  if (writing_ || !is_of_our_fork()) return;
  if (spare_) {
    if (Clock::now() - written_at_ >= kSpareKeepalive) send_messages({});
  } else if (std::optional<std::string> messages = mailboxes_.take_frame_for(theirs().key)) {
    send_messages(*std::move(messages));
  }
}

void Link::take_messages() {
  reading_ = false;
  v1::LinkFrame frame = std::exchange(incoming_, {});
  if (!is_of_our_fork()) return close("it sent messages from another fork");
  if (!frame.has_messages()) return close("a frame after the handshake is not of messages");
  const bool is_keepalive = frame.messages().empty();
  const Status put = mailboxes_.put_frame_from(theirs().key, std::move(*frame.mutable_messages()));
  if (!put) return close(put.error().message);
  if (!is_keepalive) owner_.on_messages();
  advance();
}

void Link::send_messages(std::string messages) {
  writing_ = true;
  written_at_ = Clock::now();
  v1::LinkFrame frame;
  frame.set_messages(std::move(messages));
  call_->write(frame, then(&Link::end_write));
}

void Link::end_write() {
  writing_ = false;
  advance();
}

void Link::check_time() {
  const Clock::duration waited = Clock::now() - waiting_since_;
  if (!carrying_ && waited >= kHandshakeTime) {
    return close(fmt::format("no handshake within {} s", kHandshakeTime.count()));
  }
  if (reading_ && waited >= kMaxSilence) {
    return close(fmt::format("silent for {} s", kMaxSilence.count()));
  }
  if (spare_) advance();
}

void Link::refuse(const Error& cause) {
  call_->refuse(cause, [self = shared_from_this(), cause](bool) { self->close(cause.message); });
}

void Link::fail() {
  // gRPC holds back a call's status until its frames are read, which a full mailbox prevents.
  if (carrying_ && !reading_) return close("the connection broke");
  failed_ = true;
  call_->explain_failure(
      [self = shared_from_this()](const std::string& cause) { self->close(cause); });
}

void Link::close(const std::string& cause) {
  if (std::exchange(closed_, true)) return;
  const std::shared_ptr<Link> self = shared_from_this();
  call_->cancel();
  owner_.on_closed(*self, cause);
}

}  // namespace arbiter::daemon
