#include "engine/ivm/vm/arithmetic.h"
#include "engine/ivm/vm/machine.h"

namespace arbiter::ivm {
namespace {

constexpr uint64_t kGoldilocksPrime = 0xffff'ffff'0000'0001;

constexpr auto kWholePrices = [] {
  std::array<uint32_t, 256> prices{};
  for (const OpcodeInfo& row : kOpcodes) {
    prices[static_cast<uint8_t>(row.opcode)] =
        static_cast<uint32_t>(row.gas + surcharge_of(row.opcode));
  }
  return prices;
}();

uint64_t field_product(uint64_t x, uint64_t y) {
  return static_cast<uint64_t>(Uint128{x} * y % kGoldilocksPrime);
}

uint64_t field_inverse(uint64_t x) {
  uint64_t inverse = 1;
  for (uint64_t exponent = kGoldilocksPrime - 2; exponent != 0; exponent >>= 1) {
    if ((exponent & 1) != 0) inverse = field_product(inverse, x);
    x = field_product(x, x);
  }
  return inverse;
}

/// One instruction on one machine. Outside ZK mode no register is private, so the checks on tags
/// pass by themselves. ZK mode runs only here, so the way to the cheapest opcodes is inlined.
class Stepper {
 public:
  Stepper(Machine& machine, Instruction instruction)
      : machine_(machine),
        at_(instruction),
        info_(info_of(instruction.opcode)),
        next_(machine.pc + kWordBytes) {}

  [[gnu::always_inline]] Trapping<> run() {
    ARBITER_TRY(machine_.charge(price()));
    if (info_.needs != Needs::kNothing) ARBITER_TRY(check_needs());
    ARBITER_TRY(execute());
    machine_.cycles += info_.cycles;
    machine_.pc = next_;
    return {};
  }

 private:
  uint64_t get(size_t index) const { return machine_.registers[index]; }
  bool is_private(size_t index) const { return machine_.is_private[index]; }
  uint64_t immediate() const { return sign_extended(at_.immediate()); }
  uint64_t target() const { return machine_.pc + static_cast<uint64_t>(at_.offset()) * kWordBytes; }

  /// Upstream's gas, and our surcharge where that would not bound the time.
  [[gnu::always_inline]] uint64_t price() const {
    uint64_t gas = kWholePrices[static_cast<uint8_t>(at_.opcode)];
    if (machine_.container.header.zk) gas += kZkStepGas;
    if (info_.form != Form::kVector && info_.form != Form::kVectorImmediate) return gas;
    return gas + machine_.lanes * kLaneGas - (machine_.lanes == 1 ? info_.gas - 1 : 0);
  }

  void set(size_t index, uint64_t word, bool tag = false) { machine_.set(index, word, tag); }
  Trapping<uint64_t> get_public(size_t index) const { return machine_.public_word(index); }

  Trapping<> check_needs() const {
    if (info_.needs == Needs::kUnsupported) {
      return trap(TrapCode::kUnsupported, "opcode {} is not supported", info_.name);
    }
    const bool zk = info_.needs == Needs::kZkMode;
    if (zk ? machine_.container.header.zk : machine_.container.header.vector) return {};
    return trap(TrapCode::kModeDisabled, "{} needs {} mode", info_.name, zk ? "ZK" : "vector");
  }

