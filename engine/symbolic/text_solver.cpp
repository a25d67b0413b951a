#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "engine/kappa/arithmetic.h"
#include "engine/symbolic/problem.h"

namespace arbiter::symbolic {
namespace {

using ClaimKind = TextClaim::Kind;

/// What a text must start with, hold and end with, to match some patterns.
struct Outline {
  std::string_view prefix;
  std::vector<std::string_view> middles;
  std::string_view suffix;

  /// False when no text can match.
  bool add(std::string_view pattern) {
    const size_t first = pattern.find('*');
    const size_t last = pattern.rfind('*');
    std::string_view start = pattern.substr(0, first);
    std::string_view end = pattern.substr(last + 1);
    if (last > first) middles.push_back(pattern.substr(first + 1, last - first));
    if (start.size() > prefix.size()) std::swap(start, prefix);
    if (end.size() > suffix.size()) std::swap(end, suffix);
    return prefix.starts_with(start) && suffix.ends_with(end);
  }

  std::string filled_with(std::string_view filler) const {
    std::string text = std::string(prefix).append(filler);
    for (const std::string_view middle : middles) {
      for (const char c : middle) text.append(c == '*' ? filler : std::string_view(&c, 1));
    }
    return text.append(suffix);
  }
};

/// Groups the texts that are claimed equal, and hands what follows for digits to the integers.
class TextSearch {
 public:
  TextSearch(const Problem& problem, int guesses, kappa::Effort& effort, Model& model)
      : problem_(problem), guesses_(guesses), effort_(effort), model_(model) {}

  Answer run() {
    if (!form_groups()) return Answer::kNo;
    return search();
  }

 private:
  struct Group {
    std::optional<std::string_view> constant;
    const Linear* digits = nullptr;
    const codec::List* choices = nullptr;
    std::vector<const TextClaim*> claims;
    Outline outline;
  };

  TextId leader(TextId text) const {
    while (leaders_[text] != text) text = leaders_[text];
    return text;
  }
  Group& group_of(TextId text) { return groups_[leader(text)]; }
  std::string_view pattern_of(const TextClaim& claim) const {
    return problem_.texts[claim.other].content;
  }

  bool form_groups() {
    spend(effort_, 2 * (problem_.texts.size() + problem_.claims.size()));
    leaders_.resize(problem_.texts.size());
    std::iota(leaders_.begin(), leaders_.end(), 0);
    groups_.resize(leaders_.size());
    for (const TextClaim& claim : problem_.claims) {
      if (claim.kind != ClaimKind::kEqual || !claim.holds) continue;
      const TextId a = leader(claim.subject);
      const TextId b = leader(claim.other);
      leaders_[std::max(a, b)] = std::min(a, b);
    }
    for (TextId id = 0; id < leaders_.size(); ++id) {
      const Text& text = problem_.texts[id];
      Group& group = group_of(id);
      if (text.kind == Text::Kind::kDigits) group.digits = &text.number;
      if (text.kind != Text::Kind::kConstant) continue;
      if (group.constant && group.constant != text.content) return false;
      group.constant = text.content;
    }
    for (const TextClaim& claim : problem_.claims) {
      Group& group = group_of(claim.subject);
      group.claims.push_back(&claim);
      if (claim.kind == ClaimKind::kEqual) group_of(claim.other).claims.push_back(&claim);
      if (claim.kind == ClaimKind::kAmong && claim.holds &&
          (group.choices == nullptr || claim.members->size() < group.choices->size())) {
        group.choices = claim.members;
      }
      if (claim.kind == ClaimKind::kLike && claim.holds && !group.outline.add(pattern_of(claim))) {
        return false;
      }
    }
    return std::all_of(problem_.claims.begin(), problem_.claims.end(),
                       [&](const TextClaim& claim) { return may_hold(claim); });
  }

  bool may_hold(const TextClaim& claim) {
    const Group& group = group_of(claim.subject);
    if (claim.kind == ClaimKind::kEqual) {
      const Group& other = group_of(claim.other);
      return claim.holds ||
             (&group != &other && (!group.constant || group.constant != other.constant));
    }
    if (group.constant) {
      spend(effort_, 1 + group.constant->size() / 64);
      return claim.holds == (claim.kind == ClaimKind::kAmong
                                 ? is_among(*group.constant, *claim.members)
                                 : kappa::is_like(*group.constant, pattern_of(claim)));
    }
    if (claim.kind == ClaimKind::kAmong) return true;
    if (claim.holds) {
      return group.digits == nullptr ||
             pattern_of(claim).find_first_not_of("*-0123456789") == std::string_view::npos;
    }
    // A pattern that matches another's text, stars and all, matches all that the other does.
    spend(effort_, group.claims.size());
    return !kappa::is_like("*", pattern_of(claim)) &&
           std::none_of(group.claims.begin(), group.claims.end(), [&](const TextClaim* other) {
             return other->kind == ClaimKind::kLike && other->holds &&
                    kappa::is_like(pattern_of(*other), pattern_of(claim));
           });
  }

  /// Leaves the group with that value if nothing is against it.
  bool try_value(Group& group, std::string_view value) {
    spend(effort_, 1 + group.claims.size());
    group.constant = value;
    if (std::all_of(group.claims.begin(), group.claims.end(),
                    [&](const TextClaim* claim) { return may_hold(*claim); })) {
      return true;
    }
    group.constant.reset();
    return false;
  }

