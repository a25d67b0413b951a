#include <algorithm>

#include <fmt/core.h>

#include "engine/codec/json.h"
#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using enum Type::Kind;

bool is_storable(const Type* type) {
  return type->is_scalar() && !type->is(kString);
}

bool is_lifecycle(const FunctionSyntax& function) {
  return function.kind == FunctionSyntax::Kind::kHajimari ||
         function.kind == FunctionSyntax::Kind::kKaizen;
}

std::optional<ivm::Entrypoint::Kind> entry_kind(const FunctionSyntax& function, const Tree& tree) {
  using Entry = ivm::Entrypoint::Kind;
  if (function.kind == FunctionSyntax::Kind::kPublic) return Entry::kPublic;
  if (function.contract != 0) return std::nullopt;
  if (function.kind == FunctionSyntax::Kind::kHajimari) return Entry::kHajimari;
  if (function.kind == FunctionSyntax::Kind::kKaizen) return Entry::kKaizen;
  if (function.name.text == "main" || tree.contracts.empty()) return Entry::kPlain;
  return std::nullopt;
}

ivm::Trigger::Filter filter_of(const TriggerSyntax& trigger) {
  using enum ivm::Trigger::Filter;
  switch (trigger.filter) {
    case TriggerSyntax::Filter::kSchedule:
      return kSchedule;
    case TriggerSyntax::Filter::kExecute:
      return kExecute;
    case TriggerSyntax::Filter::kData:
      return kDataAny;
    case TriggerSyntax::Filter::kPipeline:
      if (trigger.subject == "transaction") return kPipelineTransaction;
      if (trigger.subject == "block") return kPipelineBlock;
      return trigger.subject == "merge" ? kPipelineMerge : kPipelineWitness;
    default:
      return kPreCommit;
  }
}

}  // namespace

void analyse(const Tree& tree, Analysis& analysis, Report& report) {
  Checker(tree, analysis, report).check_file();
}

const Type* Checker::fail(Code code, Span span, std::string message, std::string help) {
  report_.error(code, span, std::move(message), std::move(help));
  return types_.error;
}

void Checker::check_file() {
  analysis_.expressions.resize(tree_.expressions.size());
  analysis_.statements.resize(tree_.statements.size());
  struct_types_.resize(tree_.structs.size());
  require_distinct(tree_.contracts);
  for (uint32_t index = 0; const StructSyntax& record : tree_.structs) {
    if (types_.named(record.name.text) != nullptr || record.name.text == "Map") {
      fail(Code::kDuplicateSymbol, record.name.span,
           fmt::format("`{}` is a built-in type", record.name.text));
    }
    declare_global(callables_, record, {Symbol::Kind::kStruct, index++});
  }
  for (uint32_t index = 0; const FunctionSyntax& syntax : tree_.functions) {
    analysis_.functions.push_back(
        {&syntax, declare_global(callables_, syntax, {Symbol::Kind::kFunction, index++}),
         entry_kind(syntax, tree_)});
    if (syntax.contract != 0 && is_lifecycle(syntax)) {
      fail(Code::kDuplicateSymbol, syntax.name.span,
           fmt::format("only a file's first contract may have `{}`", syntax.name.text),
           "it would never run; give this contract a file of its own");
    }
  }
  for (const ConstSyntax& constant : tree_.constants) {
    contract_ = constant.contract;
    check_constant(*constant.definition);
    declare_global(values_, constant,
                   {Symbol::Kind::kConstant, constant.definition->values[0]->id});
  }
  for (uint32_t index = 0; index < tree_.structs.size(); ++index) {
    resolve_struct(index, tree_.structs[index].name.span);
  }
  for (const StateSyntax& state : tree_.states) declare_state(state);
  for (Function& function : analysis_.functions) declare_signature(function);
  if (declared_parts_ > kMaxDeclaredParts) return;
  for (const TriggerSyntax& trigger : tree_.triggers) check_trigger(trigger);

  for (const uint32_t index : callees_first()) check_function(index);
  if (report_.failed()) return;
  spread_footprints();
  lint_opaque_calls();
  lint_declarations();
}

