// `rng`. A generator is a table whose one item is a function, and that function's captures are the
// state: so a program cannot forge one, and no fold's state can hold one.

#include <array>
#include <bit>
#include <limits>

#include "engine/crypto/blake3.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/lists.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/numbers/pcg32.h"

namespace arbiter::echolua::library {
namespace {

using numbers::Pcg32;
using vm::Call;
using vm::Native;
using vm::Returned;
using vm::Table;
using vm::Value;

using StateWords = std::array<uint64_t, 2>;

uint64_t next_64_bits(Pcg32& generator) {
  const uint64_t high = generator.next();
  return high << 32 | generator.next();
}

/// From 0 to `largest`, without bias.
uint64_t next_up_to(Pcg32& generator, uint64_t largest) {
  constexpr uint32_t kLargestDraw = std::numeric_limits<uint32_t>::max();
  if (largest < kLargestDraw) return generator.bounded(static_cast<uint32_t>(largest + 1));
  if (largest == kLargestDraw) return generator.next();
  const uint64_t count = largest + 1;
  uint64_t drawn = next_64_bits(generator);
  if (count == 0) return drawn;
  while (drawn < -count % count) drawn = next_64_bits(generator);
  return drawn % count;
}

uint64_t draw(vm::Machine& machine, Native& source, uint64_t largest) {
  require_mutable(machine, source);
  machine.charge(table_fuel::kDraw);
  const std::span<Value> state = source.captures();
  auto generator = std::bit_cast<Pcg32>(StateWords{state[0].bits, state[1].bits});
  const uint64_t drawn = next_up_to(generator, largest);
  const auto words = std::bit_cast<StateWords>(generator);
  state[0].bits = words[0];
  state[1].bits = words[1];
  return drawn;
}

int64_t draw_32_bits(vm::Machine& machine, Native& source) {
  return static_cast<int64_t>(draw(machine, source, std::numeric_limits<uint32_t>::max()));
}

Returned call_source(Call& call) {
  return call.give(Value::of_integer(draw_32_bits(call.machine, call.self())));
}

Native& source_of_self(Call& call) {
  const Value source = call[0].is_table() ? call.table(0).get(Value::of_integer(1)) : Value();
  if (source.tag != vm::Tag::kNative || source.as<Native>().function != call_source) {
    call.refuse_type(0, "generator");
  }
  return source.as<Native>();
}

Returned generator_next(Call& call) {
  return call.give(Value::of_integer(draw_32_bits(call.machine, source_of_self(call))));
}

Returned generator_integer(Call& call) {
  Native& source = source_of_self(call);
  const int64_t low = call.integer(1);
  const int64_t high = call.integer(2);
  if (low > high) call.refuse(2, "interval is empty");
  const auto start = static_cast<uint64_t>(low);
  const uint64_t offset = draw(call.machine, source, static_cast<uint64_t>(high) - start);
  return call.give(Value(vm::Tag::kInteger, start + offset));
}

Returned generator_fraction(Call& call) {
  const int64_t scaled = draw_32_bits(call.machine, source_of_self(call));
  if (call.machine.profile == Profile::kFold) return call.give(numbers::Number::fixed(scaled));
  return call.give(numbers::Number::real(static_cast<double>(scaled) * 0x1p-32));
}

Returned generator_shuffle(Call& call) {
  vm::Machine& machine = call.machine;
  Native& source = source_of_self(call);
  Table& list = call.table(1);
  call.push(source);  // A metamethod could take it from the generator.
  const int64_t length = list_length(machine, list);
  if (length > static_cast<int64_t>(kMaxListItems)) call.refuse(1, "array too big");
  const size_t held = call.push(Value());
  for (int64_t last = length; last > 1; --last) {
    const auto chosen = static_cast<int64_t>(draw(machine, source, last - 1)) + 1;
    const Value item = read_item(machine, list, chosen);
    call.slot(held) = item;
    write_item(machine, list, chosen, read_item(machine, list, last));
    write_item(machine, list, last, item);
  }
  return call.give(list);
}

/// The first 8 bytes of the BLAKE3, least significant first.
uint64_t seed_of(vm::Machine& machine, std::string_view bytes) {
  machine.charge(table_fuel::of_hashing(bytes.size()));
  const crypto::Blake3Hash hash = crypto::blake3(bytes);
  uint64_t seed = 0;
  for (size_t i = 0; i < sizeof seed; ++i) seed |= uint64_t{hash.bytes[i]} << (8 * i);
  return seed;
}

Returned rng_seed(Call& call) {
  vm::Machine& machine = call.machine;
  if (call.count() == 0) {
    machine.charge(table_fuel::kSeedMaterial);
    const std::string material = machine.host.seed_material();
    if (material.empty()) {
      raise_message(machine,
                    "rng.seed() works only inside a fold's step: elsewhere, give it inputs_root, "
                    "policy_root and fold_root");
    }
    return call.give(Value(vm::Tag::kInteger, seed_of(machine, material)));
  }
  constexpr size_t kParts = 3;
  if (call.count() > kParts) raise_message(machine, "wrong number of arguments to 'seed'");
  TextBuilder material(machine);
  for (size_t place = 0; place < kParts; ++place) material.add(call.string(place));
  return call.give(Value(vm::Tag::kInteger, seed_of(machine, material.view())));
}

/// The `__call` of `rng`, which is therefore argument 0. It captures the generators' metatable.
Returned new_generator(Call& call) {
  vm::Machine& machine = call.machine;
  const Value seed = as_key(call[1]);
  const Value stream = call[2].is_nil() ? Value::of_integer(0) : as_key(call[2]);
  if (!seed.is_string() && !seed.is_integer()) {
    raise_message(machine, "rng needs a seed: a string or an integer, such as rng.seed()");
  }
  if (!stream.is_integer()) raise_message(machine, "the stream of rng must be an integer");

  const uint64_t seed64 = seed.is_string() ? seed_of(machine, text_of(seed)) : seed.bits;
  const auto words = std::bit_cast<StateWords>(Pcg32(seed64, stream.bits));
  const std::array<Value, 2> state = {
      {{vm::Tag::kInteger, words[0]}, {vm::Tag::kInteger, words[1]}}};
  Table& generator = machine.new_table(1);
  append_item(machine, generator, machine.new_native("generator", call_source, state));
  set_metatable(machine, generator, &call.self().captures()[0].as<Table>());
  return call.give(generator);
}

constexpr auto kMethods = std::to_array<vm::NamedFunction>({
    {"generator.fraction", generator_fraction},
    {"generator.integer", generator_integer},
    {"generator.next", generator_next},
    {"generator.shuffle", generator_shuffle},
});

}  // namespace

void open_rng(vm::Machine& machine) {
  Table& methods = machine.new_table();
  add_functions(machine, methods, kMethods);
  Table& of_generators = machine.new_table();
  add_value(machine, of_generators, "__index", methods);
  add_value(machine, of_generators, "__name", machine.new_string("generator"));

  const std::array<Value, 1> captures = {of_generators};
  Table& of_rng = machine.new_table();
  add_value(machine, of_rng, "__call", machine.new_native("rng", new_generator, captures));
  Table& rng = global_table(machine, "rng");
  add_value(machine, rng, "seed", machine.new_native("rng.seed", rng_seed));
  set_metatable(machine, rng, &of_rng);
}

}  // namespace arbiter::echolua::library
