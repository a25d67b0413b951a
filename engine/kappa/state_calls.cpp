#include "engine/kappa/state_calls.h"

#include <algorithm>

#include "engine/kappa/arithmetic.h"
#include "engine/kappa/fold_pages.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using codec::Value;
using diagnostics::quote;

Fault bad_window(int64_t window_ms) {
  return {Reason::kArithmeticError, fmt::format("a window cannot last {} ms", window_ms)};
}

Result<Value, Fault> stored(const state::View& state, Arguments key, Value when_absent) {
  Value value = read_value(state, Key(Record::kValue, key));
  if (value.is_null()) return when_absent;
  if (type_of(value) == type_of(when_absent)) return value;
  return Fault{Reason::kTypeMismatch, fmt::format("the key holds {}", value.type_name())};
}

/// Applies one effect, and keeps the first thing that it finds wrong.
class Effect {
 public:
  Effect(Arguments arguments, const Context& context, state::Overlay& state)
      : arguments_(arguments), context_(context), state_(state) {}

  std::optional<Fault> apply(Callee callee) {
    switch (callee) {
      case Callee::kSet:
        set();
        break;
      case Callee::kAdd:
        add();
        break;
      case Callee::kTick:
        tick();
        break;
      case Callee::kTransition:
        transition();
        break;
      case Callee::kAssign:
        assign();
        break;
      case Callee::kSettle:
        settle();
        break;
      case Callee::kSeal:
        require_unsealed(0);
        write(key(Record::kSeal, 0), encode_integer(1));
        break;
      case Callee::kRequire:
        if (!consensus::parse_finality(text(0))) violate("{} is no level", quote(text(0)));
        break;
      default:
        if (last() < 0) violate("the amount {} is negative", last());
        if (!fault_) move_amount(callee, last());
    }
    return std::move(fault_);
  }

 private:
  std::string_view text(size_t index) const { return arguments_[index].view(); }
  int64_t last() const { return arguments_.back().number; }
  Names all_but_last() const { return arguments_.first(arguments_.size() - 1); }
  Key key(Record record, size_t index) const { return {record, arguments_.subspan(index, 1)}; }

  void fail(Fault fault) {
    if (!fault_) fault_ = std::move(fault);
  }

  template <typename... Args>
  void violate(fmt::format_string<Args...> format, Args&&... args) {
    fail({Reason::kEffectInvariantViolated, fmt::format(format, std::forward<Args>(args)...)});
  }

  int64_t sum(int64_t a, int64_t b) {
    const std::optional<int64_t> total = calculate(Operator::kAdd, a, b);
    if (!total) fail({Reason::kArithmeticError, fmt::format("{} + {} passes 64 bits", a, b)});
    return total.value_or(0);
  }

  int64_t changed_balance(int64_t balance, int64_t change, size_t actor, std::string_view what) {
    const int64_t total = sum(balance, change);
    if (total < 0)
      violate("{} has {} {}, less than {}", quote(text(actor)), balance, what, -change);
    return total;
  }

  void write(std::string_view key, std::string value) {
    if (key.size() > kMaxKeyBytes) violate("the key is longer than {} bytes", kMaxKeyBytes);
    if (fault_) return;
    value.empty() ? state_.erase(key) : state_.put(key, std::move(value));
  }

  void require_short(std::string_view content) {
    if (content.size() > kMaxTextBytes) violate("the text is longer than {} bytes", kMaxTextBytes);
  }

  void require_unsealed(size_t id) {
    if (state_.get(key(Record::kSeal, id))) violate("{} is sealed", quote(text(id)));
  }

  void move_amount(Callee callee, int64_t n) {
    switch (callee) {
      case Callee::kDeposit:
        return change_stake(0, n, 0);
      case Callee::kWithdraw:
        return change_stake(0, -n, 0);
      case Callee::kFreeze:
        return change_stake(0, -n, n);
      case Callee::kRelease:
        return change_stake(0, n, -n);
      case Callee::kSlash: {
        const int64_t frozen = std::min(n, read_stake(state_, key(Record::kStake, 0)).frozen);
        return change_stake(0, frozen - n, -frozen);
      }
      case Callee::kTransfer:
        change_stake(0, -n, 0);
        return change_stake(1, n, 0);
      case Callee::kReward:
        return change_score(std::min(n, kWholeBps));
      case Callee::kPenalize:
        return change_score(-n);
      default:
        return change_tokens(callee == Callee::kEmit ? n : -n);
    }
  }