std::string Checker::declare_global(Globals& globals, const Declaration& declaration,
                                    Symbol symbol) {
  const std::string_view name = declaration.name.text;
  const bool is_taken = find_global(globals, name).kind != Symbol::Kind::kNone;
  if (!globals.emplace(std::pair(name, declaration.contract), symbol).second) {
    fail(Code::kDuplicateSymbol, declaration.name.span,
         fmt::format("`{}` is declared twice", name));
  }
  if (!is_taken || tree_.contracts.empty()) return std::string(name);
  return fmt::format("{}::{}", tree_.contracts[declaration.contract].text, name);
}

Symbol Checker::find_global(const Globals& globals, std::string_view name) const {
  auto found = globals.find({name, contract_});
  if (found == globals.end()) found = globals.lower_bound({name, 0});
  return found != globals.end() && found->first.first == name ? found->second : Symbol{};
}

void Checker::declare_state(const StateSyntax& syntax) {
  contract_ = syntax.contract;
  const auto index = static_cast<uint32_t>(analysis_.states.size());
  const size_t known = values_.size();
  State state{declare_global(values_, syntax, {Symbol::Kind::kState, index}), resolve(*syntax.type),
              declared_bound(syntax.type->max_len)};
  const Type* type = state.type;
  const bool is_valid = type->is(kMap)
                            ? (type->members[0]->is(kInt) || type->members[0]->is(kPointer)) &&
                                  is_storable(type->members[1])
                            : std::ranges::all_of(type->leaves(), is_storable);
  if (!is_valid) {
    fail(Code::kStateType, syntax.type->span, fmt::format("state cannot hold {}", type->text()),
         type->is(kMap) ? "keys are ints or pointers; values are ints, bools, amounts or pointers"
                        : "it holds ints, bools, amounts, pointers, and structs and tuples of "
                          "those;\nkeep text in a Name, Json or Blob, and give a map a state of "
                          "its own");
  }
  if (values_.size() > known && count_declared_parts(type, syntax.name.span)) {
    add_paths(state, type, state.name, syntax.name.span);
  }
  analysis_.states.push_back(std::move(state));
}

void Checker::add_paths(State& state, const Type* type, const std::string& path, Span span) {
  if (type->is_product()) {
    for (size_t i = 0; i < type->members.size(); ++i) {
      add_paths(state, type->members[i],
                type->is(kStruct) ? fmt::format("{}_{}", path, type->field_names[i])
                                  : fmt::format("{}_{}", path, i),
                span);
    }
    return;
  }
  if (path.size() > ivm::kMaxNameBytes) {
    fail(Code::kLimit, span,
         fmt::format("with its fields' names, this has over {} bytes", ivm::kMaxNameBytes));
    return;
  }
  state.paths.push_back(analysis_.intern(ivm::to_tlv(ivm::Name{path})));
  if (!state_paths_.insert(state.paths.back()).second) {
    fail(Code::kDuplicateSymbol, span, fmt::format("two states would be stored as `{}`", path),
         "a field is stored under its state's name, `_` and its own name");
  }
}

void Checker::declare_signature(Function& function) {
  const FunctionSyntax& syntax = *function.syntax;
  contract_ = syntax.contract;
  size_t words = 0;
  for (const TypedName& parameter : syntax.parameters) {
    const Type* type = parameter.type == nullptr ? types_.integer : resolve(*parameter.type);
    function.parameters.push_back(type);
    count_declared_parts(type, parameter.name.span);
    words += std::max(type->words, 1U);
  }
  if (words > kMaxTypeParts) {
    fail(Code::kLimit, syntax.name.span,
         fmt::format("a function's parameters take at most {} words", kMaxTypeParts));
  }
  if (syntax.result != nullptr) {
    function.result = resolve(*syntax.result);
    count_declared_parts(function.result, syntax.result->span);
  } else if (!syntax.returns_value) {
    function.result = types_.unit;
  }
  if (syntax.permission.empty()) return;
  if (const auto role = ivm::Name::parse(syntax.permission); !role) {
    fail(Code::kBadLiteral, syntax.name.span, "its role is not a Name: " + role.error().message);
  }
}

