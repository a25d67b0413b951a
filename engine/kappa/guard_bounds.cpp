#include "engine/kappa/guard_bounds.h"

#include <algorithm>
#include <map>

namespace arbiter::kappa {
namespace {

/// Keeps the cost of a pair low, whatever the guards' length.
constexpr size_t kMaxBoundsPerGuard = 16;

/// The strings from `first` to `last`, or with `is_prefix` all that start with `first`.
struct TextBound {
  const Expr* subject = nullptr;
  std::string_view first;
  std::string_view last;
  bool is_prefix = false;
};

TextBound text_bound(Literal literal) {
  if (const auto [subject, choices] = as_equality(literal); !choices.empty()) {
    if (choices[0].text() == nullptr) return {};
    return {subject, *choices.front().text(), *choices.back().text()};
  }
  if (!literal.holds || literal.expr->kind != Expr::Kind::kLike) return {};
  const std::string_view pattern = *literal.expr->operands[1].value->text();
  const std::string_view prefix = pattern.substr(0, pattern.find('*'));
  return {&literal.expr->operands[0], prefix, prefix, true};
}

Range ranks_of(const TextBound& bound, const std::vector<std::string_view>& sorted) {
  const auto first = std::lower_bound(sorted.begin(), sorted.end(), bound.first);
  const auto end = std::partition_point(first, sorted.end(), [&](std::string_view text) {
    return bound.is_prefix ? text.starts_with(bound.first) : text <= bound.last;
  });
  return {first - sorted.begin(), end - sorted.begin() - 1};
}

}  // namespace

GuardBounds::GuardBounds(std::span<const std::vector<Literal>> guards) {
  std::vector<std::string_view> texts;
  for (const std::vector<Literal>& guard : guards) {
    for (const Literal literal : guard) {
      const TextBound bound = text_bound(literal);
      if (bound.subject != nullptr) texts.insert(texts.end(), {bound.first, bound.last});
    }
  }
  std::sort(texts.begin(), texts.end());

  // A subject that is a string in one guard and an integer in another keeps them apart anyway.
  for (const std::vector<Literal>& guard : guards) {
    std::map<uint32_t, Range> box;
    const auto narrow = [&](const Expr* subject, Range range) {
      if (box.size() == kMaxBoundsPerGuard && !box.contains(subject->meaning)) return;
      box[subject->meaning] = box[subject->meaning].intersection(range);
    };
    for (const Literal literal : guard) {
      const auto [subject, op, constant] = as_constant_comparison(*literal.expr);
      const Equality equality = as_equality(literal);
      if (const TextBound bound = text_bound(literal); bound.subject != nullptr) {
        narrow(bound.subject, ranks_of(bound, texts));
      } else if (subject != nullptr && constant->integer() != nullptr) {
        const int64_t number = *constant->integer();
        narrow(subject, satisfying(claimed(op, literal.holds), {number, number}));
      } else if (!equality.choices.empty() && equality.choices[0].integer() != nullptr) {
        narrow(equality.subject,
               {*equality.choices[0].integer(), *equality.choices.back().integer()});
      }
    }
    for (const auto& [meaning, range] : box) bounds_.push_back({meaning, range});
    starts_.push_back(bounds_.size());
  }
}

}  // namespace arbiter::kappa
