#include "engine/kotodama/emission/emitter.h"

#include <algorithm>
#include <map>

#include "engine/ivm/format/container.h"
#include "engine/kotodama/emission/allocation.h"
#include "engine/kotodama/emission/mover.h"

namespace arbiter::kotodama {
namespace {

using ivm::Opcode;

constexpr int64_t kSlotBytes = 8;

Location slot_location(int64_t slot) {
  return {Location::Kind::kStack, -kSlotBytes * (slot + 1)};
}

/// Where word `index` of the arguments or results is, when r31 is at `stack_bytes` for the callee.
Location passing_location(size_t index, int64_t stack_bytes) {
  const auto word = static_cast<int64_t>(index);
  if (word < ivm::kArgumentRegisters)
    return Location::in_register(ivm::kFirstArgumentRegister + word);
  return {Location::Kind::kStack, stack_bytes + kSlotBytes * (word - ivm::kArgumentRegisters)};
}

/// What the function's instructions need at the bottom of its frame.
size_t passing_words(const ir::Function& function) {
  size_t most = 0;
  for (const ir::Block& block : function.blocks) {
    for (const ir::Instruction& each : block.instructions) {
      const size_t words = std::max(each.operands.size(), each.results.size());
      if (each.kind == ir::Instruction::Kind::kOnMemory) most = std::max(most, words);
      if (words > ivm::kArgumentRegisters) most = std::max(most, words - ivm::kArgumentRegisters);
    }
  }
  return most;
}

/// A function's label is its number.
class FunctionEmitter {
 public:
  FunctionEmitter(const ir::Function& function, Assembler& assembler,
                  std::span<const uint64_t> literal_addresses)
      : function_(function),
        lifetimes_(find_lifetimes(function)),
        allocation_(allocate(function, lifetimes_)),
        frame_bytes_(kSlotBytes *
                     static_cast<int64_t>(allocation_.slots + passing_words(function))),
        out_(assembler),
        mover_(assembler, literal_addresses),
        first_label_(assembler.new_labels(function.blocks.size())) {
    for (const ir::Value value : lifetimes_.by_start) {
      const Home& home = allocation_.homes[value];
      if (home.in_register && home.slot)
        saves_.emplace(lifetimes_.of_value[value].saved_after, value);
    }
  }

  void run() {
    find_landings();
    const auto count = static_cast<uint32_t>(function_.blocks.size());
    for (uint32_t block = 0, next = 0; block < count; block = next) {
      for (++next; next < count && landings_[next] != next;) ++next;
      out_.place(first_label_ + block);
      position_ = lifetimes_.block_starts[block];
      if (block == 0) receive_arguments();
      for (const ir::Instruction& instruction : function_.blocks[block].instructions) {
        advance();
        write(instruction);
      }
      advance();
      write(function_.blocks[block].exit, next);
    }
  }

 private:
  Location source(ir::Value value) const {
    const Home& home = allocation_.homes[value];
    if (home.in_register && position_ <= lifetimes_.of_value[value].register_end) {
      return Location::in_register(*home.in_register);
    }
    return home.slot ? slot_location(*home.slot) : constant_location(value);
  }

  Location constant_location(ir::Value value) const {
    const std::optional<ir::Constant>& constant = function_.constants[value];
    ARBITER_INVARIANT(constant.has_value());
    return {constant->is_literal ? Location::Kind::kLiteral : Location::Kind::kNumber,
            constant->number};
  }

  Location target(ir::Value value) const {
    const Home& home = allocation_.homes[value];
    if (home.in_register) return Location::in_register(*home.in_register);
    return home.slot ? slot_location(*home.slot) : Location();
  }

  std::vector<Move> moves_of(const ir::Exit& jump) const {
    std::vector<Move> moves;
    for (const ir::Value parameter : function_.blocks[jump.targets[0]].parameters) {
      moves.push_back({target(parameter), source(jump.operands[moves.size()])});
    }
    return moves;
  }

  /// A block that would be a jump and nothing else is left out, and its edges go where it goes.
  void find_landings() {
    landings_.resize(function_.blocks.size());
    for (auto index = static_cast<uint32_t>(landings_.size()); index-- > 1;) {
      const ir::Block& block = function_.blocks[index];
      landings_[index] = index;
      position_ = lifetimes_.block_starts[index] + 1;
      if (block.exit.kind != ir::Exit::Kind::kJump || !block.instructions.empty() ||
          block.last_of_loop || saves_.contains(position_ - 1)) {
        continue;
      }
      const auto is_idle = [](const Move& move) { return move.to == move.from; };
      if (!std::ranges::all_of(moves_of(block.exit), is_idle)) continue;
      const uint32_t next = block.exit.targets[0];
      landings_[index] = next > index ? landings_[next] : next;
    }
  }

  /// Makes the copies that are due, and goes to the next position.
  void advance() {
    for (auto [save, end] = saves_.equal_range(position_++); save != end; ++save) {
      mover_.move(slot_location(*allocation_.homes[save->second].slot), target(save->second));
    }
  }

  void receive_arguments() {
    std::vector<Move> moves;
    for (const ir::Value value : function_.blocks[0].parameters) {
      moves.push_back({target(value), moves.empty() ? Location::in_register(ivm::kLinkRegister)
                                                    : passing_location(moves.size() - 1, 0)});
    }
    mover_.move_all(std::move(moves));
  }

