#include "engine/ivm/vm/machine.h"

#include <algorithm>

#include "engine/codec/json.h"
#include "engine/codec/text.h"

namespace arbiter::ivm {
namespace {

constexpr size_t kDefaultLanes = 4;
constexpr size_t kBranchCounters = 1024;
constexpr size_t kFirstChunkBytes = 1024;
constexpr size_t kLargestChunkBytes = 1 << 20;
/// What a value's entry in the store takes.
constexpr size_t kValueEntryBytes = 32;

uint64_t cycle_limit(const Header& header) {
  if (header.max_cycles != 0) return header.max_cycles;
  return header.zk ? kDefaultZkCycles : UINT64_MAX;
}

Trap unaligned_access(uint64_t address) {
  return trap(TrapCode::kUnaligned, "address {:#x} is not a multiple of 8", address);
}

}  // namespace

Trap privacy_violation() {
  return trap(TrapCode::kPrivacy, "a private value is mixed with a public one, or steers the run");
}

void ValueStore::add(uint64_t pointer, TlvView value) {
  const size_t size = value.payload.size();
  if (chunks_.empty() || chunks_.front().capacity() - chunks_.front().size() < size) {
    const size_t doubled = chunks_.empty() ? kFirstChunkBytes : 2 * chunks_.front().capacity();
    chunks_.emplace_front().reserve(std::max(size, std::min(doubled, kLargestChunkBytes)));
  }
  std::string& chunk = chunks_.front();
  chunk.append(value.payload);
  entries_.push_back({pointer, {value.type, std::string_view(chunk).substr(chunk.size() - size)}});
}

const TlvView* ValueStore::find(uint64_t pointer) const {
  const uint64_t index =
      pointer >= kFirstHandle
          ? (pointer - kFirstHandle) / 8
          : std::ranges::lower_bound(entries_, pointer, {}, &Entry::pointer) - entries_.begin();
  if (index >= entries_.size() || entries_[index].pointer != pointer) return nullptr;
  return &entries_[index].value;
}

Machine::Machine(const Program& running, const Invocation& asked, Host& world)
    : gas(asked.gas_limit),
      program(running),
      container(running.container()),
      invocation(asked),
      host(world),
      memory(container.image, asked.gas_limit) {
  const Header& header = container.header;
  pc = container.code_address;
  max_cycles = cycle_limit(header);
  lanes =
      header.vector_length == 0 ? kDefaultLanes : std::min(header.vector_length, kMaxVectorLanes);
  registers[kStackRegister] = memory.stack_top();
  if (header.zk) branch_history.assign(kBranchCounters, 1);
}

Trap Machine::run_out_of_gas() {
  gas = 0;
  return trap(TrapCode::kOutOfGas, "the limit of {} gas is used up", invocation.gas_limit);
}

Trapping<> Machine::hold(size_t size_bytes) {
  if (size_bytes > kMaxHeldBytes - held_bytes) {
    return trap(TrapCode::kOutOfMemory, "a run holds at most {} bytes of values", kMaxHeldBytes);
  }
  held_bytes += size_bytes;
  return charge(kHoldPrice.of(size_bytes));
}

std::optional<TlvView> Machine::fixed_value_at(uint64_t pointer) const {
  if (pointer >= kHeapStart) {
    const TlvView* made = values.find(pointer);
    return made != nullptr ? std::optional(*made) : std::nullopt;
  }
  const auto literal = std::ranges::lower_bound(container.literals, pointer, {}, &Literal::address);
  if (literal == container.literals.end() || literal->address != pointer) return std::nullopt;
  return container.value_of(*literal);
}

Trapping<TlvView> Machine::value_at(uint64_t pointer) {
  ARBITER_TRY(charge(kFindPrice.fixed));
  if (pointer == 0) return trap(TrapCode::kNoritoInvalid, "the pointer is null");
  if (const auto fixed = fixed_value_at(pointer)) return *fixed;

  // The program has laid this one out itself, so only its hash can vouch for it.
  const auto no_value = [pointer] {
    return trap(TrapCode::kNoritoInvalid, "there is no value at {:#x}", pointer);
  };
  ARBITER_TRY(charge(kCodecPrice.fixed));
  const auto header = memory.read(pointer, 8);
  if (!header) return no_value();
  const uint64_t size = codec::from_big_endian(*header) >> 8 & 0xffffffff;
  if (size > kMaxValueBytes) return no_value();
  ARBITER_TRY(charge(kHashPrice.of(size) + kKeepPrice.of(size)));
  auto bytes = memory.read(pointer, kTlvOverheadBytes + size);
  if (!bytes) return no_value();
  const auto value = decode_tlv(copies.emplace_front(*std::move(bytes)));
  if (!value) return no_value();
  return *value;
}

Trapping<uint64_t> Machine::keep(TlvView value) {
  const size_t size = value.payload.size();
  if (size > kMaxValueBytes) {
    return trap(TrapCode::kOutOfMemory, "a value has at most {} bytes", kMaxValueBytes);
  }
  ARBITER_TRY(hold(kValueEntryBytes + size));
  uint64_t pointer = values.next_handle();
  if (!container.interface) {
    ARBITER_TRY(charge(kHashPrice.of(size)));
    ARBITER_ASSIGN(pointer, memory.append_input(encode_tlv(value)));
  }
  values.add(pointer, value);
  return pointer;
}

Trapping<> Machine::grow_heap(uint64_t size_bytes) {
  ARBITER_TRY(memory.grow_heap(size_bytes));
  return charge(kGasPerHeapByte * size_bytes);
}

Trapping<uint64_t> Machine::allocate(uint64_t size_bytes) {
  if (container.interface && size_bytes > memory.heap_free()) {
    ARBITER_TRY(grow_heap(size_bytes - memory.heap_free()));
  }
  return memory.allocate(size_bytes);
}

Trapping<uint64_t> Machine::load(uint64_t address) const {
  if (address % 8 != 0) return unaligned_access(address);
  if (const auto word = memory.load(address)) return *word;
  return trap(TrapCode::kOutOfBounds, "address {:#x} cannot be read", address);
}

Trapping<> Machine::store(uint64_t address, uint64_t word) {
  if (address % 8 != 0) return unaligned_access(address);
  ARBITER_TRY(charge(memory.growth_gas(address)));
  if (memory.store(address, word)) return {};
  const bool below_stack = address < kStackStart && address >= kOutputStart + kOutputBytes;
  return trap(TrapCode::kOutOfBounds, "address {:#x} cannot be written{}", address,
              below_stack ? ": the stack is full" : "");
}

std::string readable_text(std::string_view bytes) {
  return codec::find_invalid_utf8(bytes) ? "0x" + codec::to_hex(bytes) : codec::to_nfc(bytes);
}

Trapping<> HostCall::charge(uint64_t gas) {
  return machine_.charge(gas);
}

uint64_t HostCall::word(size_t index) const {
  return machine_.registers[kFirstArgumentRegister + index];
}

Trapping<TlvView> HostCall::value(size_t index) {
  auto found = machine_.value_at(word(index));
  if (found || found.error().code != TrapCode::kNoritoInvalid) return found;
  return malformed(index, invalid("{}", found.error().message));
}

Trapping<std::string_view> HostCall::bytes(size_t index) {
  ARBITER_ASSIGN(const TlvView found, value(index));
  if (is_bytes(found.type)) return found.payload;
  return malformed(index, invalid("expected bytes, not {}", name_of(found.type)));
}

Trapping<std::string_view> HostCall::payload_to_decode(size_t index, TlvType type) {
  ARBITER_ASSIGN(const TlvView found, value(index));
  if (found.type != type) {
    return malformed(index, invalid("expected {}, not {}", name_of(type), name_of(found.type)));
  }
  ARBITER_TRY(charge(decoding_gas(found)));
  return found.payload;
}

Trap HostCall::malformed(size_t index, const Error& error) {
  return trap(TrapCode::kNoritoInvalid, "argument {}: {}", index + 1, error.message);
}

void HostCall::set_word(size_t index, uint64_t word) {
  machine_.registers[kFirstArgumentRegister + index] = word;
  machine_.is_private[kFirstArgumentRegister + index] = false;
}

Trapping<> HostCall::set_value(size_t index, TlvView value) {
  ARBITER_ASSIGN(const uint64_t pointer, machine_.keep(value));
  set_word(index, pointer);
  return {};
}

Trapping<> HostCall::emit(codec::Value event) {
  // The least size keeps their number bounded too.
  const size_t size = std::max<size_t>(codec::to_json(event).size(), 8);
  if (size > kOutputBytes - machine_.event_bytes) {
    return trap(TrapCode::kOutOfMemory, "a run emits at most {} bytes of events", kOutputBytes);
  }
  ARBITER_TRY(charge(kTextPrice.of(size)));
  machine_.event_bytes += size;
  machine_.outcome.events.push_back(std::move(event));
  return {};
}

}  // namespace arbiter::ivm
