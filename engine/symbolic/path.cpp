#include "engine/symbolic/path.h"

#include <algorithm>

#include "engine/kappa/arithmetic.h"

namespace arbiter::symbolic {
namespace {

constexpr int kGuessesForATurn = 12;
constexpr int kGuessesForAModel = 200;

}  // namespace

bool Trail::next_run() {
  position_ = 0;
  while (!turns_.empty() && !turns_.back().has_other) turns_.pop_back();
  if (turns_.empty()) return false;
  turns_.back() = {.taken = !turns_.back().taken};
  return true;
}

Claim equal_numbers(const Linear& a, const Linear& b) {
  Membership membership = non_zero(a - b);
  membership.holds = true;
  return membership;
}

Linear Path::integer(std::optional<Wide> low, std::optional<Wide> high) {
  Linear variable = Linear::of(static_cast<Variable>(problem_.integers.variables++));
  ends_.emplace_back();
  if (low) assume(at_least(variable, *low));
  if (high) assume(at_least(*high, variable));
  return variable;
}

Linear Path::defined(Definition definition) {
  std::vector<Definition>& known = problem_.integers.definitions;
  spend(known.size());
  for (const Definition& one : known) {
    if (one.kind == definition.kind && one.built_in == definition.built_in &&
        one.arguments == definition.arguments) {
      return one.result;
    }
  }
  definition.result = integer(std::nullopt, std::nullopt);
  return known.emplace_back(std::move(definition)).result;
}

Linear Path::quotient(const Linear& dividend, Wide divisor) {
  if (divisor < 0) return quotient(dividend * -1, -divisor);
  if (dividend.is_constant()) return floored_quotient(dividend.constant, divisor);
  if (divisor == 1) return dividend;
  const auto [found, is_new] = quotients_.try_emplace({dividend, divisor});
  if (is_new) {
    const std::optional<Wide> low = least_of(dividend);
    const std::optional<Wide> minus_high = least_of(dividend * -1);
    found->second =
        integer(low ? std::optional(floored_quotient(*low, divisor)) : low,
                minus_high ? std::optional(floored_quotient(-*minus_high, divisor)) : minus_high);
    const Linear remainder = dividend - found->second * divisor;
    assume(at_least(remainder, 0));
    assume(at_least(divisor - 1, remainder));
  }
  return found->second;
}

TextId Path::text(const Text& text) {
  const auto next = static_cast<TextId>(problem_.texts.size());
  TextId id = next;
  const bool is_constant = text.kind == Text::Kind::kConstant;
  if (is_constant) id = constants_.emplace(text.content, next).first->second;
  if (text.kind == Text::Kind::kDigits) id = digits_.emplace(text.number, next).first->second;
  if (id == next) {
    problem_.texts.push_back(text);
    contents_.push_back(is_constant ? std::optional(text.content) : std::nullopt);
  }
  return id;
}

std::optional<Wide> Path::least_of(const Linear& number) const {
  Wide least = number.constant;
  for (const auto& [variable, factor] : number.parts) {
    const std::optional<Wide>& end = factor > 0 ? ends_[variable].low : ends_[variable].high;
    Wide part = 0;
    if (!end || __builtin_mul_overflow(factor, *end, &part) ||
        __builtin_add_overflow(least, part, &least)) {
      return std::nullopt;
    }
  }
  return least;
}

/// Most questions are settled by constants and bounds, with no search.
std::optional<bool> Path::evident(const Claim& claim) const {
  if (const auto* sign = std::get_if<NotNegative>(&claim)) {
    if (least_of(sign->number) >= 0) return true;
    return least_of(sign->number * -1) > 0 ? std::optional(false) : std::nullopt;
  }
  if (const auto* membership = std::get_if<Membership>(&claim)) {
    const std::optional<Wide> low = least_of(membership->number);
    const std::optional<Wide> minus_high = least_of(membership->number * -1);
    if (!low || !minus_high) return std::nullopt;
    const codec::List& members = *membership->members;
    const auto first = std::partition_point(
        members.begin(), members.end(), [&](const auto& item) { return *item.integer() < *low; });
    if (first == members.end() || *first->integer() > -*minus_high) return false;
    return *low == -*minus_high ? std::optional(true) : std::nullopt;
  }
  const TextClaim& about = std::get<TextClaim>(claim);
  if (about.kind == TextClaim::Kind::kEqual && about.subject == about.other) return true;
  const std::optional<std::string_view>& subject = contents_[about.subject];
  if (!subject) return std::nullopt;
  if (about.kind == TextClaim::Kind::kAmong) return is_among(*subject, *about.members);
  const std::optional<std::string_view>& other = contents_[about.other];
  if (!other) return std::nullopt;
  return about.kind == TextClaim::Kind::kLike ? kappa::is_like(*subject, *other)
                                              : *subject == *other;
}

void Path::record(Claim claim, bool holds) {
  IntegerProblem& integers = problem_.integers;
  if (auto* sign = std::get_if<NotNegative>(&claim)) {
    integers.not_negative.push_back(holds ? std::move(sign->number) : -1 - sign->number);
  } else if (auto* membership = std::get_if<Membership>(&claim)) {
    if (holds && !membership->members->empty()) {
      integers.not_negative.push_back(membership->number - *membership->members->front().integer());
      integers.not_negative.push_back(*membership->members->back().integer() - membership->number);
    }
    integers.memberships.emplace_back(std::move(*membership)).holds = holds;
  } else {
    problem_.claims.emplace_back(std::get<TextClaim>(claim)).holds = holds;
  }
}

void Path::assume(Claim claim, bool holds) {
  spend(2);
  if (const auto* about = std::get_if<TextClaim>(&claim);
      about != nullptr && holds && about->kind == TextClaim::Kind::kEqual) {
    if (!contents_[about->subject]) contents_[about->subject] = contents_[about->other];
    if (!contents_[about->other]) contents_[about->other] = contents_[about->subject];
  }
  const std::vector<Linear>& rows = problem_.integers.not_negative;
  size_t row = rows.size();
  record(std::move(claim), holds);
  for (; row < rows.size(); ++row) {
    if (rows[row].parts.size() != 1) continue;
    const auto [variable, factor] = rows[row].parts[0];
    const Wide end = floored_quotient(rows[row].constant, factor > 0 ? factor : -factor);
    Ends& ends = ends_[variable];
    if (factor > 0) ends.low = std::max(-end, ends.low.value_or(-end));
    if (factor < 0) ends.high = std::min(end, ends.high.value_or(end));
  }
}

Answer Path::try_claim(const Claim& claim, bool holds) {
  IntegerProblem& integers = problem_.integers;
  const size_t rows = integers.not_negative.size();
  const size_t memberships = integers.memberships.size();
  const size_t claims = problem_.claims.size();
  record(claim, holds);
  Model model;
  const Answer answer = symbolic::solve(problem_, kGuessesForATurn, effort_, model);
  integers.not_negative.resize(rows);
  integers.memberships.resize(memberships);
  problem_.claims.resize(claims);
  return answer;
}

bool Path::holds(const Claim& claim, bool first) {
  spend();
  if (const std::optional<bool> known = evident(claim)) return *known;
  const bool taken = trail_.turn([&]() -> Trail::Turn {
    if (try_claim(claim, first) == Answer::kNo) return {.taken = !first};
    return {first, try_claim(claim, !first) != Answer::kNo};
  });
  assume(claim, taken);
  return taken;
}

bool Path::choose(bool first) {
  return trail_.turn([&] { return Trail::Turn{first, true}; });
}

void Path::wish(const Claim& claim) {
  if (evident(claim)) return;
  if (trail_.turn([&] { return Trail::Turn{try_claim(claim, true) == Answer::kYes}; })) {
    assume(claim);
  }
}

Answer Path::solve(Model& model) {
  const Answer answer = symbolic::solve(problem_, kGuessesForATurn, effort_, model);
  if (answer != Answer::kUnknown) return answer;
  return symbolic::solve(problem_, kGuessesForAModel, effort_, model);
}

}  // namespace arbiter::symbolic
