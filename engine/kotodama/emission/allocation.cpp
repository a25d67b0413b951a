#include "engine/kotodama/emission/allocation.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <queue>

#include "engine/ivm/format/interface.h"

namespace arbiter::kotodama {
namespace {

constexpr size_t kRegisterCount = 256;

bool is_for_arguments(size_t index) {
  return index - ivm::kFirstArgumentRegister < ivm::kArgumentRegisters;
}

bool is_general(size_t index) {
  return index > kAddressScratch && index != ivm::kStackRegister && !is_for_arguments(index);
}

class Allocator {
 public:
  Allocator(const ir::Function& function, const Lifetimes& lifetimes)
      : function_(function),
        lifetimes_(lifetimes),
        families_(function.constants.size()),
        arrives_in_(families_.size()),
        wanted_in_(families_.size()),
        result_{std::vector<Home>(families_.size()), function.locals} {}

  Allocation run() {
    join_families();
    find_preferences();
    for (const ir::Value value : lifetimes_.by_start) give_register(value);
    give_slots();
    return std::move(result_);
  }

 private:
  /// A block's parameter and what is passed to it are a family, and try to share a register.
  ir::Value family_of(ir::Value value) {
    while (families_[value] != value) value = families_[value] = families_[families_[value]];
    return value;
  }

  void join_families() {
    std::iota(families_.begin(), families_.end(), 0);
    for (const ir::Block& block : function_.blocks) {
      if (block.exit.kind != ir::Exit::Kind::kJump) continue;
      const ir::Values& parameters = function_.blocks[block.exit.targets[0]].parameters;
      for (size_t i = 0; i < parameters.size(); ++i) {
        if (function_.constants[block.exit.operands[i]]) continue;
        const ir::Value family = family_of(parameters[i]);
        families_[family_of(block.exit.operands[i])] = family;
      }
    }
  }

  void find_preferences() {
    const auto note = [this](const ir::Values& values, size_t first, bool arrives) {
      for (size_t i = 0; first + i < values.size() && i < ivm::kArgumentRegisters; ++i) {
        const ir::Value value = values[first + i];
        if (value == ir::kReturnAddress) continue;
        (arrives ? arrives_in_[value] : wanted_in_[family_of(value)]) =
            static_cast<uint8_t>(ivm::kFirstArgumentRegister + i);
      }
    };
    arrives_in_[ir::kReturnAddress] = ivm::kLinkRegister;
    note(function_.blocks[0].parameters, 1, true);
    for (const ir::Block& block : function_.blocks) {
      for (const ir::Instruction& instruction : block.instructions) {
        if (instruction.kind < ir::Instruction::Kind::kSyscall) continue;
        note(instruction.operands, 0, false);
        note(instruction.results, 0, true);
      }
      if (block.exit.kind == ir::Exit::Kind::kReturn) note(block.exit.operands, 0, false);
    }
  }

  bool can_hold(uint8_t index, const Lifetime& lifetime) const {
    if (index == 0 || busy_until_[index] > lifetime.start) return false;
    if (!is_for_arguments(index)) return true;
    const auto syscall = std::ranges::upper_bound(lifetimes_.syscalls, lifetime.start);
    return syscall == lifetimes_.syscalls.end() || *syscall >= lifetime.register_end;
  }

  /// Registers are taken in turn, so one that has just come free is still so for its family.
  std::optional<uint8_t> take_general(const Lifetime& lifetime) {
    uint8_t longest = 0;
    for (size_t tried = 0; tried < kRegisterCount; ++tried) {
      if (!is_general(++last_taken_)) continue;
      if (busy_until_[last_taken_] <= lifetime.start) return last_taken_;
      if (busy_until_[last_taken_] > busy_until_[longest]) longest = last_taken_;
    }
    if (busy_until_[longest] <= lifetime.register_end) return std::nullopt;
    result_.homes[holders_[longest]].in_register.reset();
    return longest;
  }

  void give_register(ir::Value value) {
    const Lifetime& lifetime = lifetimes_.of_value[value];
    if (lifetime.register_end == lifetime.start) return;
    if (function_.constants[value] && lifetime.register_end < lifetime.end) return;
    uint8_t& wanted = wanted_in_[family_of(value)];
    std::optional<uint8_t>& chosen = result_.homes[value].in_register;
    chosen = can_hold(arrives_in_[value], lifetime) ? arrives_in_[value]
             : can_hold(wanted, lifetime)           ? wanted
                                                    : take_general(lifetime);
    if (!chosen) return;
    busy_until_[*chosen] = lifetime.register_end;
    holders_[*chosen] = value;
    wanted = *chosen;
  }

  void give_slots() {
    using Lease = std::pair<Position, uint32_t>;  // Its end, and the slot.
    std::priority_queue<Lease, std::vector<Lease>, std::greater<>> leases;
    for (const ir::Value value : lifetimes_.by_start) {
      const Lifetime& lifetime = lifetimes_.of_value[value];
      Home& home = result_.homes[value];
      if (function_.constants[value]) continue;
      if (home.in_register && lifetime.register_end == lifetime.end) continue;
      if (!leases.empty() && leases.top().first <= lifetime.start) {
        home.slot = leases.top().second;
        leases.pop();
      } else {
        home.slot = result_.slots++;
      }
      leases.emplace(lifetime.end, *home.slot);
    }
  }

  const ir::Function& function_;
  const Lifetimes& lifetimes_;
  ir::Values families_;
  // Zero is no preference.
  std::vector<uint8_t> arrives_in_;  ///< By value.
  std::vector<uint8_t> wanted_in_;   ///< By family.
  std::array<Position, kRegisterCount> busy_until_{};
  std::array<ir::Value, kRegisterCount> holders_{};
  uint8_t last_taken_ = ivm::kStackRegister;
  Allocation result_;
};

}  // namespace

Allocation allocate(const ir::Function& function, const Lifetimes& lifetimes) {
  return Allocator(function, lifetimes).run();
}

}  // namespace arbiter::kotodama
