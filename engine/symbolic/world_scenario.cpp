#include <algorithm>
#include <bit>

#include <fmt/format.h>

#include "engine/symbolic/world.h"

namespace arbiter::symbolic {
namespace {

using codec::Value;
using kappa::Callee;
using kappa::Type;

Value value_in(const Term& term, const Model& model) {
  if (term.type == Type::kText) return model.texts[term.text];
  if (term.type == Type::kBoolean) return term.truth;
  return static_cast<int64_t>(term.number.value_in(model.integers));
}

/// A number that is no integer, and gives `scaled` at that many places.
Value fraction_of(Wide scaled, int64_t places) {
  if (scaled % power_of_ten(places) == 0) {
    scaled = checked_sum(checked_product(scaled, 10), 5);
    ++places;
  }
  std::string digits = fmt::format("{:0{}}", scaled < 0 ? -scaled : scaled, places + 1);
  digits.insert(digits.size() - places, ".");
  return codec::Decimal{(scaled < 0 ? "-" : "") + digits};
}

Value list_of(const Field& field, const Model& model) {
  codec::List items;
  codec::List absent;
  for (const auto& [candidate, found] : field.candidates) {
    (found ? items : absent).push_back(value_in(candidate, model));
  }
  const auto nth = [&](size_t n) -> Value {
    if (field.item_type == Type::kText) return std::string(n + 1, 'x');
    if (field.item_type == Type::kOther) return codec::List();
    return field.item_type == Type::kBoolean ? Value(n > 0) : Value(n);
  };
  size_t n = 0;
  while (n < absent.size() && std::find(absent.begin(), absent.end(), nth(n)) != absent.end()) ++n;
  const Value padding = items.empty() ? nth(n) : items.front();
  items.resize(field.value ? *value_in(*field.value, model).integer() : 0, padding);
  return items;
}

}  // namespace

Value World::build(const Field& field, const Model& model) const {
  const auto number = [&](Wide otherwise) {
    return field.value ? field.value->number.value_in(model.integers) : otherwise;
  };
  switch (static_cast<Shape>(std::countr_zero(field.shapes))) {
    case Shape::kAbsent:
      return {};
    case Shape::kInteger:
      return static_cast<int64_t>(number(0));
    case Shape::kText:
      return field.value ? value_in(*field.value, model) : Value("x");
    case Shape::kBoolean:
      return !field.value || field.value->truth;
    case Shape::kFraction:
      return fraction_of(number(0), places_);
    case Shape::kList:
      return list_of(field, model);
    case Shape::kObject:
      return codec::Map();
    default:
      return codec::Decimal{fmt::format("{}", number(Wide{INT64_MAX} + 1))};
  }
}

Scenario World::scenario_of(const Model& model) const {
  using Kind = kappa::Expr::Kind;
  Scenario scenario;
  for (const auto& [kind, term] : inputs_) {
    const Value value = value_in(term, model);
    if (kind == Kind::kCaller) scenario.caller = *value.text();
    if (kind == Kind::kTool) scenario.tool = *value.text();
    if (kind == Kind::kMode) scenario.mode = *value.text();
    if (kind == Kind::kNow) scenario.now_ms = *value.integer();
    if (kind == Kind::kEpoch) scenario.epoch = *value.integer();
  }
  if (!inputs_.contains(Kind::kEpoch)) scenario.epoch = scenario.now_ms / kUsualEpochMs;
  // An object comes before its members.
  for (const auto& [names, field] : fields_) {
    codec::Map* object = &scenario.event;
    for (size_t i = 0; i + 1 < names.size(); ++i) object = object->find(names[i])->map();
    Value value = build(field, model);
    if (!value.is_null()) object->set(names.back(), std::move(value));
  }
  for (const Cell& one : cells_) {
    kappa::Premise premise{.query = one.query, .value = value_in(one.value, model)};
    for (const Term& name : one.arguments) premise.arguments.push_back(value_in(name, model));
    if (one.label && !model.texts[*one.label].empty()) {
      if (one.query == Callee::kGet) premise.query = Callee::kLabel;
      premise.value = model.texts[*one.label];
    }
    if (one.query != Callee::kRequire) scenario.state.push_back(std::move(premise));
  }
  // Giving an obligation a holder changes the holder's count.
  std::stable_partition(scenario.state.begin(), scenario.state.end(), [](const auto& premise) {
    return premise.query != Callee::kOpenObligations;
  });
  return scenario;
}

}  // namespace arbiter::symbolic
