// `math.random`: xoshiro256**. After the same `randomseed` it gives what stock Lua 5.4 does.

#include <array>
#include <bit>
#include <span>

#include "engine/echolua/library/script_math.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {
namespace {

using vm::Call;
using vm::Returned;
using vm::Tag;
using vm::Value;

/// Four integers: the captures of `random`.
using State = std::span<Value>;

constexpr int kWarmUpDraws = 16;

uint64_t next_bits(State state) {
  const uint64_t a = state[0].bits;
  const uint64_t b = state[1].bits;
  const uint64_t c = state[2].bits;
  const uint64_t d = state[3].bits;
  state[0].bits = a ^ b ^ d;
  state[1].bits = a ^ b ^ c;
  state[2].bits = a ^ c ^ b << 17;
  state[3].bits = std::rotl(b ^ d, 45);
  return std::rotl(b * 5, 7) * 9;
}

void seed(State state, uint64_t first, uint64_t second) {
  // The constant keeps the state from being all zeros, which it would never leave.
  const std::array<uint64_t, 4> words = {first, 0xff, second, 0};
  for (size_t i = 0; i < words.size(); ++i) state[i] = Value(Tag::kInteger, words[i]);
  for (int i = 0; i < kWarmUpDraws; ++i) next_bits(state);
}

Returned math_random(Call& call) {
  call.machine.charge(table_fuel::kDraw);
  const State state = call.self().captures();
  uint64_t bits = next_bits(state);
  if (call.count() == 0) {
    return call.give(numbers::Number::real(static_cast<double>(bits >> 11) * 0x1p-53));
  }
  if (call.count() > 2) raise_message(call.machine, "wrong number of arguments");
  const int64_t low = call.count() == 2 ? call.integer(0) : 1;
  const int64_t high = call.integer(call.count() - 1);
  if (call.count() == 1 && high == 0) return call.give(Value(Tag::kInteger, bits));
  if (low > high) call.refuse(call.count() - 1, "interval is empty");

  const uint64_t largest = static_cast<uint64_t>(high) - static_cast<uint64_t>(low);
  const uint64_t mask = largest == 0 ? 0 : ~uint64_t{0} >> std::countl_zero(largest);
  while ((bits & mask) > largest) bits = next_bits(state);
  return call.give(Value(Tag::kInteger, static_cast<uint64_t>(low) + (bits & mask)));
}

/// It captures `random`. With no argument it draws its seed from that, as there is no entropy.
Returned math_randomseed(Call& call) {
  call.machine.charge(kWarmUpDraws * table_fuel::kDraw);
  const State state = call.self().captures()[0].as<vm::Native>().captures();
  const uint64_t first = call.count() == 0 ? next_bits(state) : call.integer(0);
  const uint64_t second = call.integer_or(1, 0);
  seed(state, first, second);
  return call.give(Value(Tag::kInteger, first), Value(Tag::kInteger, second));
}

}  // namespace

void add_script_random(vm::Machine& machine, vm::Table& math) {
  std::array<Value, 4> state;
  seed(state, 0, 0);
  const Value random = machine.new_native("math.random", math_random, state);
  add_value(machine, math, "random", random);
  add_value(machine, math, "randomseed",
            machine.new_native("math.randomseed", math_randomseed, {&random, 1}));
}

}  // namespace arbiter::echolua::library
