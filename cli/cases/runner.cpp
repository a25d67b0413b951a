#include "cli/cases/runner.h"

#include "cli/cases/writer.h"
#include "cli/output/readable.h"
#include "engine/codec/json.h"
#include "engine/kappa/query.h"
#include "engine/ledger/offline_ledger.h"

namespace arbiter::cli::cases {
namespace {

/// Nothing when the step went as expected; else what was found.
using Finding = Result<std::optional<std::string>>;

class CaseRun {
 public:
  CaseRun(const ledger::Network& network, authoring::Coverage& coverage)
      : genesis_(network.genesis),
        ledger_(network),
        coverage_(coverage),
        now_ms_(ledger_.time_ms()) {}

  Result<std::optional<Failure>> take(const Step& step) {
    if (std::holds_alternative<SendRequest>(step.action)) request_ = step.text;
    shown_ = SIZE_MAX;
    ARBITER_ASSIGN(const auto found,
                   std::visit([&](const auto& action) { return take(action); }, step.action));
    if (!found) return std::optional<Failure>();
    Failure failure{step.line, step.text, *found, request_};
    if (!answers_.empty()) {
      failure.decision = answers_[std::min(shown_, answers_.size() - 1)].decision;
    }
    return std::optional(std::move(failure));
  }

 private:
  /// A repeated request has one for each run of equal outcomes.
  struct Answer {
    int64_t first_time = 1;
    Decision decision;
  };

  Finding take(const kappa::Premise& premise) {
    state::Overlay changes(ledger_.state());
    ARBITER_TRY(premises_.write(premise, genesis_.context_at(now_ms_), changes));
    ledger_.overwrite(changes.take_diff());
    return {};
  }

  Finding take(const MoveTime& move) {
    const int64_t time_ms = move.ms + (move.is_relative ? now_ms_ : 0);
    if (time_ms < now_ms_) return invalid("time cannot go back from {} to {}", now_ms_, time_ms);
    if (time_ms > ledger::kMaxTimeMs) return invalid("time cannot pass the year 9999");
    now_ms_ = time_ms;
    return {};
  }

  Finding take(const SendRequest& send) {
    if (send.located.time_ms) ARBITER_TRY(take(MoveTime{*send.located.time_ms}));
    answers_.clear();
    times_ = send.times;
    kappa::Decision last;
    for (int64_t time = 1; time <= send.times; ++time) {
      kappa::Explanation explanation = ledger_.explain(send.located.request, now_ms_);
      ARBITER_ASSIGN(const auto answer, ledger_.admit(send.located.request, now_ms_));
      if (answer.repeated) explanation.clear();
      coverage_.add(explanation);
      if (time > 1 && answer.outcome == last) continue;
      last = answer.outcome;
      answers_.push_back(
          {time, {.outcome = outcome_of(last), .explanation = std::move(explanation)}});
    }
    return {};
  }

  /// `differs` gives what an outcome has instead, if it is not as expected.
  template <typename Differs>
  Finding check_answers(const Differs& differs) {
    for (shown_ = 0; shown_ < answers_.size(); ++shown_) {
      std::optional<std::string> found = differs(answers_[shown_].decision.outcome);
      if (found && times_ > 1) {
        *found += fmt::format(", for request {} of {}", answers_[shown_].first_time, times_);
      }
      if (found) return found;
    }
    return {};
  }

  Finding take(const ExpectOutcome& expected) {
    return check_answers([&](const Outcome& outcome) -> std::optional<std::string> {
      // A fault names its rule too, and a misspelt field must not pass for that rule's denial.
      const bool has_matched = outcome.admitted ||
                               outcome.reason == name_of(kappa::Reason::kRuleRejected) ||
                               outcome.reason == name_of(kappa::Reason::kEffectInvariantViolated);
      if (outcome.admitted == expected.admitted &&
          (has_matched || !expected.rule || expected.reason) &&
          outcome.rule == expected.rule.value_or(outcome.rule) &&
          outcome.reason == expected.reason.value_or(outcome.reason) &&
          outcome.detail == expected.detail.value_or(outcome.detail)) {
        return std::nullopt;
      }
      return written_outcome(outcome, true);
    });
  }

  Finding take(const ExpectEffects& expected) {
    return check_answers([&](const Outcome& outcome) -> std::optional<std::string> {
      if (rules_effects(outcome) == expected.effects) return std::nullopt;
      return written_effects(outcome);
    });
  }

  Finding take(const ExpectState& expected) {
    const auto evaluate = [&](const std::string& expression) {
      return kappa::evaluate_query(expression, genesis_.context_at(now_ms_), ledger_.state());
    };
    ARBITER_ASSIGN(const auto result, evaluate(expected.condition));
    if (result.value == codec::Value(true)) return {};
    std::string found;
    if (result.reason != kappa::Reason::kNone) {
      found = fmt::format("{}: {}", name_of(result.reason), result.detail);
    }
    for (const std::string& query : expected.queries) {
      ARBITER_ASSIGN(const auto part, evaluate(query));
      if (part.reason != kappa::Reason::kNone) continue;
      found +=
          fmt::format("{}{} = {}", found.empty() ? "" : ", ", query, codec::to_json(part.value));
    }
    return std::optional(std::move(found));
  }

  const ledger::Genesis& genesis_;
  ledger::OfflineLedger ledger_;
  authoring::Coverage& coverage_;
  kappa::PremiseWriter premises_;
  int64_t now_ms_;
  std::string request_;
  int64_t times_ = 0;
  std::vector<Answer> answers_;
  size_t shown_ = 0;  ///< The answer that failed, if one did.
};

}  // namespace

Result<CaseResult> Runner::run(const CaseFile& file, const Case& one) {
  codec::Map genesis = file.opening.genesis;
  for (const auto& [name, value] : one.genesis) genesis.set(name, value);
  // A running network's genesis has rules too; the ones to try are those that were named.
  genesis.erase("rules");
  if (!network_ || genesis != genesis_) {
    const Draft draft{fmt::format("{}:{}: the genesis of this case", file.name, one.line), genesis};
    ARBITER_ASSIGN(network_, found_network(draft, rules_, unused_key(), 0));
    genesis_ = std::move(genesis);
  }
  CaseResult result{file.name, one.name, one.line};
  CaseRun run(*network_, coverage_);
  for (const Case* part : {&file.opening, &one}) {
    for (const Step& step : part->steps) {
      auto failure = run.take(step);
      if (!failure) return failure.error().at(fmt::format("{}:{}", file.name, step.line));
      result.failure = *std::move(failure);
      if (result.failure) return result;
    }
  }
  return result;
}

}  // namespace arbiter::cli::cases