  [[gnu::always_inline]] Trapping<> execute() {
    if (info_.form == Form::kSyscall) return run_syscall(machine_, static_cast<Syscall>(at_.c));
    if (is_arithmetic(at_.opcode)) return arithmetic();
    if (info_.form == Form::kBranch) return branch();
    if (info_.form == Form::kVector || info_.form == Form::kVectorImmediate) return vector();
    if (info_.needs == Needs::kZkMode || at_.opcode == Opcode::kPubkgen) return field();
    switch (at_.opcode) {
      case Opcode::kCmov:
      case Opcode::kCmovi:
        return conditional_move();
      case Opcode::kLoad64:
      case Opcode::kLoad128:
        return load();
      case Opcode::kStore64:
      case Opcode::kStore128:
        return store();
      case Opcode::kJal:
      case Opcode::kJals:
        set(at_.a, next_);
        [[fallthrough]];
      case Opcode::kJmp:
        next_ = target();
        break;
      case Opcode::kJr: {
        ARBITER_ASSIGN(next_, get_public(at_.a));
        break;
      }
      case Opcode::kJalr: {
        ARBITER_ASSIGN(const uint64_t base, get_public(at_.b));
        set(at_.a, next_);
        next_ = (base + immediate()) & ~(kWordBytes - 1);
        break;
      }
      case Opcode::kHalt:
        machine_.halted = true;
        break;
      case Opcode::kGetgas:
        set(at_.a, machine_.gas);
        break;
      case Opcode::kSetvl:
        machine_.lanes = std::clamp<size_t>(at_.c, 1, kMaxVectorLanes);
        break;
      case Opcode::kParbegin:
      case Opcode::kParend:  // Hints.
        break;
      default:
        return run_crypto_opcode(machine_, at_);
    }
    return {};
  }

  [[gnu::always_inline]] Trapping<> arithmetic() {
    const bool is_binary = info_.form == Form::kBinary;
    if (is_binary && is_private(at_.b) != is_private(at_.c)) return privacy_violation();
    const uint64_t right = is_binary ? get(at_.c) : immediate();
    if (is_division(at_.opcode) && right == 0) {
      return trap(TrapCode::kDivisionByZero, "division by zero");
    }
    set(at_.a, compute(at_.opcode, get(at_.b), right), is_private(at_.b));
    return {};
  }

  Trapping<> conditional_move() {
    const bool from_register = at_.opcode == Opcode::kCmov;
    ARBITER_ASSIGN(const uint64_t condition, get_public(from_register ? at_.c : at_.b));
    if (condition != 0) set(at_.a, from_register ? get(at_.b) : immediate(), is_private(at_.b));
    return {};
  }

  [[gnu::always_inline]] Trapping<> branch() {
    if (is_private(at_.a) || is_private(at_.b)) return privacy_violation();
    const bool taken = compute(at_.opcode, get(at_.a), get(at_.b)) != 0;
    if (taken) next_ = target();
    if (machine_.branch_history.empty()) return {};
    // Upstream counts a cycle for a wrong prediction, and padding turns cycles into gas.
    uint8_t& counter = machine_.branch_history[machine_.pc / 2 % machine_.branch_history.size()];
    if ((counter >= 2) != taken) ++machine_.cycles;
    counter = static_cast<uint8_t>(std::clamp(counter + (taken ? 1 : -1), 0, 3));
    return {};
  }

  Trapping<uint64_t> address_from(size_t base) const {
    ARBITER_ASSIGN(const uint64_t address, get_public(base));
    if (info_.form != Form::kBinary) return address + immediate();
    if (address % 16 == 0) return address;
    return trap(TrapCode::kUnaligned, "address {:#x} is not a multiple of 16", address);
  }

  Trapping<> load() {
    ARBITER_ASSIGN(const uint64_t address, address_from(at_.b));
    ARBITER_ASSIGN(const uint64_t low, machine_.load(address));
    set(at_.a, low);
    if (at_.opcode == Opcode::kLoad64) return {};
    ARBITER_ASSIGN(const uint64_t high, machine_.load(address + 8));
    set(at_.c, high);
    return {};
  }

  Trapping<> store() {
    ARBITER_ASSIGN(const uint64_t address, address_from(at_.a));
    ARBITER_TRY(machine_.store(address, get(at_.b)));
    if (at_.opcode == Opcode::kStore64) return {};
    return machine_.store(address + 8, get(at_.c));
  }

