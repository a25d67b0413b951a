#include "engine/kappa/guard_bounds.h"

#include <algorithm>
#include <map>

namespace arbiter::kappa {
namespace {

// These keep the cost of a pair low, whatever the guards' length.
constexpr size_t kMaxBoundsPerGuard = 16;
constexpr size_t kMaxPieces = 16;

/// Some values of one subject.
struct Piece {
  enum class Kind : uint8_t { kIntegers, kTexts, kPrefix };

  uint32_t meaning = 0;
  Kind kind = Kind::kIntegers;
  Range integers;
  std::string_view first;  ///< The prefix, or the first of the texts.
  std::string_view last;
};

Piece between(const Expr& subject, const codec::Value& first, const codec::Value& last) {
  if (first.text()) return {subject.meaning, Piece::Kind::kTexts, {}, *first.text(), *last.text()};
  if (first.integer())
    return {.meaning = subject.meaning, .integers = {*first.integer(), *last.integer()}};
  const auto number = [](const codec::Value& flag) { return *flag.boolean() ? 1 : 0; };
  return {.meaning = subject.meaning, .integers = {number(first), number(last)}};
}

/// Pieces of one subject, which hold all the values that the literal allows; or none.
std::vector<Piece> pieces_of(Literal literal) {
  const Expr& expr = *literal.expr;
  std::vector<Piece> pieces;
  if (claims_any(literal)) {
    for (const Expr& operand : expr.operands) {
      const std::vector<Piece> more = pieces_of(simplified({&operand, literal.holds}));
      pieces.insert(pieces.end(), more.begin(), more.end());
      if (more.empty() || pieces.size() > kMaxPieces || more[0].meaning != pieces[0].meaning)
        return {};
    }
  } else if (const auto [subject, choices] = as_equality(literal); !choices.empty()) {
    if (choices.size() > kMaxPieces) return {between(*subject, choices.front(), choices.back())};
    for (const codec::Value& choice : choices) pieces.push_back(between(*subject, choice, choice));
  } else if (literal.holds && expr.kind == Expr::Kind::kLike) {
    const std::string_view pattern = *expr.operands[1].value->text();
    const std::string_view prefix = pattern.substr(0, pattern.find('*'));
    pieces.push_back({expr.operands[0].meaning, Piece::Kind::kPrefix, {}, prefix, prefix});
  } else if (const auto [left, op, constant] = as_constant_comparison(expr);
             left && constant->integer()) {
    const Range number{*constant->integer(), *constant->integer()};
    pieces.push_back(
        {.meaning = left->meaning, .integers = satisfying(claimed(op, literal.holds), number)});
  }
  return pieces;
}

Range range_of(const Piece& piece, const std::vector<std::string_view>& sorted) {
  if (piece.kind == Piece::Kind::kIntegers) return piece.integers;
  const auto first = std::lower_bound(sorted.begin(), sorted.end(), piece.first);
  const auto end = std::partition_point(first, sorted.end(), [&](std::string_view text) {
    return piece.kind == Piece::Kind::kPrefix ? text.starts_with(piece.first) : text <= piece.last;
  });
  return {first - sorted.begin(), end - sorted.begin() - 1};
}

std::vector<Range> merged(std::vector<Range> ranges) {
  std::sort(ranges.begin(), ranges.end(), [](Range a, Range b) { return a.low < b.low; });
  std::vector<Range> kept;
  for (const Range range : ranges) {
    if (range.empty()) continue;
    if (kept.empty() || kept.back().high < range.low) kept.push_back(range);
    kept.back() = kept.back().hull(range);
  }
  return kept;
}

/// Visits what two merged lists share, in order, and stops with true once `visit` returns it.
template <typename Visit>
bool any_shared(const std::vector<Range>& first, const std::vector<Range>& second,
                const Visit& visit) {
  for (auto a = first.begin(), b = second.begin(); a != first.end() && b != second.end();) {
    const Range shared = a->intersection(*b);
    if (!shared.empty() && visit(shared)) return true;
    ++(a->high < b->high ? a : b);
  }
  return false;
}

}  // namespace

GuardBounds::GuardBounds(std::span<const std::vector<Literal>> guards) {
  std::vector<std::string_view> texts;
  for (const std::vector<Literal>& guard : guards) {
    for (const Literal literal : guard) {
      for (const Piece& piece : pieces_of(literal)) {
        if (piece.kind != Piece::Kind::kIntegers) texts.push_back(piece.first);
        if (piece.last != piece.first) texts.push_back(piece.last);
      }
    }
  }
  std::sort(texts.begin(), texts.end());

  // A rank that happens to equal an integer only makes two guards seem closer than they are.
  for (const std::vector<Literal>& guard : guards) {
    std::map<uint32_t, std::vector<Range>> allowed;
    for (const Literal literal : guard) {
      const std::vector<Piece> pieces = pieces_of(literal);
      if (pieces.empty() || allowed.size() == kMaxBoundsPerGuard) continue;
      std::vector<Range> ranges;
      for (const Piece& piece : pieces) ranges.push_back(range_of(piece, texts));
      std::vector<Range>& known = allowed.try_emplace(pieces[0].meaning, 1).first->second;
      std::vector<Range> narrowed;
      any_shared(known, merged(std::move(ranges)), [&](Range shared) {
        narrowed.push_back(shared);
        return false;
      });
      if (narrowed.size() <= kMaxPieces) known = std::move(narrowed);
    }
    bounds_.emplace_back();
    for (const auto& [meaning, ranges] : allowed) bounds_.back().push_back({meaning, ranges});
  }
}

bool GuardBounds::apart(size_t first, size_t second) const {
  auto a = bounds_[first].begin();
  auto b = bounds_[second].begin();
  while (a != bounds_[first].end() && b != bounds_[second].end()) {
    if (a->meaning != b->meaning) {
      ++(a->meaning < b->meaning ? a : b);
    } else if (!any_shared((a++)->ranges, (b++)->ranges, [](Range) { return true; })) {
      return true;
    }
  }
  return false;
}

}  // namespace arbiter::kappa
