#include "engine/ivm/vm/translation.h"

#include "engine/ivm/format/norito.h"
#include "engine/ivm/vm/arithmetic.h"
#include "engine/ivm/vm/prices.h"

namespace arbiter::ivm {
namespace {

/// Enough for 64 bits, and for the 24 words that upstream spends on a pointer.
constexpr size_t kMaxConstantWords = 32;

Action plain_action(Instruction at) {
  // clang-format off
  switch (at.opcode) {
    case Opcode::kAdd: return at.c == 0 ? Action::move : Action::add;
    case Opcode::kAddi: return at.c == 0 ? Action::move : Action::add_immediate;
    case Opcode::kSub: return Action::subtract;
    case Opcode::kMul: return Action::multiply;
    case Opcode::kDiv: return Action::divide;
    case Opcode::kRem: return Action::remainder;
    case Opcode::kAnd: return Action::bit_and;
    case Opcode::kOr: return Action::bit_or;
    case Opcode::kXor: return Action::bit_xor;
    case Opcode::kSll: return Action::shift_left;
    case Opcode::kSra: return Action::shift_right;
    case Opcode::kSlt: return Action::is_less;
    case Opcode::kSeq: return Action::is_equal;
    case Opcode::kSne: return Action::is_unequal;
    case Opcode::kAndi: return Action::and_immediate;
    case Opcode::kXori: return Action::xor_immediate;
    case Opcode::kCmov: return Action::move_if;
    case Opcode::kCmovi: return Action::constant_if;
    case Opcode::kLoad64: return Action::load;
    case Opcode::kStore64: return Action::store;
    case Opcode::kBeq: return Action::if_equal;
    case Opcode::kBne: return Action::if_unequal;
    case Opcode::kBlt: return Action::if_less;
    case Opcode::kBge: return Action::if_not_less;
    case Opcode::kBltu: return Action::if_below;
    case Opcode::kBgeu: return Action::if_not_below;
    case Opcode::kJmp: return Action::jump;
    case Opcode::kJal: case Opcode::kJals: return at.a == 0 ? Action::jump : Action::call;
    case Opcode::kJr: return Action::jump_register;
    case Opcode::kJalr: return Action::call_register;
    default: break;
  }
  // clang-format on
  if (!is_arithmetic(at.opcode)) return Action::slow;
  return info_of(at.opcode).form == Form::kBinary ? Action::other_binary : Action::other_immediate;
}

bool has_target(Instruction at) {
  const Form form = info_of(at.opcode).form;
  return form == Form::kBranch || form == Form::kCall || form == Form::kJump;
}

bool ends_stretch(Action action) {
  return action == Action::jump || action == Action::call || action == Action::jump_register ||
         action == Action::call_register;
}

/// What `at` leaves in its register, if that follows from r0, the image, and what it held before.
std::optional<uint64_t> constant_result(Instruction at, std::optional<uint64_t> before,
                                        std::string_view image) {
  const auto known = [&](uint8_t index) {
    return index == 0 ? std::optional<uint64_t>(0) : index == at.a ? before : std::nullopt;
  };
  const auto left = known(at.b);
  if (!left) return std::nullopt;
  if (at.opcode == Opcode::kLoad64) {
    const uint64_t address = *left + sign_extended(at.immediate());
    if (address % 8 != 0 || address >= image.size() || image.size() - address < 8) return {};
    return norito::from_little_endian(image.substr(address, 8));
  }
  // Only what costs about a cycle is worked out here, so that loading stays cheap.
  if (!is_arithmetic(at.opcode) || info_of(at.opcode).gas > 2) return std::nullopt;
  const auto right =
      info_of(at.opcode).form == Form::kBinary ? known(at.c) : sign_extended(at.immediate());
  if (!right) return std::nullopt;
  return compute(at.opcode, *left, *right);
}

/// Fills in all but the costs and the handler.
Action prepare(const Container& container, size_t index, Operation& operation) {
  const std::vector<uint32_t>& code = container.code;
  const Instruction at = operation.fields = decode(code[index]);
  const Action action = plain_action(at);
  operation.operand = sign_extended(at.immediate());
  if (has_target(at)) {
    operation.distance = at.offset() * static_cast<int32_t>(sizeof(Operation));
    return index + static_cast<size_t>(at.offset()) <= code.size() ? action : Action::slow;
  }
  if (action == Action::slow || action == Action::store || ends_stretch(action)) return action;
  if (at.a == 0) {
    // No handler keeps r0 at zero, so what cannot trap copies it to itself instead.
    operation.fields.b = 0;
    return action == Action::load || is_division(at.opcode) ? Action::slow : Action::move;
  }

  std::optional<uint64_t> constant;
  size_t words = 0;
  for (; words < kMaxConstantWords && index + words < code.size(); ++words) {
    const Instruction next = decode(code[index + words]);
    if (next.a != at.a) break;
    const auto result = constant_result(next, constant, container.image);
    if (!result) break;
    constant = result;
  }
  if (!constant) return action;
  operation.operand = *constant;
  operation.distance = static_cast<int32_t>(words * sizeof(Operation));
  return words == 1 ? Action::constant : Action::long_constant;
}

}  // namespace

Translation translate(const Container& container) {
  const size_t size = container.code.size();
  std::vector<Operation> operations(size + 1);
  std::vector<Action> actions(size + 1, Action::slow);
  operations[size].handler = handler_for(Action::slow, Action::slow);
  for (size_t i = size; i-- > 0;) {
    Operation& operation = operations[i];
    actions[i] = prepare(container, i, operation);
    operation.handler = handler_for(actions[i], actions[i + 1]);
    if (actions[i] == Action::slow) continue;
    const OpcodeInfo& info = info_of(operation.fields.opcode);
    operation.stretch = cost_of(info.gas + surcharge_of(info.opcode), info.cycles);
    if (!ends_stretch(actions[i])) operation.stretch += operations[i + 1].stretch;
  }
  for (size_t i = 0; i < size; ++i) {
    Operation& operation = operations[i];
    if (actions[i] == Action::slow || !has_target(operation.fields)) continue;
    operation.operand = operations[i + static_cast<size_t>(operation.fields.offset())].stretch;
    if (!ends_stretch(actions[i])) operation.operand -= operations[i + 1].stretch;
  }
  return {std::move(operations)};
}

}  // namespace arbiter::ivm
