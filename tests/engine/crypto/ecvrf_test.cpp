#include "engine/crypto/ecvrf.h"

#include "tests/support/test_data.h"

namespace arbiter::crypto {
namespace {

constexpr const char* kEcvrfVectors = "vectors/ecvrf/edwards25519-sha512-tai.json";

TEST(Ecvrf, GivesTheProofsAndOutputsOfRfc9381) {
  SKIP_WITHOUT_SHARED(kEcvrfVectors);
  const codec::Value file = testing::json(testing::read_file(testing::shared_path(kEcvrfVectors)));
  const codec::List& vectors = *file.map()->find("vectors")->list();
  ASSERT_EQ(vectors.size(), 3U);
  for (const codec::Value& vector : vectors) {
    const auto hex = [&](const char* name) { return *vector.map()->find(name)->text(); };
    const std::string input = *codec::from_hex(hex("alpha"));
    EXPECT_EQ(vrf_prove(SigningKey(*Seed::from_hex(hex("sk"))), input).hex(), hex("pi"));
    const auto output =
        vrf_verify(*PublicKey::from_hex(hex("pk")), input, *VrfProof::from_hex(hex("pi")));
    EXPECT_EQ(output.value_or(VrfOutput()).hex(), hex("beta"));
  }
}

TEST(Ecvrf, AProofHoldsForOneKeyAndInputAndNoBitOfItCanChange) {
  const SigningKey key(Seed{{1}});
  const VrfProof proof = vrf_prove(key, "entry");
  EXPECT_TRUE(vrf_verify(key.public_key(), "entry", proof));
  EXPECT_FALSE(vrf_verify(key.public_key(), "entry2", proof));
  EXPECT_FALSE(vrf_verify(SigningKey(Seed{{2}}).public_key(), "entry", proof));
  for (size_t bit = 0; bit < 8 * VrfProof::kSize; ++bit) {
    VrfProof changed = proof;
    changed.bytes[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
    EXPECT_FALSE(vrf_verify(key.public_key(), "entry", changed)) << bit;
  }
}

TEST(Ecvrf, RefusesAScalarThatIsNotReduced) {
  const SigningKey key(Seed{{1}});
  const auto order =
      *Seed::from_hex("edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010");
  VrfProof proof = vrf_prove(key, "entry");
  int carry = 0;
  for (size_t i = 0; i < Seed::kSize; ++i) {
    carry += proof.bytes[48 + i] + order.bytes[i];
    proof.bytes[48 + i] = static_cast<uint8_t>(carry);
    carry >>= 8;
  }
  EXPECT_FALSE(vrf_verify(key.public_key(), "entry", proof));
}

TEST(Ecvrf, RefusesDegeneratePointsAsKeysAndInProofs) {
  const SigningKey key(Seed{{1}});
  const std::string scalars = vrf_prove(key, "entry").hex().substr(64);
  // Of order 1, 2, 4 and 8; order 1 in two other spellings; and off the curve.
  for (const std::string point :
       {"0100000000000000000000000000000000000000000000000000000000000000",
        "ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
        "0000000000000000000000000000000000000000000000000000000000000000",
        "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05",
        "0100000000000000000000000000000000000000000000000000000000000080",
        "eeffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
        "0200000000000000000000000000000000000000000000000000000000000000"}) {
    for (const std::string& rest : {scalars, std::string(96, '0')}) {
      const VrfProof proof = *VrfProof::from_hex(point + rest);
      EXPECT_FALSE(vrf_verify(key.public_key(), "entry", proof)) << point;
      EXPECT_FALSE(vrf_verify(*PublicKey::from_hex(point), "entry", proof)) << point;
    }
  }
}

TEST(Ecvrf, RefusesTheProofThatAnyoneCanMakeForTheNeutralKey) {
  // With a secret of 0 and a nonce of 1, for the empty input. Only the key's check stops it.
  const PublicKey neutral{{1}};
  EXPECT_FALSE(vrf_verify(
      neutral, "",
      *VrfProof::from_hex("0100000000000000000000000000000000000000000000000000000000000000"
                          "2710017d2239b37da6240de828b70662"
                          "0100000000000000000000000000000000000000000000000000000000000000")));
}

TEST(Ecvrf, APointOfSmallOrderAddedToAProofLeavesItsOutput) {
  // RFC 9381 takes such a proof, so the drawer must gain nothing by it.
  const SigningKey key(Seed{{1}});
  const auto output = vrf_verify(
      key.public_key(), "",
      *VrfProof::from_hex("29440b70a0540dd3a8ece9f4c6330e0de3fcd032fb2d39ba91479a88de19bfe0"
                          "63c956d86bc56691bccaea98050db3fb"
                          "81c07ddde7ae1202649eb9e96b1aad8f7aea780344c662f15b962f33baf0960e"));
  ASSERT_TRUE(output);
  EXPECT_EQ(output, vrf_verify(key.public_key(), "", vrf_prove(key, "")));
}

}  // namespace
}  // namespace arbiter::crypto
