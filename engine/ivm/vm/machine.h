#pragma once

#include <array>
#include <cstdint>
#include <forward_list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/ivm/vm/memory.h"
#include "engine/ivm/vm/prices.h"
#include "engine/ivm/vm/run.h"

namespace arbiter::ivm {

inline constexpr size_t kRegisters = 256;
inline constexpr size_t kFirstVectorRegister = 32;
/// Handles are multiples of 8 from here, where there is no memory.
inline constexpr uint64_t kFirstHandle = uint64_t{1} << 32;
/// For the values that a run makes, and the keys that it lists.
inline constexpr size_t kMaxHeldBytes = 32 << 20;
inline constexpr size_t kMaxOpenIterations = 64;
/// The `max_cycles` of a program in ZK mode whose header says 0.
inline constexpr uint64_t kDefaultZkCycles = 1 << 17;

/// The values that a run has made. They never move or change.
class ValueStore {
 public:
  void add(uint64_t pointer, TlvView value);
  /// Null when no value was added with that pointer.
  const TlvView* find(uint64_t pointer) const;
  uint64_t next_handle() const { return kFirstHandle + 8 * entries_.size(); }

 private:
  struct Entry {
    uint64_t pointer = 0;
    TlvView value;
  };

  std::vector<Entry> entries_;  ///< By rising pointer.
  std::forward_list<std::string> chunks_;
};

/// A loop over a map.
struct Iteration {
  std::string map;
  std::optional<TlvType> key_type;  ///< Nothing for int.
  std::vector<std::string> keys;
  size_t next = 0;
  size_t held_bytes = 0;
};

Trap privacy_violation();

/// All that one run holds.
struct Machine {
  Machine(const Program& running, const Invocation& asked, Host& world);

  /// Running out takes all that was left.
  [[gnu::always_inline]] Trapping<> charge(uint64_t amount) {
    if (amount <= gas) [[likely]] {
      gas -= amount;
      return {};
    }
    return run_out_of_gas();
  }
  Trap run_out_of_gas();

  void set(size_t index, uint64_t word, bool tag = false) {
    if (index == 0) return;
    registers[index] = word;
    is_private[index] = tag;
  }
  Trapping<uint64_t> public_word(size_t index) const {
    if (is_private[index]) return privacy_violation();
    return registers[index];
  }

  /// Counts memory against kMaxHeldBytes, and charges for it.
  Trapping<> hold(size_t size_bytes);

  /// A view of a value in memory that can change lasts until `copies` is cleared.
  Trapping<TlvView> value_at(uint64_t pointer);
  /// Whether a literal or a made value is there.
  std::optional<TlvView> fixed_value_at(uint64_t pointer) const;
  /// Gives a pointer to a copy.
  Trapping<uint64_t> keep(TlvView value);
  Trapping<uint64_t> allocate(uint64_t size_bytes);
  Trapping<> grow_heap(uint64_t size_bytes);

  // With their alignment, bounds and gas checked.
  Trapping<uint64_t> load(uint64_t address) const;
  Trapping<> store(uint64_t address, uint64_t word);

  std::array<uint64_t, kRegisters> registers{};
  std::array<bool, kRegisters> is_private{};
  uint64_t pc = 0;
  uint64_t gas;  ///< What is left.
  uint64_t cycles = 0;
  uint64_t max_cycles;
  size_t lanes;
  bool halted = false;
  /// In ZK mode a failed assertion ends the run only after its padding.
  std::optional<Trap> failed_constraint;
  /// ZK mode's two-bit counters, by address. Empty in other modes.
  std::vector<uint8_t> branch_history;

  const Program& program;
  const Container& container;
  const Invocation& invocation;
  Host& host;
  Memory memory;
  ValueStore values;
  std::forward_list<std::string> copies;
  std::vector<Iteration> iterations;
  size_t held_bytes = 0;
  size_t event_bytes = 0;
  Outcome outcome;
};

/// Runs the instruction at `pc`, with every check. This defines what instructions do.
Trapping<> step(Machine& machine);

/// Runs from `pc` as `step` would, and stops before an instruction that needs `step`: one that is
/// rare, or would trap, or is near the end of the gas or the cycles. Not for ZK mode.
void run_fast(Machine& machine);

Trapping<> run_syscall(Machine& machine, Syscall number);
/// Those from SHA256BLOCK to ED25519BATCHVERIFY, but for PUBKGEN.
Trapping<> run_crypto_opcode(Machine& machine, Instruction instruction);

/// Any bytes as NFC text: themselves if they are UTF-8, and else in hex.
std::string readable_text(std::string_view bytes);

}  // namespace arbiter::ivm
