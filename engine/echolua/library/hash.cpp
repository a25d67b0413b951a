#include <array>

#include "engine/crypto/blake3.h"
#include "engine/crypto/sha256.h"
#include "engine/echolua/library/library.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {
namespace {

std::string_view bytes_to_hash(vm::Call& call) {
  const std::string_view bytes = call.string(0);
  call.machine.charge(table_fuel::of_hashing(bytes.size()));
  return bytes;
}

vm::Returned hash_blake3(vm::Call& call) {
  return call.give(call.machine.new_string(crypto::blake3(bytes_to_hash(call)).hex()));
}

vm::Returned hash_sha256(vm::Call& call) {
  return call.give(call.machine.new_string(crypto::sha256(bytes_to_hash(call)).hex()));
}

constexpr auto kHashFunctions = std::to_array<vm::NamedFunction>({
    {"hash.blake3", hash_blake3},
    {"hash.sha256", hash_sha256},
});

}  // namespace

void open_hash(vm::Machine& machine) {
  add_functions(machine, global_table(machine, "hash"), kHashFunctions);
}

}  // namespace arbiter::echolua::library
