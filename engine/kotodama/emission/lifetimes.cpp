#include "engine/kotodama/emission/lifetimes.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace arbiter::kotodama {
namespace {

class LifetimeFinder {
 public:
  explicit LifetimeFinder(const ir::Function& function)
      : blocks_(function.blocks),
        constants_(function.constants),
        is_defined_(constants_.size()),
        splits_(constants_.size()) {
    found_.of_value.resize(constants_.size());
  }

  Lifetimes run() {
    number_positions();
    find_loops();
    find_dominance();
    for_each_use([this](ir::Value value, Position needed_until) {
      Position& end = found_.of_value[value].end;
      end = std::max(end, needed_until);
    });
    std::erase_if(found_.by_start, [this](ir::Value value) {
      return found_.of_value[value].end == found_.of_value[value].start;
    });
    for (const ir::Value value : found_.by_start) split_at_first_call(value);
    for_each_use([this](ir::Value value, Position needed_until) {
      Position& end = found_.of_value[value].register_end;
      if (needed_until <= splits_[value]) end = std::max(end, needed_until);
    });
    return std::move(found_);
  }

 private:
  /// The first block is never a header.
  static constexpr uint32_t kNoLoop = 0;

  Position exit_of(uint32_t block) const { return found_.block_starts[block + 1] - 1; }

  uint32_t block_at(Position position) const {
    const auto after = std::ranges::upper_bound(found_.block_starts, position);
    return static_cast<uint32_t>(after - found_.block_starts.begin() - 1);
  }

  void number_positions() {
    Position position = 0;
    const auto define = [&](const ir::Values& values) {
      for (const ir::Value value : values) {
        found_.of_value[value] = {position, position, position, position};
        found_.by_start.push_back(value);
        is_defined_[value] = true;
      }
      ++position;
    };
    for (const ir::Block& block : blocks_) {
      found_.block_starts.push_back(position);
      define(block.parameters);
      for (const ir::Instruction& instruction : block.instructions) {
        if (instruction.kind == ir::Instruction::Kind::kCall) calls_.push_back(position);
        if (instruction.kind == ir::Instruction::Kind::kSyscall)
          found_.syscalls.push_back(position);
        define(instruction.results);
      }
      ++position;
    }
    found_.block_starts.push_back(position);
  }

  void find_loops() {
    outer_loop_.resize(blocks_.size());
    uint32_t loop = kNoLoop;
    for (uint32_t block = 0; block < blocks_.size(); ++block) {
      while (loop != kNoLoop && *blocks_[loop].last_of_loop < block) loop = outer_loop_[loop];
      if (blocks_[block].last_of_loop) outer_loop_[block] = std::exchange(loop, block);
      inner_loop_.push_back(loop);
    }
  }

  /// A block dominates those after it, up to the first that an edge from before it reaches.
  void find_dominance() {
    std::vector<uint32_t> first_source(blocks_.size(), static_cast<uint32_t>(blocks_.size()));
    std::vector<uint32_t> dominators;
    dominates_until_.assign(blocks_.size(), found_.block_starts.back());
    for (uint32_t block = 0; block < blocks_.size(); ++block) {
      for (; !dominators.empty() && dominators.back() > first_source[block];
           dominators.pop_back()) {
        dominates_until_[dominators.back()] = found_.block_starts[block];
      }
      dominators.push_back(block);
      // A target that the exit does not use is the first block, which is behind.
      for (const uint32_t target : blocks_[block].exit.targets) {
        first_source[target] = std::min(first_source[target], block);
      }
    }
  }

  /// The header of the outermost loop that is around `block` and starts after `start`.
  uint32_t loop_entered_since(Position start, uint32_t block) const {
    uint32_t outermost = kNoLoop;
    for (uint32_t loop = inner_loop_[block]; found_.block_starts[loop] > start;) {
      outermost = std::exchange(loop, outer_loop_[loop]);
    }
    return outermost;
  }

  template <typename Visit>
  void for_each_use(Visit visit) {
    for (uint32_t block = 0; block < blocks_.size(); ++block) {
      Position position = found_.block_starts[block];
      const auto use = [&](const ir::Values& operands) {
        ++position;
        for (const ir::Value value : operands) {
          if (!is_defined_[value]) continue;
          const uint32_t loop = loop_entered_since(found_.of_value[value].start, block);
          visit(value, loop == kNoLoop ? position : exit_of(*blocks_[loop].last_of_loop));
        }
      };
      for (const ir::Instruction& each : blocks_[block].instructions) use(each.operands);
      use(blocks_[block].exit.operands);
    }
  }

  void split_at_first_call(ir::Value value) {
    Lifetime& lifetime = found_.of_value[value];
    splits_[value] = lifetime.end;
    const auto call = std::ranges::upper_bound(calls_, lifetime.start);
    if (call == calls_.end() || *call >= lifetime.end) return;
    // In a loop, a call also comes before the uses above it.
    const uint32_t loop = loop_entered_since(lifetime.start, block_at(*call));
    splits_[value] = loop == kNoLoop ? *call : exit_of(loop - 1);
    // The copy is put off where that is safe, so that a path that returns early makes none.
    const uint32_t block = block_at(splits_[value]);
    const Position block_start = found_.block_starts[block];
    if (block_start > lifetime.start && lifetime.end < dominates_until_[block]) {
      lifetime.saved_after = block_start;
      lifetime.register_end = block_start + 1;
    }
  }

  const std::vector<ir::Block>& blocks_;
  const std::vector<std::optional<ir::Constant>>& constants_;
  Lifetimes found_;
  std::vector<bool> is_defined_;
  std::vector<Position> splits_;  ///< By value: the last position at which a register can hold it.
  std::vector<Position> calls_;
  // By block.
  std::vector<uint32_t> inner_loop_;
  std::vector<uint32_t> outer_loop_;  ///< For a header.
  std::vector<Position> dominates_until_;
};

}  // namespace

Lifetimes find_lifetimes(const ir::Function& function) {
  return LifetimeFinder(function).run();
}

}  // namespace arbiter::kotodama
