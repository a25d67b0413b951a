#include "engine/symbolic/world.h"

#include <algorithm>

#include "engine/kappa/machine.h"

namespace arbiter::symbolic {
namespace {

using kappa::Callee;
using kappa::Reason;
using kappa::Type;
using Kind = kappa::Expr::Kind;

unsigned bit_of(Shape shape) {
  return 1U << static_cast<unsigned>(shape);
}

}  // namespace

World::World(Path& path, const RequestLimits& limits, int64_t places)
    : path_(path), limits_(limits), places_(places) {}

TextId World::unknown_text(std::string_view usual) {
  return path_.text({Text::Kind::kUnknown, usual});
}

Term World::input(Kind kind) {
  if (const auto known = inputs_.find(kind); known != inputs_.end()) return known->second;
  Term term;
  if (kind == Kind::kMode) {
    const char* mode = path_.choose(true) ? "normal" : path_.choose(true) ? "readonly" : "admin";
    term = Term::of_text(path_.constant(mode));
  } else if (kind == Kind::kCaller || kind == Kind::kTool) {
    term = Term::of_text(unknown_text(kind == Kind::kCaller ? "alice" : ""));
  } else {
    term = Term::of_number(path_.integer(0, limits_.time_ms));
    // Genesis sets the length of an epoch, which is at least 1 ms.
    if (kind == Kind::kEpoch) path_.assume(at_least(input(Kind::kNow).number, term.number));
  }
  return inputs_[kind] = term;
}

Field* World::find(const kappa::Expr& field) {
  std::vector<std::string> names;
  Field* found = nullptr;
  for (const std::string& name : field.path) {
    if (found != nullptr && !has_shape(*found, Shape::kObject)) return nullptr;
    if (names.size() == limits_.event_nesting) return nullptr;
    names.push_back(name);
    path_.spend(1 + names.size());
    found = &fields_[names];
    // An absent `event.type` reads as "".
    if (names.size() == 1 && name == "type") found->shapes &= ~bit_of(Shape::kAbsent);
  }
  return has_shape(*found, Shape::kAbsent) ? nullptr : found;
}

bool World::has_shape(Field& field, Shape shape) {
  const unsigned bit = bit_of(shape);
  if ((field.shapes & bit) != 0 && field.shapes != bit) {
    field.shapes &= path_.choose(shape != Shape::kAbsent) ? bit : ~bit;
  }
  return field.shapes == bit;
}

const Term& World::value_of(Field& field) {
  if (field.value) return *field.value;
  if (field.shapes == bit_of(Shape::kText)) {
    field.value = Term::of_text(unknown_text("x"));
  } else if (field.shapes == bit_of(Shape::kBoolean)) {
    field.value = Term::of_truth(path_.choose(true));
  } else if (field.shapes == bit_of(Shape::kInteger)) {
    field.value = Term::of_number(path_.integer(INT64_MIN, INT64_MAX));
  } else if (field.shapes == bit_of(Shape::kList)) {
    field.value = Term::of_number(path_.integer(0, limits_.request_bytes));
  } else if (field.shapes == bit_of(Shape::kFraction)) {
    field.value = Term::of_number(path_.integer(std::nullopt, std::nullopt));
  } else {
    field.value =
        Term::of_number(path_.choose(true) ? path_.integer(Wide{INT64_MAX} + 1, std::nullopt)
                                           : path_.integer(std::nullopt, Wide{INT64_MIN} - 1));
  }
  return *field.value;
}

Linear World::scaled(Field& field, int64_t places) {
  return path_.quotient(value_of(field).number, power_of_ten(places_ - places));
}

std::optional<bool> World::contains(Field& list, const Term& item) {
  if (!list.item_type && path_.choose(true)) list.item_type = item.type;
  for (const Type type : {Type::kInteger, Type::kText, Type::kBoolean}) {
    if (!list.item_type && type != item.type && path_.choose(true)) list.item_type = type;
  }
  if (!list.item_type) list.item_type = Type::kOther;
  if (list.item_type != item.type) return std::nullopt;
  Wide members = 1;
  for (const auto& [candidate, is_member] : list.candidates) {
    if (are_equal(candidate, item)) return is_member;
    members += is_member ? 1 : 0;
  }
  const bool found = path_.holds(at_least(value_of(list).number, members)) && path_.choose(true);
  list.candidates.emplace_back(item, found);
  return found;
}

Linear World::blocks_of(TextId text) {
  if (const auto content = path_.content_of(text))
    return std::ssize(*content) / kappa::kLikeBytesPerOp;
  const auto [found, is_new] = blocks_.try_emplace(text);
  if (is_new) found->second = path_.integer(0, limits_.request_bytes / kappa::kLikeBytesPerOp);
  return found->second;
}

bool World::are_equal(const Term& a, const Term& b) {
  if (a.type == Type::kBoolean) return a.truth == b.truth;
  return path_.holds(
      a.type == Type::kText ? equal_texts(a.text, b.text) : equal_numbers(a.number, b.number),
      false);
}

World::Cell& World::cell(Callee query, const std::vector<Term>& arguments) {
  const auto equal = [&](const Term& a, const Term& b) { return are_equal(a, b); };
  for (Cell& known : cells_) {
    path_.spend();
    if (known.query == query && std::equal(arguments.begin(), arguments.end(),
                                           known.arguments.begin(), known.arguments.end(), equal)) {
      return known;
    }
  }
  Cell made{query, arguments};
  const Type type = kappa::signature_of(query).result;
  if (query == Callee::kGet || query == Callee::kFold) {
    made.value = Term::of_number(path_.integer(INT64_MIN, INT64_MAX));
    made.label = unknown_text("");
  } else if (type == Type::kInteger) {
    made.value =
        Term::of_number(path_.integer(0, query == Callee::kScore ? kappa::kWholeBps : INT64_MAX));
  } else if (type == Type::kText) {
    made.value = Term::of_text(unknown_text(query == Callee::kStatus ? kappa::kFirstStatus : ""));
  } else {
    made.value = Term::of_truth(path_.choose(query == Callee::kRequire));
  }
  return cells_.emplace_back(std::move(made));
}

Result<Term, Reason> World::query(Callee callee, const std::vector<Term>& arguments) {
  if (callee == Callee::kCount && !path_.holds(at_least(arguments.back().number, 1))) {
    return Reason::kArithmeticError;
  }
  if (callee == Callee::kFold && !cell(Callee::kRequire, {arguments.front()}).value.truth) {
    return Reason::kMissingInput;
  }
  const Cell& found = cell(callee == Callee::kLabel ? Callee::kGet : callee, arguments);
  if (!found.label) return found.value;
  // A key holds an integer or a string, and the other then reads as if nothing were there.
  const Claim no_text = equal_texts(*found.label, path_.constant(""));
  const Claim no_number = equal_numbers(found.value.number, 0);
  if (!path_.holds(callee == Callee::kLabel ? no_number : no_text)) {
    path_.assume(callee == Callee::kLabel ? no_text : no_number);
    return Reason::kTypeMismatch;
  }
  return callee == Callee::kLabel ? Term::of_text(*found.label) : found.value;
}

void World::favour(Callee effect, const std::vector<Term>& arguments) {
  const Term& last = arguments.back();
  const Term& first = arguments.front();
  if ((effect >= Callee::kDeposit && effect <= Callee::kBurn) || effect == Callee::kTick) {
    path_.wish(at_least(last.number, 0));
    path_.wish(at_least(last.number, 1));
  }
  if (effect >= Callee::kWithdraw && effect <= Callee::kTransfer) {
    const bool is_frozen = effect == Callee::kRelease;
    const Cell& stake = cell(is_frozen ? Callee::kStakeFrozen : Callee::kStakeAvailable, {first});
    path_.wish(at_least(stake.value.number, last.number));
  } else if (effect == Callee::kBurn) {
    const Cell& balance = cell(Callee::kTokenBalance, {first, arguments[1]});
    path_.wish(at_least(balance.value.number, last.number));
  } else if (effect == Callee::kTransition) {
    path_.wish(equal_texts(cell(Callee::kStatus, {first}).value.text, arguments[1].text));
  } else if (effect == Callee::kSettle) {
    const TextId holder = cell(Callee::kHolder, {first}).value.text;
    path_.wish(equal_texts(holder, path_.constant("bob")));
  }
}

void World::favour_usual_epochs() {
  if (!inputs_.contains(Kind::kEpoch)) return;
  const Linear days = path_.quotient(input(Kind::kNow).number, kUsualEpochMs);
  path_.wish(equal_numbers(input(Kind::kEpoch).number, days));
}

}  // namespace arbiter::symbolic
