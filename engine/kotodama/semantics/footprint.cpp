#include <deque>

#include <fmt/core.h>

#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

constexpr std::string_view kEverything = "*";
/// A longer list becomes `*`, so that spreading lists along calls takes linear time.
constexpr size_t kMostKeys = 64;
/// Once this much has been copied along calls, whatever else would be copied becomes `*`.
constexpr size_t kMostSpreadBytes = size_t{64} << 20;
constexpr size_t kBytesPerKey = 64;

/// Empty for a type that names nothing in the ledger.
std::string_view family_of(const Type* type) {
  if (type == nullptr || !type->is(Type::Kind::kPointer)) return {};
  switch (type->pointer) {
    case ivm::TlvType::kAccountId:
      return "account";
    case ivm::TlvType::kAssetDefinitionId:
      return "asset_def";
    case ivm::TlvType::kDomainId:
      return "domain";
    case ivm::TlvType::kNftId:
      return "nft";
    default:
      return {};
  }
}

std::string text_or_wildcard(const ExpressionFacts& facts) {
  if (facts.literal != nullptr && !facts.type->is_blob() && !facts.type->is(Type::Kind::kString)) {
    if (auto text = ivm::tlv_to_text(*facts.literal)) return *std::move(text);
  }
  return std::string(kEverything);
}

/// Whether `keys` changed.
bool merge_keys(std::set<std::string>& keys, const std::set<std::string>& more) {
  const std::string everything(kEverything);
  if (keys.size() == 1 && keys.contains(everything)) return false;
  const size_t before = keys.size();
  if (more.size() <= kMostKeys) keys.insert(more.begin(), more.end());
  if (std::max(keys.size(), more.size()) <= kMostKeys && !keys.contains(everything)) {
    return keys.size() > before;
  }
  keys = {everything};
  return true;
}

size_t size_bytes_of(const Footprint& footprint) {
  size_t total = 0;
  for (const auto* keys : {&footprint.reads, &footprint.writes}) {
    for (const std::string& key : *keys) total += kBytesPerKey + key.size();
  }
  return total;
}

Footprint blurred(const Footprint& exact) {
  Footprint result{.is_privileged = exact.is_privileged, .asks_authority = exact.asks_authority};
  if (!exact.reads.empty()) result.reads.emplace(kEverything);
  if (!exact.writes.empty()) result.writes.emplace(kEverything);
  return result;
}

bool merge_footprint(Footprint& into, const Footprint& from) {
  bool has_changed =
      (from.is_privileged && !into.is_privileged) || (from.asks_authority && !into.asks_authority);
  into.is_privileged |= from.is_privileged;
  into.asks_authority |= from.asks_authority;
  has_changed |= merge_keys(into.reads, from.reads);
  has_changed |= merge_keys(into.writes, from.writes);
  return has_changed;
}

Footprint without_guesses(const Function& function) {
  Footprint known = function.footprint;
  if (function.syntax->has_access_hints) return known;
  for (auto* keys : {&known.reads, &known.writes}) {
    std::erase_if(*keys, [](const std::string& key) { return key.ends_with(kEverything); });
  }
  return known;
}

/// For each function, those that call it.
using Callers = std::vector<std::vector<uint32_t>>;

void spread_to_callers(std::vector<Footprint>& footprints, const Callers& callers) {
  std::deque<uint32_t> changed;
  for (uint32_t index = 0; index < footprints.size(); ++index) {
    merge_footprint(footprints[index], {});
    changed.push_back(index);
  }
  std::vector<bool> is_waiting(footprints.size(), true);
  for (size_t spread_bytes = 0; !changed.empty(); changed.pop_front()) {
    const uint32_t callee = changed.front();
    is_waiting[callee] = false;
    const Footprint& exact = footprints[callee];
    spread_bytes += size_bytes_of(exact) * callers[callee].size();
    const Footprint spread = spread_bytes > kMostSpreadBytes ? blurred(exact) : exact;
    for (const uint32_t caller : callers[callee]) {
      const bool grew = merge_footprint(footprints[caller], spread);
      if (grew && !is_waiting[caller]) changed.push_back(caller);
      if (grew) is_waiting[caller] = true;
    }
  }
}

/// What a walk along calls does at a function that has `#[access]`.
enum class Hinted : uint8_t { kEnter, kAvoid };

std::vector<bool> reached_from_entrypoints(const std::vector<Function>& functions, Hinted hinted) {
  std::vector<uint32_t> waiting;
  for (uint32_t index = 0; index < functions.size(); ++index) {
    if (functions[index].entry) waiting.push_back(index);
  }
  std::vector<bool> is_reached(functions.size());
  while (!waiting.empty()) {
    const uint32_t index = waiting.back();
    waiting.pop_back();
    const Function& function = functions[index];
    if (is_reached[index] || (hinted == Hinted::kAvoid && function.syntax->has_access_hints)) {
      continue;
    }
    is_reached[index] = true;
    waiting.insert(waiting.end(), function.callees.begin(), function.callees.end());
  }
  return is_reached;
}

}  // namespace

void Checker::touch(std::string key, bool writes) {
  // What the author declared stands in for the compiler's guesses.
  if (key.ends_with(kEverything) && function_->syntax->has_access_hints) return;
  (writes ? function_->footprint.writes : function_->footprint.reads).insert(std::move(key));
}

