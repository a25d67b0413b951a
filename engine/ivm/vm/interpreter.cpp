#include "engine/ivm/vm/arithmetic.h"
#include "engine/ivm/vm/machine.h"
#include "engine/ivm/vm/translation.h"

// Jumping through a label's address is an extension of GCC and Clang.
#pragma GCC diagnostic ignored "-Wpedantic"

/// All of this must be inlined into one function, or the cursor could not live in registers.
#define ARBITER_IVM_INLINE [[gnu::always_inline]] inline

namespace arbiter::ivm {
namespace {

/// The most gas, and the most cycles, in one budget. No stretch costs as much, so a half that is
/// overdrawn has its top bit set.
constexpr uint64_t kLargestShare = 1 << 30;
constexpr Cost kOverdrawn = cost_of(uint64_t{1} << 31, uint64_t{1} << 31);

/// Where the run is, and what it may still spend. The present stretch is already paid for.
///
/// A method or handler that returns true has moved to the next word.
struct Cursor {
  ARBITER_IVM_INLINE uint64_t& a() const { return machine->registers[pc->fields.a]; }
  ARBITER_IVM_INLINE uint64_t b() const { return machine->registers[pc->fields.b]; }
  ARBITER_IVM_INLINE uint64_t c() const { return machine->registers[pc->fields.c]; }

  ARBITER_IVM_INLINE bool next() {
    ++pc;
    return true;
  }

  ARBITER_IVM_INLINE bool result(uint64_t word) {
    a() = word;
    return next();
  }

  /// Leaves this instruction to `step`.
  ARBITER_IVM_INLINE bool give_up() {
    *stopped_at = pc;
    pc = exit;
    return false;
  }

  ARBITER_IVM_INLINE bool enter(const Operation* target, Cost cost) {
    pc = target;
    budget -= cost;
    if ((budget & kOverdrawn) != 0) [[unlikely]]
      give_up();
    return false;
  }

  ARBITER_IVM_INLINE const Operation* target() const {
    return reinterpret_cast<const Operation*>(reinterpret_cast<const char*>(pc) + pc->distance);
  }

  ARBITER_IVM_INLINE bool branch(Opcode test) {
    if (compute(test, a(), b()) == 0) return next();
    // A conditional move here would make the next dispatch wait for the comparison.
    asm("");
    return enter(target(), pc->operand);
  }

  ARBITER_IVM_INLINE bool binary(Opcode opcode) {
    if (is_division(opcode) && c() == 0) [[unlikely]]
      return give_up();
    return result(compute(opcode, b(), c()));
  }

  // Rotating turns an address that is not aligned into a huge index, so one test does for both.
  ARBITER_IVM_INLINE uint64_t stack_index(uint64_t address) const {
    return std::rotr(address - stack_address, 3);
  }
  ARBITER_IVM_INLINE uint64_t code_index(uint64_t address) const {
    return std::rotr(address - code_address, 2);
  }

  ARBITER_IVM_INLINE uint64_t return_address() const {
    return code_address + static_cast<uint64_t>(pc + 1 - code) * kWordBytes;
  }

