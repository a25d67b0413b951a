#include "engine/kappa/witness.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/kappa/machine.h"
#include "engine/kappa/premises.h"
#include "engine/kappa/printer.h"
#include "engine/state/memory_state.h"
#include "engine/state/overlay.h"

namespace arbiter::kappa {
namespace {

using codec::Value;
using Kind = Expr::Kind;

/// A request and its surroundings, which start empty.
class World {
 public:
  void set_input(const Expr& subject, const Value& value) {
    const std::string_view text = value.text() ? std::string_view(*value.text()) : "";
    if (subject.kind == Kind::kField) return set_field(subject.path, value);
    if (subject.kind == Kind::kAsDecimal && subject.operands[0].kind == Kind::kField) {
      const auto number = Value::from_number(
          fmt::format("{}e-{}", *value.integer(), *subject.operands[1].value->integer()));
      if (number) set_field(subject.operands[0].path, *number);
    }
    if (subject.kind == Kind::kCaller) inputs_.caller = text;
    if (subject.kind == Kind::kTool) inputs_.tool = text;
    if (subject.kind == Kind::kMode) context_.mode = text;
    if (subject.kind == Kind::kNow) context_.now_ms = std::max<int64_t>(*value.integer(), 0);
    if (subject.kind == Kind::kEpoch) context_.epoch = std::max<int64_t>(*value.integer(), 0);
    if (subject.kind >= Kind::kMode && subject.kind <= Kind::kEpoch) shown_.push_back(&subject);
  }

  /// Makes a query give `wanted`, where one record decides that.
  void set_state(const Expr& query, const Value& wanted) {
    shown_.push_back(&query);
    Premise premise{.query = query.signature->callee, .value = wanted};
    for (const Expr& argument : query.operands) {
      const auto value = machine_.evaluate(argument);
      if (!value) return;
      premise.arguments.push_back(*value);
    }
    // If it cannot be so, the guards will not hold.
    static_cast<void>(premises_.write(premise, context_, state_));
  }

  bool meets(const Rule& rule) {
    return std::all_of(rule.terms.begin(), rule.terms.end(), [&](const Expr& term) {
      const auto value = machine_.evaluate(term);
      return value && (value->integer() || value->boolean()) && Operand::of(*value).number != 0;
    });
  }

  std::string describe() {
    codec::Map request;
    if (!inputs_.caller.empty()) request.set("caller", inputs_.caller);
    if (!inputs_.tool.empty()) request.set("tool", inputs_.tool);
    if (!event_.empty()) request.set("event", event_);
    std::string text = codec::to_json(request);
    std::string_view joint = "\nwhen ";
    for (const Expr* expr : shown_) {
      const auto value = machine_.evaluate(*expr);
      if (!value) continue;
      text += fmt::format("{}{} is {}", joint, print_short(*expr), print_short(*value));
      joint = " and ";
    }
    return text;
  }

 private:
  /// The first value for a place stays, unless a later one needs an object there.
  void set_field(const std::vector<std::string>& path, const Value& value) {
    if (path.size() >= codec::kMaxNesting) return;
    codec::Map* object = &event_;
    for (size_t i = 0; i + 1 < path.size(); ++i) {
      Value* inner = object->find(path[i]);
      object = inner && inner->map() ? inner->map() : object->set(path[i], codec::Map()).map();
    }
    if (!object->find(path.back())) object->set(path.back(), value);
  }

  codec::Map event_;
  DecayRates decay_;
  Inputs inputs_{.event = event_};
  Context context_{.mode = "normal", .decay = decay_};
  state::MemoryState empty_;
  state::Overlay state_{empty_};
  Machine machine_{inputs_, context_, state_};
  std::vector<const Expr*> shown_;
  PremiseWriter premises_;
};

bool is_query(const Expr& expr) {
  return expr.signature != nullptr && expr.signature->role == Signature::Role::kQuery;
}

}  // namespace

std::optional<std::string> describe_witness(std::span<const Sample> samples, const Rule& first,
                                            const Rule& second) {
  World world;
  const auto fits = [](const Sample& sample) {
    return sample.subject->type == Type::kUnknown || sample.subject->type == type_of(sample.value);
  };
  // Inputs come first, since the keys of queries are made of them.
  for (const Sample& sample : samples) {
    if (fits(sample)) world.set_input(*sample.subject, sample.value);
  }
  for (const Sample& sample : samples) {
    if (fits(sample) && is_query(*sample.subject)) world.set_state(*sample.subject, sample.value);
  }
  if (!world.meets(first) || !world.meets(second)) return std::nullopt;
  return world.describe();
}

}  // namespace arbiter::kappa
