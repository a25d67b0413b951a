#pragma once

#include <string>
#include <string_view>

#include "arbiter/v1/peer.pb.h"
#include "engine/crypto/ed25519.h"
#include "engine/crypto/identifiers.h"
#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

enum class LinkRole : char { kCaller = 'C', kListener = 'L' };

using LinkNonce = codec::FixedBytes<struct LinkNonceTag, 32>;

/// What one end of a link says of itself.
struct LinkEnd {
  ForkId fork_id;
  crypto::PublicKey key;
  LinkNonce nonce;
};

/// One end's part in the exchange that peer.proto specifies.
class Handshake {
 public:
  /// `key` must outlive it.
  Handshake(LinkRole role, const ForkId& fork_id, const crypto::SigningKey& key);

  v1::LinkFrame hello() const;
  Status take_hello(const v1::LinkFrame& frame);

  // After `take_hello`.
  v1::LinkFrame proof() const;
  Status check_proof(const v1::LinkFrame& frame) const;

  LinkRole role() const { return role_; }
  const LinkEnd& ours() const { return ours_; }
  /// Only a claim until `check_proof` has passed.
  const LinkEnd& theirs() const { return theirs_; }

 private:
  std::string transcript(LinkRole signer) const;

  LinkRole role_;
  const crypto::SigningKey& key_;
  LinkEnd ours_;
  LinkEnd theirs_;
};

}  // namespace arbiter::daemon