  Machine* machine;
  const Operation* pc;
  Cost budget;
  uint64_t* stack;
  uint64_t stack_address;
  uint64_t stack_words;
  const Operation* code;
  uint64_t code_address;
  uint64_t code_words;
  const Operation* exit;
  const Operation** stopped_at;
};

[[gnu::noinline]] uint64_t compute_any(Opcode opcode, uint64_t x, uint64_t y) {
  return compute(opcode, x, y);
}

[[gnu::noinline, gnu::cold]] bool load_elsewhere(Machine& machine, uint64_t address,
                                                 uint64_t& word) {
  const auto loaded = address % 8 == 0 ? machine.memory.load(address) : std::nullopt;
  if (loaded) word = *loaded;
  return loaded.has_value();
}

/// A store that extends the stack is left to `step`, since it may cost gas and moves the stack.
[[gnu::noinline, gnu::cold]] bool store_elsewhere(Machine& machine, uint64_t address,
                                                  uint64_t word) {
  return address % 8 == 0 && address < kStackStart && machine.memory.store(address, word);
}

namespace handlers {

// clang-format off
ARBITER_IVM_INLINE bool constant(Cursor& at) { return at.result(at.pc->operand); }
ARBITER_IVM_INLINE bool move(Cursor& at) { return at.result(at.b()); }
ARBITER_IVM_INLINE bool add_immediate(Cursor& at) { return at.result(at.b() + at.pc->operand); }
ARBITER_IVM_INLINE bool and_immediate(Cursor& at) { return at.result(at.b() & at.pc->operand); }
ARBITER_IVM_INLINE bool xor_immediate(Cursor& at) { return at.result(at.b() ^ at.pc->operand); }
ARBITER_IVM_INLINE bool add(Cursor& at) { return at.binary(Opcode::kAdd); }
ARBITER_IVM_INLINE bool subtract(Cursor& at) { return at.binary(Opcode::kSub); }
ARBITER_IVM_INLINE bool multiply(Cursor& at) { return at.binary(Opcode::kMul); }
ARBITER_IVM_INLINE bool divide(Cursor& at) { return at.binary(Opcode::kDiv); }
ARBITER_IVM_INLINE bool remainder(Cursor& at) { return at.binary(Opcode::kRem); }
ARBITER_IVM_INLINE bool bit_and(Cursor& at) { return at.binary(Opcode::kAnd); }
ARBITER_IVM_INLINE bool bit_or(Cursor& at) { return at.binary(Opcode::kOr); }
ARBITER_IVM_INLINE bool bit_xor(Cursor& at) { return at.binary(Opcode::kXor); }
ARBITER_IVM_INLINE bool shift_left(Cursor& at) { return at.binary(Opcode::kSll); }
ARBITER_IVM_INLINE bool shift_right(Cursor& at) { return at.binary(Opcode::kSra); }
ARBITER_IVM_INLINE bool is_less(Cursor& at) { return at.binary(Opcode::kSlt); }
ARBITER_IVM_INLINE bool is_equal(Cursor& at) { return at.binary(Opcode::kSeq); }
ARBITER_IVM_INLINE bool is_unequal(Cursor& at) { return at.binary(Opcode::kSne); }
ARBITER_IVM_INLINE bool if_equal(Cursor& at) { return at.branch(Opcode::kBeq); }
ARBITER_IVM_INLINE bool if_unequal(Cursor& at) { return at.branch(Opcode::kBne); }
ARBITER_IVM_INLINE bool if_less(Cursor& at) { return at.branch(Opcode::kBlt); }
ARBITER_IVM_INLINE bool if_not_less(Cursor& at) { return at.branch(Opcode::kBge); }
ARBITER_IVM_INLINE bool if_below(Cursor& at) { return at.branch(Opcode::kBltu); }
ARBITER_IVM_INLINE bool if_not_below(Cursor& at) { return at.branch(Opcode::kBgeu); }
ARBITER_IVM_INLINE bool jump(Cursor& at) { return at.enter(at.target(), at.pc->operand); }
ARBITER_IVM_INLINE bool slow(Cursor& at) { return at.give_up(); }
// clang-format on

ARBITER_IVM_INLINE bool long_constant(Cursor& at) {
  at.a() = at.pc->operand;
  at.pc = at.target();
  return false;
}

ARBITER_IVM_INLINE bool other_binary(Cursor& at) {
  const Opcode opcode = at.pc->fields.opcode;
  if (at.c() == 0 && is_division(opcode)) return at.give_up();
  return at.result(compute_any(opcode, at.b(), at.c()));
}

ARBITER_IVM_INLINE bool other_immediate(Cursor& at) {
  return at.result(compute_any(at.pc->fields.opcode, at.b(), at.pc->operand));
}

ARBITER_IVM_INLINE bool move_if(Cursor& at) {
  return at.result(at.c() != 0 ? at.b() : at.a());
}

ARBITER_IVM_INLINE bool constant_if(Cursor& at) {
  return at.result(at.b() != 0 ? at.pc->operand : at.a());
}

ARBITER_IVM_INLINE bool load(Cursor& at) {
  const uint64_t address = at.b() + at.pc->operand;
  const uint64_t index = at.stack_index(address);
  if (index < at.stack_words) [[likely]]
    return at.result(at.stack[index]);
  return load_elsewhere(*at.machine, address, at.a()) ? at.next() : at.give_up();
}

ARBITER_IVM_INLINE bool store(Cursor& at) {
  const uint64_t address = at.a() + at.pc->operand;
  const uint64_t index = at.stack_index(address);
  if (index < at.stack_words) [[likely]] {
    at.stack[index] = at.b();
    return at.next();
  }
  return store_elsewhere(*at.machine, address, at.b()) ? at.next() : at.give_up();
}

ARBITER_IVM_INLINE bool call(Cursor& at) {
  at.a() = at.return_address();
  return jump(at);
}

ARBITER_IVM_INLINE bool jump_register(Cursor& at) {
  const uint64_t index = at.code_index(at.a());
  if (index > at.code_words) [[unlikely]]
    return at.give_up();
  return at.enter(&at.code[index], at.code[index].stretch);
}

ARBITER_IVM_INLINE bool call_register(Cursor& at) {
  const uint64_t index = at.code_index((at.b() + at.pc->operand) & ~(kWordBytes - 1));
  if (index > at.code_words) [[unlikely]]
    return at.give_up();
  if (at.pc->fields.a != 0) at.a() = at.return_address();
  return at.enter(&at.code[index], at.code[index].stretch);
}

}  // namespace handlers

#define ARBITER_IVM_PAIR_ADDRESS(leader, follower) &&leader##_then_##follower,
#define ARBITER_IVM_ADDRESS(name) &&name,  // NOLINT(bugprone-macro-parentheses): a label.
#define ARBITER_IVM_PAIR_ADDRESSES(follower) ARBITER_IVM_LEADERS(ARBITER_IVM_PAIR_ADDRESS, follower)

#define ARBITER_IVM_HANDLE(name)                \
  name:                                         \
  if (handlers::name(at)) goto* at.pc->handler; \
  goto* at.pc->handler;
#define ARBITER_IVM_HANDLE_PAIR(leader, follower)                             \
  leader##_then_##follower : if (!handlers::leader(at)) goto* at.pc->handler; \
  if (handlers::follower(at)) goto* at.pc->handler;                           \
  goto* at.pc->handler;
#define ARBITER_IVM_HANDLE_PAIRS(follower) ARBITER_IVM_LEADERS(ARBITER_IVM_HANDLE_PAIR, follower)

constexpr size_t kLeaders = static_cast<size_t>(Action::if_not_less) + 1;
constexpr size_t kFollowers = static_cast<size_t>(Action::jump_register) + 1;
constexpr size_t kActions = static_cast<size_t>(Action::slow) + 1;

/// Runs until a handler gives up, and leaves the place and the budget in `cursor`. With no cursor
/// it gives the handlers' addresses, which only it can take: each action's, then each pair's.
// NOLINTNEXTLINE(readability-function-size): the macros expand to every handler.
[[gnu::noinline]] const void* const* run_handlers(Cursor* cursor) {
  // clang-format off
  static const void* const kAddresses[] = {
      ARBITER_IVM_FOLLOWERS(ARBITER_IVM_ADDRESS) ARBITER_IVM_LONERS(ARBITER_IVM_ADDRESS)
      ARBITER_IVM_FOLLOWERS(ARBITER_IVM_PAIR_ADDRESSES)};
  static const Operation kExit = {&&leave};
  if (cursor == nullptr) return kAddresses;

  Cursor at = *cursor;
  at.exit = &kExit;
  at.stopped_at = &cursor->pc;
  goto* at.pc->handler;

  ARBITER_IVM_FOLLOWERS(ARBITER_IVM_HANDLE)
  ARBITER_IVM_LONERS(ARBITER_IVM_HANDLE)
  ARBITER_IVM_FOLLOWERS(ARBITER_IVM_HANDLE_PAIRS)
  // clang-format on

leave:
  cursor->budget = at.budget;
  return nullptr;
}

}  // namespace

const void* handler_for(Action action, Action following) {
  const auto first = static_cast<size_t>(action);
  const auto second = static_cast<size_t>(following);
  const bool is_pair = first < kLeaders && second < kFollowers;
  return run_handlers(nullptr)[is_pair ? kActions + second * kLeaders + first : first];
}

void run_fast(Machine& machine) {
  if (machine.cycles >= machine.max_cycles) return;
  const std::vector<Operation>& code = machine.program.translation().operations;
  std::vector<uint64_t>& stack = machine.memory.held_stack();
  Cursor at{.machine = &machine,
            .stack = stack.data(),
            .stack_address = machine.memory.stack_top() - 8 * stack.size(),
            .stack_words = stack.size(),
            .code = code.data(),
            .code_address = machine.container.code_address,
            .code_words = code.size() - 1};
  const uint64_t index = at.code_index(machine.pc);
  if (index > at.code_words || code[index].stretch == 0) return;

  const Cost granted = cost_of(std::min(machine.gas, kLargestShare),
                               std::min(machine.max_cycles - machine.cycles, kLargestShare));
  at.pc = &code[index];
  at.budget = granted - at.pc->stretch;
  if ((at.budget & kOverdrawn) != 0) return;
  run_handlers(&at);

  const Cost spent = granted - (at.budget + at.pc->stretch);
  machine.gas -= spent >> 32;
  machine.cycles += spent & 0xffffffff;
  machine.pc = at.return_address() - kWordBytes;
}

}  // namespace arbiter::ivm
