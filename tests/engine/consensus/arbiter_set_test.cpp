#include "engine/consensus/arbiter_set.h"

#include <algorithm>

#include <gmock/gmock.h>

namespace arbiter::consensus {
namespace {

using ::testing::HasSubstr;

crypto::SigningKey key(size_t number) {
  return crypto::SigningKey(crypto::Seed{{static_cast<uint8_t>(number)}});
}

ArbiterSet set_of(size_t size) {
  std::vector<crypto::PublicKey> keys;
  for (size_t i = 0; i < size; ++i) keys.push_back(key(i).public_key());
  return ArbiterSet(keys);
}

std::vector<Vote> votes_of(const Ballot& ballot, std::initializer_list<size_t> voters) {
  std::vector<Vote> votes;
  for (const size_t voter : voters) votes.push_back(cast_vote(key(voter), ballot));
  std::sort(votes.begin(), votes.end(),
            [](const Vote& a, const Vote& b) { return a.public_key < b.public_key; });
  return votes;
}

const Ballot kBallot{ForkId{{1}}, 0x0102, crypto::Hash{{2}}, RuleVersion{{3}}};

TEST(Ballot, IsSignedAsTheFormatSays) {
  const std::string zeros(62, '0');
  EXPECT_EQ(codec::to_hex(kBallot.message()), codec::to_hex("arbiterd/vote/v1") + "01" + zeros +
                                                  "0000000000000102" + "02" + zeros + "03" + zeros);
}

TEST(ArbiterSet, HasAQuorumOfMoreThanTwoThirds) {
  for (const auto& [size, quorum] : {std::pair{1U, 1U}, {2, 2}, {3, 3}, {4, 3}, {6, 5}, {7, 5}}) {
    EXPECT_EQ(set_of(size).quorum(), quorum) << size;
  }
}

TEST(ArbiterSet, CountsOnlyDistinctMembersOnThisBallot) {
  const ArbiterSet four = set_of(4);
  const auto fault = [&](const std::vector<Vote>& votes) {
    const Status checked = four.check_certificate(kBallot, votes);
    return checked ? "" : checked.error().message;
  };
  EXPECT_EQ(fault(votes_of(kBallot, {0, 2, 3})), "");
  EXPECT_THAT(fault(votes_of(kBallot, {0, 2})), HasSubstr("a quorum is 3"));
  EXPECT_THAT(fault(votes_of(kBallot, {0, 2, 2})), HasSubstr("repeated"));
  EXPECT_THAT(fault(votes_of(kBallot, {0, 2, 9})), HasSubstr("is not an arbiter"));
  Ballot other_rules = kBallot;
  other_rules.rule_version = {};
  EXPECT_THAT(fault(votes_of(other_rules, {0, 2, 3})), HasSubstr("is wrong"));
}

}  // namespace
}  // namespace arbiter::consensus
