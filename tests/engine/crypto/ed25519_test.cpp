#include "engine/crypto/ed25519.h"

#include <gtest/gtest.h>

namespace arbiter::crypto {
namespace {

TEST(Ed25519, MatchesTheFirstTestOfRfc8032) {
  const SigningKey key(
      *Seed::from_hex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"));
  EXPECT_EQ(key.public_key().hex(),
            "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a");
  const Signature signature = key.sign("");
  EXPECT_TRUE(signature.hex().starts_with("e5564300c360ac729086e2cc806e828a"));
  EXPECT_TRUE(verify(key.public_key(), "", signature));
  EXPECT_FALSE(verify(key.public_key(), "x", signature));
  EXPECT_FALSE(is_valid(PublicKey{}));
}

}  // namespace
}  // namespace arbiter::crypto
