#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/kappa/inputs.h"
#include "engine/kappa/operand.h"
#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Finds the rules worth trying from the equalities that guards start with. It leaves out a rule
/// only if that rule would fail without a fault, or would never be reached. It tells keys apart by
/// their hashes alone, since a rule that is offered in vain fails its own test of the key.
class RuleIndex {
  static constexpr size_t kMaxGroups = 3;
  static constexpr size_t kMaxDepth = 3;

 public:
  /// Positions in the trial order, rising.
  class Candidates {
   public:
    std::optional<uint32_t> next() {
      if (size_ == 0) return std::nullopt;
      Run& earliest =
          *std::min_element(runs_.begin(), runs_.begin() + size_,
                            [](const Run& a, const Run& b) { return *a.begin < *b.begin; });
      const uint32_t rule = *earliest.begin++;
      if (earliest.begin == earliest.end && &earliest != &runs_[--size_]) earliest = runs_[size_];
      return rule;
    }

   private:
    friend RuleIndex;
    struct Run {
      const uint32_t* begin;
      const uint32_t* end;
    };
    static_assert(kMaxDepth == 3);

    std::array<Run, 1 + kMaxGroups*(1 + kMaxGroups * (1 + kMaxGroups))> runs_;  ///< One a node.
    size_t size_ = 0;
  };

  RuleIndex() = default;
  /// `rules` are in trial order, have their meanings numbered, and must outlive the index.
  explicit RuleIndex(std::span<const Rule* const> rules);

  Candidates find(const Inputs& inputs, const Context& context) const {
    Candidates found;
    collect(root_, inputs, context, found);
    return found;
  }

  /// Never 0.
  static uint32_t hash_of(const Operand& key);

 private:
  class Builder;

  struct Slice {
    uint32_t begin = 0;
    uint32_t size = 0;
  };
  /// Rules whose earlier terms are known to hold.
  struct Node {
    Slice rules;  ///< Those that are in no group.
    Slice groups;
  };
  /// The rules of a node whose next term compares one input with constants of one type.
  struct Group {
    const Expr* subject = nullptr;
    Type type = Type::kUnknown;
    uint32_t first_rule = 0;
    Slice slots;  ///< An open-addressing table, a power of two long and at most half full.
  };
  struct Slot {
    uint32_t hash = 0;    ///< 0 when the slot is free.
    uint32_t target = 0;  ///< A key's only rule, or kFirstNode plus its place in `nodes_`.
  };
  static constexpr uint32_t kFirstNode = 1U << 31;

  size_t slot_for(const Group& group, uint32_t hash) const;
  void collect(Node node, const Inputs& inputs, const Context& context, Candidates& found) const {
    if (node.rules.size > 0) {
      const uint32_t* first = &rules_[node.rules.begin];
      found.runs_[found.size_++] = {first, first + node.rules.size};
    }
    if (node.groups.size > 0) look_up(node.groups, inputs, context, found);
  }
  void look_up(Slice groups, const Inputs& inputs, const Context& context, Candidates& found) const;

  Node root_;
  std::vector<uint32_t> rules_;
  std::vector<Node> nodes_;
  std::vector<Group> groups_;
  std::vector<Slot> slots_;
};

}  // namespace arbiter::kappa