  /// A lane is the low half of a register. VADD64 joins them in pairs, and skips an odd last one.
  Trapping<> vector() {
    const size_t lanes = machine_.lanes;
    const size_t to = kFirstVectorRegister + at_.a * lanes;
    const size_t left = kFirstVectorRegister + at_.b * lanes;
    const size_t right = info_.form == Form::kVector ? kFirstVectorRegister + at_.c * lanes : left;
    if (std::max({to, left, right}) + lanes > kRegisters) {
      return trap(TrapCode::kOutOfBounds, "a vector lies past the last register");
    }
    const bool in_pairs = at_.opcode == Opcode::kVadd64;
    uint64_t carry = 0;
    for (size_t i = 0; i < (in_pairs ? lanes & ~size_t{1} : lanes); ++i) {
      const bool tag = is_private(left + i);
      const bool is_high = in_pairs && i % 2 == 1;
      if (tag != is_private(right + i) || (is_high && tag != is_private(left + i - 1))) {
        return privacy_violation();
      }
      const uint64_t result =
          lane_result(static_cast<uint32_t>(get(left + i)), static_cast<uint32_t>(get(right + i)));
      set(to + i, static_cast<uint32_t>(result + (is_high ? carry : 0)), tag);
      carry = result >> 32;
    }
    return {};
  }

  uint64_t lane_result(uint32_t x, uint32_t y) const {
    switch (at_.opcode) {
      case Opcode::kVand:
        return x & y;
      case Opcode::kVxor:
        return x ^ y;
      case Opcode::kVor:
        return x | y;
      case Opcode::kVrot32:
        return std::rotl(x, at_.c & 31);
      default:
        return uint64_t{x} + y;
    }
  }

  /// As upstream's, these neither check nor change tags.
  Trapping<> field() {
    const uint64_t x = get(at_.b);
    const uint64_t y = get(at_.c);
    const auto result = [this](uint64_t word) { set(at_.a, word, is_private(at_.a)); };
    switch (at_.opcode) {
      case Opcode::kAssert:
        constrain(x == 0, TrapCode::kAssert);
        break;
      case Opcode::kAssertEq:
        constrain(x == y, TrapCode::kAssertEq);
        break;
      case Opcode::kAssertRange:
        constrain(at_.c <= 64 && std::bit_width(x) <= at_.c, TrapCode::kAssert);
        break;
      case Opcode::kFadd:
        result(x + y - (Uint128{x} + y >= kGoldilocksPrime ? kGoldilocksPrime : 0));
        break;
      case Opcode::kFsub:
        result(x - y + (x < y ? kGoldilocksPrime : 0));
        break;
      case Opcode::kFinv:
        constrain(x != 0, TrapCode::kDivisionByZero);
        if (x != 0) result(field_inverse(x));
        break;
      default:
        result(field_product(x, at_.opcode == Opcode::kPubkgen ? 2 : y));
    }
    return {};
  }

  void constrain(bool holds, TrapCode code) {
    if (holds || machine_.failed_constraint) return;
    machine_.failed_constraint = trap(code, "{} failed", info_.name);
    machine_.outcome.address = machine_.pc;
  }

  Machine& machine_;
  const Instruction at_;
  const OpcodeInfo& info_;
  uint64_t next_;
};

}  // namespace

Trapping<> step(Machine& machine) {
  const Container& container = machine.container;
  if (machine.pc == container.image.size()) {
    machine.halted = true;
    return {};
  }
  if (machine.cycles >= machine.max_cycles) {
    return trap(TrapCode::kMaxCycles, "the program's max_cycles, {}, is used up",
                machine.max_cycles);
  }
  const bool is_aligned = machine.pc % kWordBytes == 0;
  if (!is_aligned || machine.pc < container.code_address || machine.pc > container.image.size()) {
    return trap(is_aligned ? TrapCode::kOutOfBounds : TrapCode::kUnaligned,
                "there is no instruction at {:#x}", machine.pc);
  }
  const uint32_t word = container.code[(machine.pc - container.code_address) / kWordBytes];
  return Stepper(machine, decode(word)).run();
}

}  // namespace arbiter::ivm
