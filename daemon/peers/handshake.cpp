#include "daemon/peers/handshake.h"

#include "host/random.h"

namespace arbiter::daemon {
namespace {

constexpr uint32_t kLinkVersion = 1;

}  // namespace

Handshake::Handshake(LinkRole role, const ForkId& fork_id, const crypto::SigningKey& key)
    : role_(role), key_(key), ours_{fork_id, key.public_key(), host::random_bytes<LinkNonce>()} {}

v1::LinkFrame Handshake::hello() const {
  v1::LinkFrame frame;
  v1::LinkHello& hello = *frame.mutable_hello();
  hello.set_version(kLinkVersion);
  hello.set_fork_id(std::string(ours_.fork_id.view()));
  hello.set_public_key(std::string(ours_.key.view()));
  hello.set_nonce(std::string(ours_.nonce.view()));
  return frame;
}

Status Handshake::take_hello(const v1::LinkFrame& frame) {
  if (!frame.has_hello()) return invalid("the first frame is not a hello");
  const v1::LinkHello& hello = frame.hello();
  if (hello.version() != kLinkVersion) {
    return invalid("the link versions differ: {} and {}", hello.version(), kLinkVersion);
  }
  const auto fork_id = ForkId::from_bytes(hello.fork_id());
  const auto key = crypto::PublicKey::from_bytes(hello.public_key());
  const auto nonce = LinkNonce::from_bytes(hello.nonce());
  if (!fork_id || !key || !nonce) return invalid("a field of the hello is not 32 bytes long");
  theirs_ = {*fork_id, *key, *nonce};
  return {};
}

v1::LinkFrame Handshake::proof() const {
  v1::LinkFrame frame;
  frame.set_proof(std::string(key_.sign(transcript(role_)).view()));
  return frame;
}

Status Handshake::check_proof(const v1::LinkFrame& frame) const {
  const LinkRole signer = role_ == LinkRole::kCaller ? LinkRole::kListener : LinkRole::kCaller;
  const auto signature = crypto::Signature::from_bytes(frame.proof());
  if (signature && crypto::verify(theirs_.key, transcript(signer), *signature)) return {};
  return error(ErrorCode::kDenied, "the key {} was not proved", theirs_.key.hex());
}

std::string Handshake::transcript(LinkRole signer) const {
  const bool calling = role_ == LinkRole::kCaller;
  std::string bytes = "arbiterd/link/v1";
  bytes += static_cast<char>(signer);
  for (const LinkEnd& end : {calling ? ours_ : theirs_, calling ? theirs_ : ours_}) {
    bytes.append(end.fork_id.view()).append(end.key.view()).append(end.nonce.view());
  }
  return bytes;
}

}  // namespace arbiter::daemon
