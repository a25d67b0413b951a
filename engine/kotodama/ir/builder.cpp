#include "engine/kotodama/ir/builder.h"

#include <algorithm>
#include <utility>

#include "engine/diagnostics/invariant.h"

namespace arbiter::kotodama::ir {
namespace {

using ivm::Opcode;

/// Each takes a register for all of the loop.
constexpr size_t kMostHoistedConstants = 32;

/// Nothing for an instruction that is left to run.
std::optional<int64_t> fold(Opcode opcode, int64_t a, int64_t b) {
  const auto x = static_cast<uint64_t>(a);
  const auto y = static_cast<uint64_t>(b);
  // clang-format off
  switch (opcode) {
    case Opcode::kAdd: return x + y;
    case Opcode::kSub: return x - y;
    case Opcode::kMul: return x * y;
    case Opcode::kAnd: return a & b;
    case Opcode::kOr: return a | b;
    case Opcode::kXor: return a ^ b;
    case Opcode::kMin: return std::min(a, b);
    case Opcode::kSlt: case Opcode::kBlt: return a < b;
    case Opcode::kSeq: case Opcode::kBeq: return a == b;
    case Opcode::kSne: case Opcode::kBne: return a != b;
    case Opcode::kBge: return a >= b;
    default: return std::nullopt;
  }
  // clang-format on
}

/// All of these are commutative.
std::optional<Opcode> immediate_form(Opcode opcode) {
  // clang-format off
  switch (opcode) {
    case Opcode::kAdd: return Opcode::kAddi;
    case Opcode::kAnd: return Opcode::kAndi;
    case Opcode::kOr: return Opcode::kOri;
    case Opcode::kXor: return Opcode::kXori;
    default: return std::nullopt;
  }
  // clang-format on
}

}  // namespace

Builder::Builder(size_t parameter_words, Budget& budget) : budget_(budget) {
  function_.blocks.push_back({new_values(1 + parameter_words)});
}

Values Builder::parameters() const {
  const Values& all = function_.blocks[0].parameters;
  return {all.begin() + 1, all.end()};
}

Function Builder::finish() {
  ARBITER_INVARIANT(!is_open_);
  remove_dead_code(function_);
  return std::move(function_);
}

Values Builder::new_values(size_t count) {
  budget_.spend(count);
  Values values(count);
  for (Value& value : values) {
    value = static_cast<Value>(function_.constants.size());
    function_.constants.emplace_back();
  }
  return values;
}

Value Builder::constant(Constant constant) {
  const auto [entry, is_new] = constants_.try_emplace({constant.number, constant.is_literal});
  if (is_new) {
    entry->second = new_values(1)[0];
    function_.constants.back() = constant;
  }
  return entry->second;
}

std::optional<int64_t> Builder::number_in(Value value) const {
  const std::optional<Constant>& known = function_.constants[value];
  return known && !known->is_literal ? std::optional(known->number) : std::nullopt;
}

Value Builder::hoisted(Value value) {
  if (!outermost_hot_loop_ || !function_.constants[value] || number_in(value) == 0) return value;
  if (const auto found = hoisted_.find(value); found != hoisted_.end()) return found->second;
  if (hoisted_.size() == kMostHoistedConstants) return value;
  const Value copy = hoisted_[value] = new_values(1)[0];
  function_.constants[copy] = function_.constants[value];
  function_.blocks[*outermost_hot_loop_ - 1].instructions.push_back(
      {.kind = Instruction::Kind::kConstant, .results = {copy}});
  return copy;
}

Value Builder::binary(Opcode opcode, Value left, Value right) {
  const std::optional<int64_t> a = number_in(left);
  const std::optional<int64_t> b = number_in(right);
  if (const auto folded = a && b ? fold(opcode, *a, *b) : std::nullopt) return number(*folded);
  if (opcode == Opcode::kSub && b) {
    return binary(Opcode::kAdd, left, number(static_cast<int64_t>(0 - static_cast<uint64_t>(*b))));
  }
  if (const auto with_immediate = immediate_form(opcode)) {
    if (a) return binary(opcode, right, left);
    if (b == 0 && opcode != Opcode::kAnd) return left;
    if (b && std::in_range<int8_t>(*b)) {
      return operation(*with_immediate, {left}, static_cast<int32_t>(*b));
    }
  }
  return operation(opcode, {left, right});
}

Value Builder::operation(Opcode opcode, Values operands, int32_t immediate) {
  for (Value& operand : operands) operand = hoisted(operand);
  const bool has_result = ivm::info_of(opcode).form < ivm::Form::kStore;
  const Values results =
      add({Instruction::Kind::kOperation, opcode, immediate, std::move(operands)}, has_result);
  return has_result ? results[0] : number(0);
}

Values Builder::syscall(ivm::Syscall call, Values arguments, size_t results) {
  return add({Instruction::Kind::kSyscall, {}, static_cast<int32_t>(call), std::move(arguments)},
             results);
}

Values Builder::add(Instruction instruction, size_t results) {
  budget_.spend(1 + instruction.operands.size());
  if (!is_open_) return Values(results, number(0));  // NOLINT(modernize-return-braced-init-list)
  instruction.results = new_values(results);
  return function_.blocks.back().instructions.emplace_back(std::move(instruction)).results;
}

uint32_t Builder::close(Exit exit) {
  budget_.spend(1 + exit.operands.size());
  function_.blocks.back().exit = std::move(exit);
  is_open_ = false;
  return static_cast<uint32_t>(function_.blocks.size() - 1);
}

void Builder::jump(Label& label, Values values) {
  budget_.spend(values.size());
  if (is_open_) label.edges.push_back({close({Exit::Kind::kJump}), 0, std::move(values)});
}

void Builder::branch(Opcode test, Value left, Value right, Label& if_true, Label& if_false) {
  if (!is_open_) return;
  const std::optional<int64_t> a = number_in(left);
  const std::optional<int64_t> b = number_in(right);
  if (a && b) return jump(fold(test, *a, *b) == 1 ? if_true : if_false);
  const uint32_t block = close({Exit::Kind::kBranch, test, 0, {hoisted(left), hoisted(right)}});
  if_true.edges.push_back({block, 0});
  if_false.edges.push_back({block, 1});
}

void Builder::leave(Values results) {
  results.push_back(kReturnAddress);
  if (is_open_) close({.kind = Exit::Kind::kReturn, .operands = std::move(results)});
}

void Builder::trap(ivm::Syscall call, Values arguments) {
  if (is_open_) close({Exit::Kind::kTrap, {}, static_cast<uint8_t>(call), std::move(arguments)});
}

Values Builder::place(Label& label, size_t words) {
  ARBITER_INVARIANT(!is_open_);
  const std::vector<Label::Edge> edges = std::exchange(label.edges, {});
  Values values(words, number(0));
  if (edges.empty()) return values;
  Block block;
  for (size_t i = 0; i < words; ++i) {
    values[i] = edges[0].values[i];
    const auto agrees = [&](const Label::Edge& edge) { return edge.values[i] == values[i]; };
    if (std::ranges::all_of(edges, agrees)) continue;
    values[i] = block.parameters.emplace_back(new_values(1)[0]);
    for (const Label::Edge& edge : edges) {
      function_.blocks[edge.block].exit.operands.push_back(edge.values[i]);
    }
  }
  for (const Label::Edge& edge : edges) {
    function_.blocks[edge.block].exit.targets[edge.side] =
        static_cast<uint32_t>(function_.blocks.size());
  }
  function_.blocks.push_back(std::move(block));
  is_open_ = true;
  return values;
}

uint32_t Builder::begin_loop(Values& values, bool is_hot) {
  ARBITER_INVARIANT(is_open_);
  const auto header = static_cast<uint32_t>(function_.blocks.size());
  repeat(header, values);
  values = new_values(values.size());
  function_.blocks.push_back({values});
  is_open_ = true;
  if (is_hot && !outermost_hot_loop_) outermost_hot_loop_ = header;
  return header;
}

void Builder::repeat(uint32_t header, Values values) {
  if (is_open_) close({.operands = std::move(values), .targets = {header}});
}

void Builder::end_loop(uint32_t header) {
  ARBITER_INVARIANT(!is_open_);
  function_.blocks[header].last_of_loop = static_cast<uint32_t>(function_.blocks.size() - 1);
  if (outermost_hot_loop_ != header) return;
  outermost_hot_loop_.reset();
  hoisted_.clear();
}

}  // namespace arbiter::kotodama::ir
