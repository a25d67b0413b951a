#include "engine/state/overlay.h"

#include <gtest/gtest.h>

#include "engine/state/layer.h"
#include "engine/state/memory_state.h"

namespace arbiter::state {
namespace {

TEST(Overlay, RollsBackToNestedCheckpoints) {
  MemoryState base;
  base.apply({{"a", "1"}, {"b", "2"}});
  Overlay overlay(base);
  overlay.put("a", "3");
  const auto outer = overlay.checkpoint();
  overlay.erase("b");
  const auto inner = overlay.checkpoint();
  overlay.put("a", "4");
  overlay.put("c", "5");
  EXPECT_EQ(overlay.scan("a", "z", 9), (std::vector<Item>{{"a", "4"}, {"c", "5"}}));
  overlay.rollback(inner);
  EXPECT_EQ(overlay.scan("a", "z", 9), (std::vector<Item>{{"a", "3"}}));
  overlay.rollback(outer);
  EXPECT_EQ(overlay.diff(), (Diff{{"a", "3"}}));
}

TEST(Overlay, PeeksAtWhatItGets) {
  MemoryState base;
  base.apply({{"a", "1"}, {"b", "2"}, {"c", "3"}});
  Layer layer(base);
  layer.apply({{"a", std::nullopt}, {"d", "4"}});
  for (const View* below : std::initializer_list<const View*>{&base, &layer}) {
    Overlay overlay(*below);
    for (const auto change : {false, true}) {
      if (change) overlay.erase("b");
      if (change) overlay.put("e", "5");
      std::string spare = "stale";
      for (const char* key : {"a", "b", "c", "d", "e", "f"}) {
        EXPECT_EQ(overlay.peek(key, spare), overlay.get(key).value_or("")) << key;
      }
    }
  }
}

TEST(Overlay, AScanFillsItsLimitPastErasedKeys) {
  MemoryState base;
  base.apply({{"a", "1"}, {"b", "2"}, {"c", "3"}, {"d", "4"}, {"e", "5"}});
  Overlay overlay(base);
  overlay.erase("a");
  overlay.erase("b");
  EXPECT_EQ(overlay.scan("a", "z", 2), (std::vector<Item>{{"c", "3"}, {"d", "4"}}));
}

}  // namespace
}  // namespace arbiter::state