void Checker::check_trigger(const TriggerSyntax& syntax) {
  contract_ = syntax.contract;
  if (analysis_.triggers.size() == ivm::kMaxTriggers) {
    fail(Code::kLimit, syntax.name.span,
         fmt::format("a program has at most {} triggers", ivm::kMaxTriggers));
    return;
  }
  ivm::Trigger trigger{.name = std::string(syntax.name.text),
                       .entrypoint = std::string(syntax.callee.text),
                       .filter = filter_of(syntax),
                       .start_ms = static_cast<int64_t>(syntax.start_ms),
                       .period_ms = syntax.period_ms,
                       .repeats = syntax.repeats};
  if (std::ranges::count(analysis_.triggers, trigger.name, &ivm::Trigger::name) > 0) {
    fail(Code::kDuplicateSymbol, syntax.name.span,
         fmt::format("the trigger `{}` is declared twice", trigger.name));
  }
  if (syntax.callee_namespace.empty() ||
      syntax.callee_namespace == tree_.contracts[contract_].text) {
    const auto found = callables_.find({syntax.callee.text, contract_});
    const Function* callee =
        found != callables_.end() && found->second.kind == Symbol::Kind::kFunction
            ? &analysis_.functions[found->second.index]
            : nullptr;
    if (callee == nullptr || callee->entry != ivm::Entrypoint::Kind::kPublic) {
      fail(Code::kBadTrigger, syntax.callee.span,
           fmt::format("`{}` is not a `kotoage fn` of this contract", syntax.callee.text));
    } else {
      trigger.entrypoint = callee->name;
      if (!callee->parameters.empty()) {
        report_.warn(Code::kUndeployableTrigger, syntax.callee.span,
                     "this cannot be deployed, as a trigger passes no arguments",
                     "read them from `trigger_event()`");
      }
    }
  } else {
    report_.warn(Code::kUndeployableTrigger, syntax.callee.span,
                 "this cannot be deployed, as a trigger calls only its own contract", "");
    trigger.callee_namespace = syntax.callee_namespace;
  }
  if (trigger.filter == ivm::Trigger::Filter::kExecute) {
    trigger.executed_as = syntax.subject;
    if (const auto name = ivm::Name::parse(syntax.subject); !name) {
      fail(Code::kBadTrigger, syntax.name.span, "`execute trigger`: " + name.error().message);
    }
  }
  if (syntax.authority != nullptr) {
    const auto account = ivm::AccountId::parse(syntax.authority->text);
    if (account) trigger.authority = *account;
    if (!account) fail(Code::kBadLiteral, syntax.authority->span, account.error().message);
  }
  if (syntax.metadata != nullptr) {
    const auto json = ivm::Json::parse(syntax.metadata->text);
    if (json) trigger.metadata = *json->value.map();
    if (!json) fail(Code::kBadLiteral, syntax.metadata->span, json.error().message);
  }
  analysis_.triggers.push_back(std::move(trigger));
}

/// So that a result that is inferred is known before it is needed. Only such callees are followed,
/// and a cycle is therefore one of functions that all lack a declared result.
std::vector<uint32_t> Checker::callees_first() {
  std::vector<uint32_t> order;
  std::vector<bool> is_seen(tree_.functions.size());
  std::vector<std::pair<uint32_t, size_t>> path;  // A function, and its next call.
  const auto visit = [&](uint32_t index) {
    if (!is_seen[index]) path.emplace_back(index, 0);
    is_seen[index] = true;
  };
  for (uint32_t root = 0; root < tree_.functions.size(); ++root) {
    for (visit(root); !path.empty();) {
      const auto [index, next] = path.back();
      const FunctionSyntax& syntax = tree_.functions[index];
      if (next == syntax.called_names.size()) {
        order.push_back(index);
        path.pop_back();
        continue;
      }
      ++path.back().second;
      contract_ = syntax.contract;
      const Symbol callee = find_global(callables_, syntax.called_names[next]);
      if (callee.kind != Symbol::Kind::kFunction) continue;
      if (analysis_.functions[callee.index].result == nullptr) visit(callee.index);
    }
  }
  return order;
}

}  // namespace arbiter::kotodama
