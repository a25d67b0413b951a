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

uint64_t hash_of(const Operand& key) {
  constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  auto hash = static_cast<uint64_t>(key.number);
  if (key.type == Type::kText) {
    for (const char byte : key.view()) hash = hash * 131 + static_cast<uint8_t>(byte);
  }
  return (hash ^ hash >> 32) * kGoldenRatio >> 32;
}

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
    const auto less = [](const codec::Value* a, const codec::Value* b) {
      return constant_less(*a, *b);
    };
    std::map<const codec::Value*, Positions, decltype(less)> by_key(less);
    for (const uint32_t rule : members) {
      for (const codec::Value& key : leading_[rule][depth].choices) by_key[&key].push_back(rule);
    }
    const Equality& first = leading_[members[0]][depth];
    const Slice slots{size_of(index_.slots_),
                      std::bit_ceil(static_cast<uint32_t>(2 * by_key.size()))};
    const Group built{first.subject, type_of(first.choices[0]), members[0], slots};
    index_.slots_.resize(slots.begin + slots.size);
    for (const auto& [key, rules] : by_key) {
      const Node child = node(rules, depth + 1);
      index_.slots_[index_.slot_for(built, Operand::of(*key))] = {key, child};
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

size_t RuleIndex::slot_for(const Group& group, const Operand& key) const {
  for (uint64_t probe = hash_of(key);; ++probe) {
    const size_t slot = group.slots.begin + (probe & (group.slots.size - 1));
    if (slots_[slot].key == nullptr || key.equals(Operand::of(*slots_[slot].key))) return slot;
  }
}

void RuleIndex::collect(Node node, const Inputs& inputs, const Context& context,
                        Candidates& found) const {
  if (node.rules.size > 0) {
    const uint32_t* first = &rules_[node.rules.begin];
    found.runs_[found.size_++] = {first, first + node.rules.size};
  }
  for (const Group& group : std::span(groups_).subspan(node.groups.begin, node.groups.size)) {
    const std::optional<Operand> key = read_input(*group.subject, inputs, context);
    if (key && key->type == group.type) {
      collect(slots_[slot_for(group, *key)].node, inputs, context, found);
    } else {
      // This rule will fault, as it would without an index, and none after it is reached.
      found.runs_[found.size_++] = {&group.first_rule, &group.first_rule + 1};
    }
  }
}

RuleIndex::Candidates RuleIndex::find(const Inputs& inputs, const Context& context) const {
  Candidates found;
  collect(root_, inputs, context, found);
  return found;
}

std::optional<uint32_t> RuleIndex::Candidates::next() {
  if (size_ == 0) return std::nullopt;
  Run& earliest = *std::min_element(runs_.begin(), runs_.begin() + size_,
                                    [](const Run& a, const Run& b) { return *a.begin < *b.begin; });
  const uint32_t rule = *earliest.begin++;
  if (earliest.begin == earliest.end) earliest = runs_[--size_];
  return rule;
}

}  // namespace arbiter::kappa