  void change_stake(size_t actor, int64_t available, int64_t frozen) {
    const Key at = key(Record::kStake, actor);
    const Stake stake = read_stake(state_, at);
    write(at, encode_stake({changed_balance(stake.available, available, actor, "available"),
                            changed_balance(stake.frozen, frozen, actor, "frozen")}));
  }

  void change_score(int64_t change) {
    const int64_t score = read_score(state_, all_but_last(), context_) + change;
    write(Key(Record::kScore, all_but_last()),
          encode_score(std::clamp<int64_t>(score, 0, kWholeBps), context_.epoch));
  }

  void change_tokens(int64_t change) {
    const Key at(Record::kToken, all_but_last());
    write(at, encode_integer(changed_balance(read_integer(state_, at), change, 0, "tokens")));
  }

  void increase(std::string_view at, int64_t by) {
    write(at, encode_integer(sum(read_integer(state_, at), by)));
  }

  void set() {
    const Operand& value = arguments_.back();
    if (value.type == Type::kText) require_short(value.view());
    write(Key(Record::kValue, all_but_last()),
          value.type == Type::kText ? encode_text(value.view(), "") : encode_integer(value.number));
  }

  void add() {
    const Key at(Record::kValue, all_but_last());
    int64_t before = 0;
    if (!read_if_integer(state_, at, before)) {
      const auto other = stored(state_, all_but_last(), 0);
      if (!other) return fail(other.error());
      before = *other->integer();
    }
    write(at, encode_integer(sum(before, last())));
  }

  void tick() {
    if (last() < 1) return fail(bad_window(last()));
    increase(Key(all_but_last(), last(), context_.now_ms), 1);
  }

  void transition() {
    require_unsealed(0);
    require_short(text(2));
    const Key at = key(Record::kStatus, 0);
    if (const std::string status = read_status(state_, at); status != text(1)) {
      violate("{} has the status {}, not {}", quote(text(0)), quote(status), quote(text(1)));
    }
    write(at, encode_text(text(2), kFirstStatus));
  }

  void assign() {
    require_unsealed(1);
    const Key at = key(Record::kObligation, 1);
    if (state_.get(at)) violate("{} has been assigned before", quote(text(1)));
    write(at, encode_obligation({std::string(text(0)), last(), true}));
    increase(key(Record::kOpenObligations, 0), 1);
  }

  void settle() {
    require_unsealed(0);
    const Key at = key(Record::kObligation, 0);
    std::optional<Obligation> obligation = read_obligation(state_, at);
    if (!obligation || !obligation->open) return violate("{} is not open", quote(text(0)));
    obligation->open = false;
    write(at, encode_obligation(*obligation));
    const Operand holder = Operand::text(obligation->holder);
    increase(Key(Record::kOpenObligations, {&holder, 1}), -1);
  }

  Arguments arguments_;
  const Context& context_;
  state::Overlay& state_;
  std::optional<Fault> fault_;
};

}  // namespace

Result<Value, Fault> run_query(Callee query, Arguments arguments, const Context& context,
                               const state::View& state) {
  if (int64_t number = 0; query_integer(query, arguments, context, state, number)) {
    return Value(number);
  }
  const auto key = [&](Record record) { return Key(record, arguments); };
  switch (query) {
    case Callee::kGet:
      return stored(state, arguments, 0);
    case Callee::kLabel:
      return stored(state, arguments, "");
    case Callee::kCount:
      return bad_window(arguments.back().number);
    case Callee::kStatus:
      return Value(read_status(state, key(Record::kStatus)));
    case Callee::kFold:
      return read_fold(state, arguments.front().view(), arguments.subspan(1));
    case Callee::kSealed:
      return Value(state.get(key(Record::kSeal)).has_value());
    default: {
      const auto found = read_obligation(state, key(Record::kObligation)).value_or(Obligation());
      if (query == Callee::kHolder) return Value(found.open ? found.holder : "");
      return Value(found.open && context.now_ms > found.deadline_ms);
    }
  }
}

std::optional<Fault> apply_effect(Callee effect, Arguments arguments, const Context& context,
                                  state::Overlay& state) {
  return Effect(arguments, context, state).apply(effect);
}

}  // namespace arbiter::kappa