  void pass(std::span<const ir::Value> values, int64_t stack_bytes) {
    std::vector<Move> moves;
    for (const ir::Value value : values) {
      moves.push_back({passing_location(moves.size(), stack_bytes), source(value)});
    }
    mover_.move_all(std::move(moves));
  }

  void write(const ir::Instruction& instruction) {
    using enum ir::Instruction::Kind;
    switch (instruction.kind) {
      case kConstant:
        return mover_.move(target(instruction.results[0]),
                           constant_location(instruction.results[0]));
      case kReadLocal:
        return mover_.move(target(instruction.results[0]), slot_location(instruction.number));
      case kWriteLocal:
        return mover_.move(slot_location(instruction.number), source(instruction.operands[0]));
      case kOperation:
      case kOnMemory:
        return write_operation(instruction);
      case kSyscall:
      case kCall:
        return write_call(instruction);
    }
  }

  void write_operation(const ir::Instruction& instruction) {
    const ir::Values& operands = instruction.operands;
    const Location result =
        instruction.results.empty() ? Location() : target(instruction.results[0]);
    const uint8_t a = result.kind == Location::Kind::kRegister ? static_cast<uint8_t>(result.number)
                                                               : kFirstScratch;
    if (instruction.kind == ir::Instruction::Kind::kOnMemory) {
      for (int64_t offset = -frame_bytes_; const ir::Value value : operands) {
        mover_.move({Location::Kind::kStack, offset}, source(value));
        offset += kSlotBytes;
      }
      mover_.access_stack(instruction.opcode, a, -frame_bytes_);
    } else {
      const auto immediate = static_cast<uint8_t>(instruction.number);
      const uint8_t b = operands.empty() ? 0 : mover_.fetch(source(operands[0]), kFirstScratch);
      const uint8_t c =
          operands.size() < 2 ? immediate : mover_.fetch(source(operands[1]), kSecondScratch);
      out_.put(instruction.opcode == Opcode::kStore64
                   ? ivm::encode(Opcode::kStore64, b, c, immediate)
                   : ivm::encode(instruction.opcode, instruction.results.empty() ? 0 : a, b, c));
    }
    mover_.move(result, Location::in_register(a));
  }

  void write_call(const ir::Instruction& call) {
    pass(call.operands, -frame_bytes_);
    if (call.kind == ir::Instruction::Kind::kCall) {
      mover_.lower_stack(frame_bytes_);
      out_.call(call.number);
    } else {
      out_.put(ivm::encode_syscall(static_cast<ivm::Syscall>(call.number)));
    }
    std::vector<Move> moves;
    for (const ir::Value value : call.results) {
      moves.push_back({target(value), passing_location(moves.size(), -frame_bytes_)});
    }
    mover_.move_all(std::move(moves));
  }

  /// `next` is the block that follows in the code.
  void write(const ir::Exit& exit, uint32_t next) {
    using enum ir::Exit::Kind;
    if (exit.kind == kTrap) {
      pass(exit.operands, 0);
      mover_.lower_stack(0);
      return out_.put(ivm::encode_syscall(static_cast<ivm::Syscall>(exit.number)));
    }
    if (exit.kind == kReturn) {
      pass({exit.operands.begin(), exit.operands.end() - 1}, 0);
      const uint8_t link = mover_.fetch(source(ir::kReturnAddress), kFirstScratch);
      mover_.lower_stack(0);
      return out_.put(ivm::encode(Opcode::kJr, link));
    }
    uint32_t otherwise = landings_[exit.targets[exit.kind == kBranch]];
    if (exit.kind == kJump) mover_.move_all(moves_of(exit));
    mover_.lower_stack(0);
    if (exit.kind == kBranch) {
      const uint8_t left = mover_.fetch(source(exit.operands[0]), kFirstScratch);
      const uint8_t right = mover_.fetch(source(exit.operands[1]), kSecondScratch);
      uint32_t taken = landings_[exit.targets[0]];
      const bool is_turned = taken == next;
      if (is_turned) std::swap(taken, otherwise);
      out_.branch(is_turned ? opposite_of(exit.opcode) : exit.opcode, left, right,
                  first_label_ + taken);
    }
    if (otherwise != next) out_.jump(first_label_ + otherwise);
  }

  const ir::Function& function_;
  const Lifetimes lifetimes_;
  const Allocation allocation_;
  const int64_t frame_bytes_;
  Assembler& out_;
  Mover mover_;
  const Assembler::Label first_label_;
  std::multimap<Position, ir::Value> saves_;
  std::vector<uint32_t> landings_;  ///< By block: where an edge to it goes.
  Position position_ = 0;
};

}  // namespace

std::optional<MachineCode> emit(std::span<const ir::Function> functions, size_t first,
                                std::span<const uint64_t> literal_addresses) {
  Assembler assembler;
  assembler.new_labels(functions.size());
  for (size_t turn = 0; turn < functions.size(); ++turn) {
    const size_t index = turn == 0 ? first : turn <= first ? turn - 1 : turn;
    if (functions[index].blocks.empty()) continue;
    assembler.place(static_cast<Assembler::Label>(index));
    FunctionEmitter(functions[index], assembler, literal_addresses).run();
    if (assembler.least_words() * ivm::kWordBytes > ivm::kMaxImageBytes) return std::nullopt;
  }
  if (assembler.least_words() == 0) assembler.put(ivm::encode(Opcode::kHalt));
  MachineCode code{assembler.finish()};
  for (Assembler::Label label = 0; label < functions.size(); ++label) {
    code.starts.push_back(assembler.word_at(label));
  }
  return code;
}

}  // namespace arbiter::kotodama
