#include <algorithm>

#include <fmt/core.h>

#include "engine/ivm/format/container.h"
#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using enum Type::Kind;

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(text.size(), parts.back().size() + 1));
  }
  return parts;
}

}  // namespace

const Type* Checker::check_call(const Expression& node, const Type* hint) {
  const bool may_be_declared =
      node.kind == Expression::Kind::kCall ||
      (node.kind == Expression::Kind::kMethod && find_builtin(node.text) == nullptr);
  const Symbol symbol = may_be_declared ? find_global(callables_, node.text) : Symbol{};
  facts(node).symbol = symbol;
  if (symbol.kind == Symbol::Kind::kFunction) return check_function_call(node, symbol.index);
  if (symbol.kind == Symbol::Kind::kStruct) {
    const Type* record = resolve_struct(symbol.index, node.name.span);
    if (!record->is(kError)) check_arguments(node, record->members);
    return record;
  }
  const Builtin* builtin = facts(node).builtin = find_builtin(node.text);
  const auto* pointer = builtin == nullptr ? nullptr : std::get_if<ivm::TlvType>(&builtin->action);
  if (pointer != nullptr) return check_constructor(node, *pointer);
  if (builtin == nullptr || node.kind == Expression::Kind::kMacro) {
    facts(node).builtin = nullptr;
    return fail(Code::kUnresolvedName, node.name.span,
                fmt::format("unknown {} {}",
                            node.kind == Expression::Kind::kMacro    ? "macro"
                            : node.kind == Expression::Kind::kMethod ? "method"
                                                                     : "function",
                            diagnostics::quote(node.text)),
                node.text == "take" || node.text == "range" ? "it belongs after `for ... in`" : "");
  }
  if (function_ == nullptr) {
    return fail(Code::kNotConstant, node.span, "this call cannot be made while compiling");
  }
  if (builtin->does(Intrinsic::kNewMap)) {
    check_arity(node, 0, 0);
    if (hint != nullptr && hint->is(kMap)) return hint;
    return types_.compose(kMap, {types_.integer, types_.integer});
  }
  if (builtin->does(Intrinsic::kTransferBatch)) {
    check_transfer_batch(node);
    return types_.unit;
  }
  return check_builtin(node, *builtin);
}

bool Checker::check_arity(const Expression& node, size_t least, size_t most) {
  const size_t given = node.operands.size();
  if (given >= least && given <= most) return true;
  const size_t receiver = node.kind == Expression::Kind::kMethod && least > 0 ? 1 : 0;
  const std::string count = least == most
                                ? std::to_string(least - receiver)
                                : fmt::format("{} to {}", least - receiver, most - receiver);
  fail(Code::kArityMismatch, node.span,
       fmt::format("`{}` takes {} argument{}, but is given {}", node.text, count,
                   count == "1" ? "" : "s", given - receiver));
  return false;
}

void Checker::check_arguments(const Expression& node, const std::vector<const Type*>& parameters) {
  if (!check_arity(node, parameters.size(), parameters.size())) return;
  for (size_t i = 0; i < parameters.size(); ++i) expect(*node.operands[i], parameters[i]);
}

const Type* Checker::check_function_call(const Expression& node, uint32_t index) {
  if (function_ == nullptr) {
    return fail(Code::kNotConstant, node.span, "this call cannot be made while compiling");
  }
  const Function& callee = analysis_.functions[index];
  function_->callees.insert(index);
  check_arguments(node, callee.parameters);
  if (callee.result != nullptr) return callee.result;
  return fail(Code::kTypeMismatch, node.span,
              fmt::format("the result of `{}` depends on itself", node.text),
              "declare it with `-> Type`");
}

const Type* Checker::check_constructor(const Expression& node, ivm::TlvType pointer) {
  const Type* result = types_.named(ivm::name_of(pointer));
  if (!check_arity(node, 1, 1)) return types_.error;
  const Expression& argument = *node.operands[0];
  const Type* type = check(argument);
  if (type->is(kError)) return type;
  const bool is_text =
      type->is(kString) || (pointer == ivm::TlvType::kDataSpaceId && type->is(kInt));
  if (!is_text && !type->is_blob() && type != result) {
    return mismatch(argument.span, type, "a string literal or bytes", true);
  }
  if (!facts(argument).is_constant()) {
    if (!is_text && node.kind != Expression::Kind::kMacro) return result;
    return fail(Code::kNotConstant, argument.span,
                fmt::format("`{}` needs a literal or a constant here", node.text),
                "at run time, a pointer is made from bytes, by the constructor without `!`");
  }
  if (type == result && !type->is_blob()) {
    facts(node).literal = facts(argument).literal;
  } else if (is_text || result->is_blob()) {
    facts(node).literal = construct(argument, pointer);
    if (facts(node).literal == nullptr) return types_.error;
  }
  return result;
}

const ivm::Tlv* Checker::construct(const Expression& argument, ivm::TlvType pointer) {
  const ExpressionFacts& known = facts(argument);
  const ivm::Tlv* text =
      known.number ? analysis_.intern({ivm::TlvType::kBlob, std::to_string(*known.number)})
                   : known.literal;
  const bool is_raw = known.type->is_blob();
  const auto [entry, is_new] = constructed_.try_emplace({text, pointer, is_raw});
  if (!is_new) return entry->second;
  auto value =
      is_raw ? ivm::Tlv{pointer, text->payload} : ivm::tlv_from_text(pointer, text->payload);
  if (value) return entry->second = analysis_.intern(*std::move(value));
  fail(Code::kBadLiteral, argument.span,
       fmt::format("not a valid {}: {}", ivm::name_of(pointer), value.error().message));
  return nullptr;
}