  static std::optional<Linear> number_of(const Group& group) {
    if (!group.constant) return group.digits ? std::optional(*group.digits) : std::nullopt;
    const std::optional<Wide> number = number_named(*group.constant);
    return number ? std::optional<Linear>(*number) : std::nullopt;
  }

  Answer solve_integers() {
    const auto is_digits = [](const Text& text) { return text.kind == Text::Kind::kDigits; };
    if (std::none_of(problem_.texts.begin(), problem_.texts.end(), is_digits)) {
      return solve(problem_.integers, guesses_, effort_, model_.integers);
    }
    IntegerProblem integers = problem_.integers;
    for (TextId id = 0; id < leaders_.size(); ++id) {
      if (!is_digits(problem_.texts[id])) continue;
      const std::optional<Linear> number = number_of(group_of(id));
      if (!number) return Answer::kNo;
      integers.not_negative.push_back(*number - problem_.texts[id].number);
      integers.not_negative.push_back(problem_.texts[id].number - *number);
    }
    for (const TextClaim& claim : problem_.claims) {
      if (claim.holds || claim.kind == ClaimKind::kLike) continue;
      const Group& group = group_of(claim.subject);
      if (claim.kind == ClaimKind::kEqual) {
        const Group& other = group_of(claim.other);
        if (group.digits == nullptr && other.digits == nullptr) continue;
        const auto a = number_of(group);
        const auto b = number_of(other);
        if (a && b) integers.memberships.push_back(non_zero(*a - *b));
      } else if (group.digits != nullptr) {
        spend(effort_, claim.members->size());
        for (const codec::Value& member : *claim.members) {
          const std::optional<Wide> number = number_named(*member.text());
          if (number) integers.memberships.push_back(non_zero(*group.digits - *number));
        }
      }
    }
    return solve(integers, guesses_, effort_, model_.integers);
  }

  /// The latest claim is the likeliest to fail, so its choices are tried first.
  Group* next_to_choose() {
    for (auto claim = problem_.claims.rbegin(); claim != problem_.claims.rend(); ++claim) {
      for (const TextId text :
           {claim->subject, claim->kind == ClaimKind::kEqual ? claim->other : claim->subject}) {
        Group& group = group_of(text);
        if (group.choices != nullptr && !group.constant) return &group;
      }
    }
    return nullptr;
  }

  Answer search() {
    spend(effort_, problem_.claims.size());
    const Answer of_integers = solve_integers();
    if (of_integers == Answer::kNo) return of_integers;
    Group* group = next_to_choose();
    if (group == nullptr) {
      return of_integers == Answer::kYes && fill_model() ? Answer::kYes : Answer::kUnknown;
    }
    Answer answer = Answer::kNo;
    for (const codec::Value& choice : *group->choices) {
      if (!try_value(*group, *choice.text())) continue;
      const Answer inner = search();
      group->constant.reset();
      if (inner == Answer::kYes) return inner;
      if (inner == Answer::kUnknown) answer = inner;
    }
    return answer;
  }

  bool invent(TextId id) {
    constexpr std::string_view kFillers = "xyz_q";
    Group& group = groups_[id];
    std::string& text = model_.texts[id];
    if (try_value(group, text = problem_.texts[id].content)) return true;
    for (size_t attempt = 0; attempt < 2 * kFillers.size() + group.claims.size(); ++attempt) {
      const size_t round = attempt / kFillers.size();
      text = group.outline.filled_with(kFillers[attempt % kFillers.size()] +
                                       (round == 0 ? "" : std::to_string(round)));
      if (try_value(group, text)) return true;
      std::reverse(group.outline.middles.begin(), group.outline.middles.end());
    }
    return try_value(group, text = group.outline.filled_with(""));
  }

  bool fill_model() {
    model_.texts.assign(leaders_.size(), "");
    std::vector<TextId> open;
    for (TextId id = 0; id < leaders_.size(); ++id) {
      if (leader(id) == id && !groups_[id].constant) open.push_back(id);
    }
    std::stable_partition(open.begin(), open.end(),
                          [&](TextId id) { return groups_[id].digits != nullptr; });
    const bool filled = std::all_of(open.begin(), open.end(), [&](TextId id) {
      if (groups_[id].digits == nullptr) return invent(id);
      model_.texts[id] = fmt::format("{}", groups_[id].digits->value_in(model_.integers));
      return try_value(groups_[id], model_.texts[id]);
    });
    if (filled) {
      std::vector<std::string> texts;
      for (TextId id = 0; id < leaders_.size(); ++id) texts.emplace_back(*group_of(id).constant);
      model_.texts = std::move(texts);
    }
    for (const TextId id : open) groups_[id].constant.reset();
    return filled;
  }

  const Problem& problem_;
  int guesses_;
  kappa::Effort& effort_;
  Model& model_;
  std::vector<TextId> leaders_;
  std::vector<Group> groups_;  ///< By leader.
};

}  // namespace

bool is_among(std::string_view text, const codec::List& members) {
  const auto found = std::partition_point(members.begin(), members.end(),
                                          [&](const auto& item) { return *item.text() < text; });
  return found != members.end() && *found->text() == text;
}

Answer solve(const Problem& problem, int guesses, kappa::Effort& effort, Model& model) {
  try {
    return TextSearch(problem, guesses, effort, model).run();
  } catch (const TooWide&) {
    return Answer::kUnknown;
  }
}

}  // namespace arbiter::symbolic
