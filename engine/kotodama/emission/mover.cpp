#include "engine/kotodama/emission/mover.h"

#include <map>
#include <utility>

#include "engine/ivm/format/container.h"
#include "engine/kotodama/emission/allocation.h"

namespace arbiter::kotodama {

using ivm::Opcode;

uint8_t Mover::fetch(Location from, uint8_t scratch) {
  if (from.kind == Location::Kind::kRegister) return static_cast<uint8_t>(from.number);
  if (from.kind == Location::Kind::kStack) {
    access_stack(Opcode::kLoad64, scratch, from.number);
  } else if (from.kind == Location::Kind::kNumber) {
    if (from.number == 0) return 0;
    out_.put_constant(scratch, from.number);
  } else if (const uint64_t slot = ivm::literal_slot(from.number); std::in_range<int8_t>(slot)) {
    out_.put(ivm::encode(Opcode::kLoad64, scratch, 0, static_cast<uint8_t>(slot)));
  } else {
    out_.put_constant(scratch, static_cast<int64_t>(literal_addresses_[from.number]));
  }
  return scratch;
}

void Mover::move(Location to, Location from) {
  if (to == from || to.kind == Location::Kind::kNowhere) return;
  if (to.kind == Location::Kind::kStack) {
    return access_stack(Opcode::kStore64, fetch(from, kSecondScratch), to.number);
  }
  const auto target = static_cast<uint8_t>(to.number);
  const uint8_t source = fetch(from, target);
  if (source != target) out_.put(ivm::encode(Opcode::kAddi, target, source));
}

void Mover::move_all(std::vector<Move> moves) {
  std::erase_if(moves, [](const Move& each) {
    return each.to == each.from || each.to.kind == Location::Kind::kNowhere;
  });
  std::map<Location, Location> pending;  // By target.
  std::map<Location, size_t> readers;
  for (const Move& each : moves) {
    pending[each.to] = each.from;
    ++readers[each.from];
  }
  // Making a move may free its source to be written in turn.
  const auto make_from = [&](Location to, Location parked) {
    for (auto next = pending.find(to); next != pending.end() && readers[next->first] == 0;) {
      const Location from = next->second;
      move(next->first, from == parked ? Location::in_register(kFirstScratch) : from);
      pending.erase(next);
      --readers[from];
      next = pending.find(from);
    }
  };
  for (const Move& each : moves) make_from(each.to, {});
  // What is left is cycles.
  while (!pending.empty()) {
    const Location parked = pending.begin()->first;
    move(Location::in_register(kFirstScratch), parked);
    readers[parked] = 0;
    make_from(parked, parked);
  }
}

void Mover::add_to_stack_pointer(uint8_t target, int64_t bytes) {
  if (std::in_range<int8_t>(bytes)) {
    return out_.put(ivm::encode_immediate(Opcode::kAddi, target, ivm::kStackRegister,
                                          static_cast<int8_t>(bytes)));
  }
  out_.put_constant(kAddressScratch, bytes);
  out_.put(ivm::encode(Opcode::kAdd, target, ivm::kStackRegister, kAddressScratch));
}

void Mover::lower_stack(int64_t bytes) {
  if (bytes != lowered_bytes_) add_to_stack_pointer(ivm::kStackRegister, lowered_bytes_ - bytes);
  lowered_bytes_ = bytes;
}

void Mover::access_stack(Opcode opcode, uint8_t word, int64_t offset_bytes) {
  const int64_t offset = offset_bytes + lowered_bytes_;
  const auto near = static_cast<int8_t>(offset);
  const uint8_t base = near == offset ? ivm::kStackRegister : kAddressScratch;
  if (near != offset) add_to_stack_pointer(base, offset - near);
  out_.put(opcode == Opcode::kStore64 ? ivm::encode_immediate(opcode, base, word, near)
                                      : ivm::encode_immediate(opcode, word, base, near));
}

}  // namespace arbiter::kotodama
