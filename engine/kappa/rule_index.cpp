#include "engine/kappa/rule_index.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "engine/kappa/machine.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;
using Positions = std::vector<uint32_t>;

/// A rule is filed once for each choice, so lists are taken only at the top, and only short ones.
constexpr size_t kMaxChoices = 64;

std::vector<Equality> leading_equalities(const Rule& rule, size_t limit) {
  std::vector<Equality> found;
  for (const Expr* term : conjuncts_of(rule)) {
    const Equality equality = as_equality(*term);
    // `like` is charged by length, so skipping it could hide a budget's end.
    if (found.size() == limit || term->kind == Kind::kLike || equality.choices.empty() ||
        equality.choices.size() > (found.empty() ? kMaxChoices : 1) ||
        equality.subject->kind < Kind::kField || equality.subject->kind > Kind::kMode) {
      break;
    }
    found.push_back(equality);
  }
  return found;
}

template <typename T>
uint32_t size_of(const std::vector<T>& items) {
  return static_cast<uint32_t>(items.size());
}

}  // namespace

class RuleIndex::Builder {
 public:
  Builder(std::span<const Rule* const> rules, RuleIndex& index) : index_(index) {
    for (const Rule* rule : rules) leading_.push_back(leading_equalities(*rule, kMaxDepth));
  }

  Node node(const Positions& rules, size_t depth) {
    Positions rest;
    std::vector<Group> groups;
    for (const Positions& members : partition(rules, depth, rest)) {
      groups.push_back(group(members, depth));
    }
    const Node built{{size_of(index_.rules_), size_of(rest)},
                     {size_of(index_.groups_), size_of(groups)}};
    index_.rules_.insert(index_.rules_.end(), rest.begin(), rest.end());
    index_.groups_.insert(index_.groups_.end(), groups.begin(), groups.end());
    return built;
  }

 private:
  /// The members of the largest groups. All other rules go to `rest`.
  std::vector<Positions> partition(const Positions& rules, size_t depth, Positions& rest) const {
    std::map<std::pair<uint32_t, Type>, Positions> by_subject;
    for (const uint32_t rule : rules) {
      if (depth >= leading_[rule].size()) {
        rest.push_back(rule);
        continue;
      }
      const Equality& equality = leading_[rule][depth];
      by_subject[{equality.subject->meaning, type_of(equality.choices[0])}].push_back(rule);
    }
    std::vector<Positions> groups;
    for (auto& entry : by_subject) groups.push_back(std::move(entry.second));
    std::stable_sort(groups.begin(), groups.end(),
                     [](const Positions& a, const Positions& b) { return a.size() > b.size(); });
    while (groups.size() > kMaxGroups || (!groups.empty() && groups.back().size() == 1)) {
      rest.insert(rest.end(), groups.back().begin(), groups.back().end());
      groups.pop_back();
    }
    std::sort(rest.begin(), rest.end());
    return groups;
  }

  Group group(const Positions& members, size_t depth) {
    struct Filed {
      Operand key;
      bool is_mixed = false;  ///< Other keys have its hash.
      Positions rules;
    };
    std::map<uint32_t, Filed> by_hash;
    for (const uint32_t rule : members) {
      for (const codec::Value& choice : leading_[rule][depth].choices) {
        const Operand key = Operand::of(choice);
        Filed& filed = by_hash.try_emplace(hash_of(key), Filed{key}).first->second;
        filed.is_mixed = filed.is_mixed || !filed.key.equals(key);
        if (filed.rules.empty() || filed.rules.back() != rule) filed.rules.push_back(rule);
      }
    }
    const Equality& first = leading_[members[0]][depth];
    const Slice slots{size_of(index_.slots_),
                      std::bit_ceil(static_cast<uint32_t>(2 * by_hash.size()))};
    const Group built{first.subject, type_of(first.choices[0]), members[0], slots};
    index_.slots_.resize(slots.begin + slots.size);
    for (const auto& [hash, filed] : by_hash) {
      uint32_t target = filed.rules[0];
      if (filed.rules.size() > 1) {
        // Groups rely on the terms above them holding for all their rules or for none.
        const Node child = node(filed.rules, filed.is_mixed ? kMaxDepth : depth + 1);
        target = kFirstNode + size_of(index_.nodes_);
        index_.nodes_.push_back(child);
      }
      index_.slots_[index_.slot_for(built, hash)] = {hash, target};
    }
    return built;
  }

  RuleIndex& index_;
  std::vector<std::vector<Equality>> leading_;
};

RuleIndex::RuleIndex(std::span<const Rule* const> rules) {
  Positions all(rules.size());
  std::iota(all.begin(), all.end(), 0U);
  root_ = Builder(rules, *this).node(all, 0);
}

uint32_t RuleIndex::hash_of(const Operand& key) {
  const uint64_t hash =
      key.type == Type::kText ? codec::hash_bytes(key.view()) : codec::hash_words(key.number, 0);
  return std::max(static_cast<uint32_t>(hash), 1U);
}

size_t RuleIndex::slot_for(const Group& group, uint32_t hash) const {
  for (uint32_t probe = hash;; ++probe) {
    const size_t slot = group.slots.begin + (probe & (group.slots.size - 1));
    if (slots_[slot].hash == hash || slots_[slot].hash == 0) return slot;
  }
}

void RuleIndex::look_up(Slice groups, const Inputs& inputs, const Context& context,
                        Candidates& found) const {
  for (const Group& group : std::span(groups_).subspan(groups.begin, groups.size)) {
    const std::optional<Operand> key = read_input(*group.subject, inputs, context);
    if (key && key->type == group.type) {
      const Slot& slot = slots_[slot_for(group, hash_of(*key))];
      if (slot.target >= kFirstNode) {
        collect(nodes_[slot.target - kFirstNode], inputs, context, found);
      } else if (slot.hash != 0) {
        found.runs_[found.size_++] = {&slot.target, &slot.target + 1};
      }
    } else {
      // This rule will fault, as it would without an index, and none after it is reached.
      found.runs_[found.size_++] = {&group.first_rule, &group.first_rule + 1};
    }
  }
}

}  // namespace arbiter::kappa
