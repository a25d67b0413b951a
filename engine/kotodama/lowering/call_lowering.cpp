#include <algorithm>

#include <fmt/core.h>

#include "engine/kotodama/lowering/lowerer.h"

namespace arbiter::kotodama {

using ivm::Opcode;
using ivm::Syscall;

namespace {

ivm::Type::Kind kind_in_abi(const Type& scalar) {
  using enum ivm::Type::Kind;
  if (scalar.is_word()) return scalar.is(Type::Kind::kInt) ? kInt : kBool;
  if (scalar.is(Type::Kind::kString)) return kString;
  return scalar.is(Type::Kind::kNumeric) ? kNumeric : kPointer;
}

}  // namespace

ir::Values Lowerer::lower_call(const Expression& node) {
  const ExpressionFacts& facts = analysis_.of(node);
  if (facts.symbol.kind == Symbol::Kind::kStruct) return operands_of(node);
  if (facts.symbol.kind == Symbol::Kind::kFunction) {
    const auto callee = static_cast<int32_t>(facts.symbol.index);
    return code_.add({ir::Instruction::Kind::kCall, {}, callee, operands_of(node)},
                     facts.type->words);
  }
  const Builtin& builtin = *facts.builtin;
  if (const auto* pointer = std::get_if<ivm::TlvType>(&builtin.action)) {
    return {construct(*node.operands[0], *pointer)};
  }
  if (const auto* opcode = std::get_if<Opcode>(&builtin.action)) return lower_opcode(node, *opcode);
  if (const auto* intrinsic = std::get_if<Intrinsic>(&builtin.action)) {
    return lower_intrinsic(node, *intrinsic);
  }
  if (builtin.does(Syscall::kAbort)) {
    code_.trap(Syscall::kAbort, {});
    return {};
  }
  Values arguments = operands_of(node);
  if (builtin.parameters.ends_with('?')) {
    arguments.resize(1 + std::ranges::count(builtin.parameters, ' '), code_.number(0));
  }
  return code_.syscall(std::get<Syscall>(builtin.action), std::move(arguments), facts.type->words);
}

ir::Value Lowerer::construct(const Expression& argument, ivm::TlvType pointer) {
  const Value value = word_of(argument);
  if (!analysis_.of(argument).type->is_blob()) return value;
  if (pointer == ivm::TlvType::kJson) return ask(Syscall::kJsonDecode, {value});
  if (pointer == ivm::TlvType::kName) return ask(Syscall::kNameDecode, {value});
  return ask(ivm::is_bytes(pointer) ? Syscall::kBytesCast : Syscall::kPointerFromNorito,
             {value, code_.number(static_cast<int64_t>(pointer))});
}

ir::Values Lowerer::lower_opcode(const Expression& node, Opcode opcode) {
  const ivm::OpcodeInfo& info = ivm::info_of(opcode);
  context_.program.needs_vector_mode |= info.needs == ivm::Needs::kVectorMode;
  if (info.form == ivm::Form::kCount) {
    code_.operation(opcode, {}, static_cast<int32_t>(*analysis_.of(*node.operands[0]).number));
    return {};
  }
  if (info.form == ivm::Form::kLoad) {
    return code_.add({ir::Instruction::Kind::kOnMemory, opcode, 0, operands_of(node)}, 1);
  }
  Values operands = operands_of(node);
  if (opcode == Opcode::kIsqrt) {  // The opcode would read a negative number as unsigned.
    require(apply_to_words(Operator::kLessOrEqual, code_.number(0), operands[0]),
            ivm::TrapCode::kNumeric, "`isqrt` of a negative number");
  }
  return {code_.operation(opcode, std::move(operands))};
}

ir::Values Lowerer::lower_intrinsic(const Expression& node, Intrinsic intrinsic) {
  const Type* first =
      node.operands.empty() ? nullptr : analysis_.of(*node.operands[0]).final_type();
  switch (intrinsic) {
    case Intrinsic::kAssert:
    case Intrinsic::kAssertEq:
      lower_assertion(node, intrinsic == Intrinsic::kAssertEq);
      return {};
    case Intrinsic::kInfo:
      return code_.syscall(first->is_word() ? Syscall::kDebugPrint : Syscall::kDebugLog,
                           operands_of(node), 0);
    case Intrinsic::kIsNull:
      return {code_.binary(Opcode::kSeq, word_of(*node.operands[0]), code_.number(0))};
    case Intrinsic::kTriggerEvent: {
      const ivm::Name input{std::string(ivm::kTriggerEventInput)};
      return {ask(Syscall::kGetPublicInput, {literal(analysis_.intern(ivm::to_tlv(input)))})};
    }
    case Intrinsic::kRegisterAsset: {
      Values arguments = operands_of(node);
      if (first->is(Type::Kind::kString)) arguments[0] = ask(Syscall::kNameDecode, {arguments[0]});
      return code_.syscall(Syscall::kRegisterAsset, std::move(arguments), 0);
    }
    case Intrinsic::kTransferBatch:
      lower_transfer_batch(node);
      return {};
    case Intrinsic::kJsonSet: {
      Values arguments = operands_of(node);
      const Type* value = analysis_.of(*node.operands[2]).final_type();
      arguments.push_back(code_.number(static_cast<int64_t>(kind_in_abi(*value))));
      return {ask(Syscall::kJsonSet, std::move(arguments))};
    }
    case Intrinsic::kIntFromBytes:
      return {ask(Syscall::kIntFromBytes, {word_of(*node.operands[0])})};
    case Intrinsic::kNewMap:
      return {ask(Syscall::kAlloc, {code_.number(16)})};
    default:
      return lower_map_call(node, intrinsic);
  }
}

/// The message is worked out only if the assertion fails, and never for a constraint.
void Lowerer::lower_assertion(const Expression& node, bool is_equality) {
  const Expression& first = *node.operands[0];
  Label holds;
  Label fails;
  if (is_equality) {
    const Expression& second = *node.operands[1];
    const Type* type = analysis_.of(second).final_type();
    Values sides{word_of(first), word_of(second)};
    if (!type->is_word()) {
      sides = {apply(Operator::kEqual, analysis_.of(first).final_type(), sides[0], type, sides[1]),
               code_.number(1)};
    }
    if (context_.zk) return void(code_.operation(Opcode::kAssertEq, sides));
    code_.branch(Opcode::kBeq, sides[0], sides[1], holds, fails);
  } else if (context_.zk) {
    const Value is_false = code_.binary(Opcode::kXor, word_of(first), code_.number(1));
    return void(code_.operation(Opcode::kAssert, {is_false}));
  } else {
    branch_on(first, holds, fails);
  }
  code_.place(fails);
  if (code_.is_reachable()) {
    const Expression* note =
        node.operands.size() > 1U + is_equality ? node.operands.back() : nullptr;
    const bool has_text = note != nullptr && analysis_.of(*note).type->is(Type::Kind::kString);
    if (note != nullptr && !has_text) code_.syscall(Syscall::kDebugPrint, {word_of(*note)}, 0);
    trap(is_equality ? ivm::TrapCode::kAssertEq : ivm::TrapCode::kAssert,
         has_text ? word_of(*note) : text(fmt::format("failed in `{}`", function_.name)));
  }
  code_.place(holds);
}

void Lowerer::lower_transfer_batch(const Expression& node) {
  std::vector<Values> transfers;
  for (const Expression* operand : node.operands) {
    Value& amount = transfers.emplace_back(words_of(*operand)).back();
    if (analysis_.of(*operand).type->members.back()->is(Type::Kind::kInt)) {
      amount = ask(Syscall::kNumericFromInt, {amount});
    }
  }
  code_.syscall(Syscall::kTransferV1BatchBegin, {}, 0);
  for (const Values& transfer : transfers) code_.syscall(Syscall::kTransferAsset, transfer, 0);
  code_.syscall(Syscall::kTransferV1BatchEnd, {}, 0);
}

}  // namespace arbiter::kotodama
