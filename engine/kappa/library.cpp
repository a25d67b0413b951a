#include "engine/kappa/library.h"

#include <array>

namespace arbiter::kappa {
namespace {

std::vector<Signature> make_table() {
  using enum Callee;
  using enum Signature::Role;
  using enum Type;
  using Takes = Parameter::Takes;
  const auto number = [](std::string_view name) { return Parameter{name, Takes::kInteger}; };
  const auto name = [](std::string_view text) { return Parameter{text, Takes::kName}; };
  const auto labelled = [](Parameter plain) { return Parameter{plain.name, plain.takes, true}; };
  const Parameter x = number("x");
  const Parameter n = number("n");
  const Parameter actor = name("actor");
  const Parameter id = name("id");
  const Parameter key = name("key");
  const Parameter window = labelled(number("window"));
  constexpr bool kRepeats = true;
  return {
      {kMin, "min", kBuiltIn, kInteger, {x, number("y")}, kRepeats},
      {kMax, "max", kBuiltIn, kInteger, {x, number("y")}, kRepeats},
      {kSqrt, "sqrt", kBuiltIn, kInteger, {x}},
      {kLog2, "log2", kBuiltIn, kInteger, {x}},
      {kAbs, "abs", kBuiltIn, kInteger, {x}},
      {kCap, "cap", kBuiltIn, kInteger, {x, number("ceiling")}},
      {kDecay,
       "decay",
       kBuiltIn,
       kInteger,
       {number("value"), number("rate_bps"), number("epochs")}},
      {kDiminishing, "diminishing", kBuiltIn, kInteger, {x, number("curve")}},
      {kBpsMul, "bps_mul", kBuiltIn, kInteger, {x, number("bps")}},
      {kBpsDiv, "bps_div", kBuiltIn, kInteger, {x, number("bps")}},
      {kBpsPct, "bps_pct", kBuiltIn, kText, {number("bps")}},

      {kStakeAvailable, "stake.available", kQuery, kInteger, {actor}},
      {kStakeFrozen, "stake.frozen", kQuery, kInteger, {actor}},
      {kScore, "reputation.score", kQuery, kInteger, {actor, name("domain")}},
      {kTokenBalance, "token.balance", kQuery, kInteger, {actor, name("kind")}},
      {kGet, "state.get", kQuery, kInteger, {key}, kRepeats},
      {kLabel, "state.label", kQuery, kText, {key}, kRepeats},
      {kCount, "state.count", kQuery, kInteger, {key, window}, kRepeats},
      {kStatus, "state.status", kQuery, kText, {id}},
      {kFold, "state.fold", kQuery, kInteger, {name("name, path")}, kRepeats},
      {kOpenObligations, "obligation.open", kQuery, kInteger, {actor}},
      {kHolder, "obligation.holder", kQuery, kText, {id}},
      {kOverdue, "obligation.overdue", kQuery, kBoolean, {id}},
      {kSealed, "finality.sealed", kQuery, kBoolean, {id}},

      {kDeposit, "stake.deposit", kEffect, kOther, {actor, n}},
      {kWithdraw, "stake.withdraw", kEffect, kOther, {actor, n}},
      {kFreeze, "stake.freeze", kEffect, kOther, {actor, n}},
      {kRelease, "stake.release", kEffect, kOther, {actor, n}},
      {kSlash, "stake.slash", kEffect, kOther, {actor, n}},
      {kTransfer, "stake.transfer", kEffect, kOther, {name("from"), name("to"), n}},
      {kReward, "reputation.reward", kEffect, kOther, {actor, name("domain"), n}},
      {kPenalize, "reputation.penalize", kEffect, kOther, {actor, name("domain"), n}},
      {kEmit, "token.emit", kEffect, kOther, {actor, name("kind"), n}},
      {kBurn, "token.burn", kEffect, kOther, {actor, name("kind"), n}},
      {kSet, "state.set", kEffect, kOther, {key, labelled({"value", Takes::kValue})}, kRepeats},
      {kAdd, "state.add", kEffect, kOther, {key, labelled(number("by"))}, kRepeats},
      {kTick, "state.tick", kEffect, kOther, {key, window}, kRepeats},
      {kTransition,
       "state.transition",
       kEffect,
       kOther,
       {id, labelled(name("from")), labelled(name("to"))}},
      {kAssign, "obligation.assign", kEffect, kOther, {actor, id, labelled(number("deadline"))}},
      {kSettle, "obligation.settle", kEffect, kOther, {id}},
      {kSeal, "finality.seal", kEffect, kOther, {id}},
      {kRequire, "finality.require", kEffect, kOther, {name("level")}},
  };
}

}  // namespace

std::string_view name_of(Type type) {
  static constexpr std::array<std::string_view, 5> kNames = {"an integer", "a string", "a boolean",
                                                             "a list", "a value"};
  return kNames.at(static_cast<size_t>(type));
}

std::string Signature::usage() const {
  std::string text = std::string(name) + "(";
  for (const Parameter& one : parameters) {
    const bool first = &one == &parameters.front();
    text.append(first ? "" : ", ").append(one.name);
    text.append(first && first_repeats ? "..." : "").append(one.labelled ? "=" : "");
  }
  return text + ")";
}

std::span<const Signature> signatures() {
  static const std::vector<Signature> table = make_table();
  return table;
}

const Signature& signature_of(Callee callee) {
  return signatures()[static_cast<size_t>(callee)];
}

const Signature* find_signature(std::string_view name) {
  for (const Signature& signature : signatures()) {
    if (signature.name == name) return &signature;
  }
  return nullptr;
}

}  // namespace arbiter::kappa
