#include "engine/consensus/finality.h"

#include <gtest/gtest.h>

namespace arbiter::consensus {
namespace {

TEST(Finality, RisesWithLaterRoundsAndTheDisputeWindow) {
  EXPECT_EQ(finality_of({5, 100}, {5, 100}, 50), Finality::kQuorum);
  EXPECT_EQ(finality_of({5, 100}, {6, 149}, 50), Finality::kHard);
  EXPECT_EQ(finality_of({5, 100}, {6, 150}, 50), Finality::kAbsolute);
}

TEST(Finality, NamesAreReadInEitherCase) {
  EXPECT_EQ(parse_finality("hard"), Finality::kHard);
  EXPECT_EQ(parse_finality(name_of(Finality::kAbsolute)), Finality::kAbsolute);
  EXPECT_FALSE(parse_finality("harder"));
}

}  // namespace
}  // namespace arbiter::consensus