const Type* Checker::check_builtin(const Expression& node, const Builtin& builtin) {
  std::vector<std::string_view> parameters = split(builtin.parameters, ' ');
  const size_t optional = std::ranges::count(builtin.parameters, '?');
  if (!check_arity(node, parameters.size() - optional, parameters.size())) return types_.error;
  const Type* map = nullptr;
  for (size_t i = 0; i < node.operands.size(); ++i) {
    const Expression& argument = *node.operands[i];
    if (parameters[i].ends_with('?')) parameters[i].remove_suffix(1);
    if (parameters[i] == "Map") {
      map = check_map(argument);
      if (map == nullptr) return types_.error;
    } else if (map != nullptr) {
      expect(argument, map->members[parameters[i] == "K" ? 0 : 1]);
    } else {
      check_builtin_argument(argument, parameters[i]);
    }
  }
  check_builtin_rules(node, builtin);
  touch_ledger(node, node.operands);
  if (builtin.result.empty()) return types_.unit;
  if (builtin.result == "V") return map->members[1];
  if (builtin.does(ivm::Syscall::kNumericRescale)) return facts(*node.operands[0]).final_type();
  return builtin.result == "numeric" ? types_.numeric : types_.named(builtin.result);
}

void Checker::check_builtin_argument(const Expression& argument, std::string_view allowed) {
  if (const Type* only = types_.named(allowed)) return expect(argument, only);
  const Type* type = check(argument);
  if (allowed == "numeric") {
    if (!type->is(kNumeric)) convert(argument, types_.numeric);
    return;
  }
  std::string wanted;
  bool wants_pointer = false;
  for (const std::string_view choice : split(allowed, '|')) {
    const Type* named = types_.named(choice);
    if (type == named || (choice == "pointer" && type->is(kPointer)) ||
        (choice == "scalar" && type->is_scalar())) {
      return;
    }
    wants_pointer |= named == nullptr || named->is(kPointer);
    (wanted += wanted.empty() ? "" : " or ") += choice;
  }
  if (type->is(kNumeric) && allowed.find("|int") != std::string_view::npos) {
    return convert(argument, types_.integer);
  }
  mismatch(argument.span, type, wanted, wants_pointer && !allowed.starts_with("string"));
}

void Checker::check_builtin_rules(const Expression& node, const Builtin& builtin) {
  const std::vector<const Expression*>& arguments = node.operands;
  if (builtin.does(Intrinsic::kAssertEq)) {
    check_operator(Operator::kEqual, facts(*arguments[0]).type, arguments[0]->span, *arguments[1]);
  } else if (builtin.does(Intrinsic::kBuildBallot) || builtin.does(Intrinsic::kBuildUnshield)) {
    build_inline(node, builtin);
  } else if (builtin.does(ivm::Opcode::kSetvl)) {
    const std::optional<int64_t> lanes = facts(*arguments[0]).number;
    if (!lanes || *lanes < 0 || *lanes > ivm::kMaxVectorLanes) {
      fail(Code::kNotConstant, arguments[0]->span,
           fmt::format("`setvl` takes a constant from 0 to {}", ivm::kMaxVectorLanes));
    }
  } else if (builtin.does(ivm::Syscall::kGetAuthority)) {
    function_->footprint.asks_authority = true;
  }
  if (!builtin.parameters.starts_with("Map")) return;
  const Expression& map = *arguments[0];
  const Expression* key = arguments.size() > 1 ? arguments[1] : nullptr;
  const bool inserts = builtin.does(Intrinsic::kGetOrInsert);
  const bool writes = inserts || builtin.does(Intrinsic::kRemove);
  touch_state(map, key, false);
  if (writes) {
    touch_state(map, key, true);
    guard_iteration(map, inserts ? key : nullptr, node.span);
  }
  const Type* value = facts(map).type->members[1];
  if (inserts && arguments.size() == 2 && !value->is_word() && !value->is(kNumeric)) {
    fail(Code::kArityMismatch, node.span,
         fmt::format("{} has no zero, so `{}` needs a default", value->text(), builtin.name));
  }
}

void Checker::check_transfer_batch(const Expression& node) {
  if (node.operands.empty()) {
    fail(Code::kArityMismatch, node.span, "`transfer_batch` needs at least one transfer");
  }
  const Type* account = types_.named("AccountId");
  const Type* entry =
      types_.compose(kTuple, {account, account, types_.named("AssetDefinitionId"), types_.numeric});
  for (const Expression* transfer : node.operands) {
    const Type* type = check(*transfer, entry);
    const bool fits =
        type->is_product() && type->members.size() == 4 &&
        std::equal(entry->members.begin(), entry->members.end() - 1, type->members.begin()) &&
        (type->members[3]->is(kInt) || type->members[3]->is(kNumeric));
    if (!fits) mismatch(transfer->span, type, "(from, to, asset, amount)", true);
    if (transfer->kind == Expression::Kind::kTuple) {
      touch_ledger(node, transfer->operands);
    } else {
      touch_ledger(node, {});
    }
  }
}

}  // namespace arbiter::kotodama