void Checker::touch_state(const Expression& place, const Expression* key, bool writes) {
  const Symbol symbol = facts(place).symbol;
  if (symbol.kind != Symbol::Kind::kState) return;
  const std::string& name = analysis_.states[symbol.index].name;
  const std::optional<int64_t> number = key == nullptr ? std::nullopt : facts(*key).number;
  touch(number ? fmt::format("state:{}/{}", name, *number) : "state:" + name, writes);
}

void Checker::touch_ledger(const Expression& call, std::span<const Expression* const> arguments) {
  using enum Effect;
  const Effect effect = facts(call).builtin->effect;
  if (effect == kNone) return;
  function_->footprint.is_privileged |= effect == kPrivileged || effect == kOpaquePrivileged;
  std::vector<std::string> keys;
  if (effect == kReadsState || effect == kWritesState) {
    keys.push_back("state:" + text_or_wildcard(facts(*arguments[0])));
  } else if (effect != kOpaque && effect != kOpaquePrivileged) {
    for (const Expression* argument : arguments) {
      const std::string_view family = family_of(facts(*argument).type);
      if (family.empty()) continue;
      keys.push_back(fmt::format("{}:{}", family, text_or_wildcard(facts(*argument))));
    }
  }
  if (keys.empty()) {
    keys.emplace_back(kEverything);
    opaque_calls_.emplace_back(function_, &call);
  }
  for (const std::string& key : keys) {
    if (effect != kWritesState) touch(key, false);
    if (effect != kReads && effect != kReadsState) touch(key, true);
  }
}

/// `#[access]` stands in for the guesses in a function's callees too, but not for what is known of
/// them. A `*` swallows the keys beside it, so what is known is spread first, by itself.
void Checker::spread_footprints() {
  std::vector<Function>& functions = analysis_.functions;
  std::vector<Footprint> footprints;
  Callers callers(functions.size());
  for (uint32_t index = 0; index < functions.size(); ++index) {
    for (const uint32_t callee : functions[index].callees) callers[callee].push_back(index);
    footprints.push_back(without_guesses(functions[index]));
  }
  spread_to_callers(footprints, callers);

  const auto has_hints = [&](uint32_t index) { return functions[index].syntax->has_access_hints; };
  for (uint32_t index = 0; index < functions.size(); ++index) {
    std::erase_if(callers[index], has_hints);
    if (!has_hints(index)) footprints[index] = std::move(functions[index].footprint);
  }
  spread_to_callers(footprints, callers);

  const std::vector<bool> is_reached = reached_from_entrypoints(functions, Hinted::kEnter);
  for (uint32_t index = 0; index < functions.size(); ++index) {
    functions[index].footprint = std::move(footprints[index]);
    functions[index].is_reachable = is_reached[index];
  }
}

void Checker::lint_opaque_calls() {
  const std::vector<bool> is_uncovered =
      reached_from_entrypoints(analysis_.functions, Hinted::kAvoid);
  for (const auto& [function, call] : opaque_calls_) {
    if (!is_uncovered[function - analysis_.functions.data()]) continue;
    report_.warn(Code::kOpaqueAccess, call->name.span,
                 fmt::format("what `{}` touches is unknown, so the hints are `*`", call->text),
                 "put #[access(read=\"...\", write=\"...\")] before the function, or before each "
                 "entrypoint that reaches it");
  }
}

void Checker::lint_declarations() {
  if (tree_.contracts.size() > 1) {
    report_.warn(Code::kSeveralContracts, tree_.contracts[1].span,
                 fmt::format("this contract becomes part of `{}`", tree_.contracts[0].text),
                 "give it a file of its own");
  }
  for (size_t index = 0; index < tree_.states.size(); ++index) {
    const Name& name = tree_.states[index].name;
    if (analysis_.states[index].is_used || name.text.starts_with('_')) continue;
    report_.warn(Code::kUnusedState, name.span,
                 fmt::format("the state `{}` is never used", name.text));
  }
  for (const Function& function : analysis_.functions) {
    const Name& name = function.syntax->name;
    if (!function.is_reachable && !name.text.starts_with('_')) {
      report_.warn(Code::kUnusedFunction, name.span,
                   fmt::format("no entrypoint reaches `{}`", name.text),
                   "to let callers use it, declare it `kotoage fn`");
    }
    if (function.entry == ivm::Entrypoint::Kind::kPublic && function.syntax->permission.empty() &&
        function.footprint.is_privileged && !function.footprint.asks_authority) {
      report_.warn(Code::kMissingPermission, name.span,
                   fmt::format("anyone can call `{}`, which mints, registers or grants", name.text),
                   "add `permission(Role)`, or check `authority()`");
    }
    if (!function.entry && !function.syntax->permission.empty()) {
      report_.warn(
          Code::kIdlePermission, name.span,
          fmt::format("`{}` is no entrypoint, so its permission is never checked", name.text),
          "put it on the entrypoints that reach it, or assert `has_role` here");
    }
    for (size_t i = 0; i < function.parameters.size(); ++i) {
      const Variable& parameter = analysis_.variables[function.first_variable + i];
      if (parameter.is_read || parameter.name.text.starts_with('_')) continue;
      report_.warn(Code::kUnusedParameter, parameter.name.span,
                   fmt::format("the parameter `{}` is never used", parameter.name.text),
                   "if that is meant, start its name with `_`");
    }
  }
}

}  // namespace arbiter::kotodama
