#include "engine/echolua/vm/machine.h"

#include <memory>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/vm/errors.h"
#include "engine/echolua/vm/limits.h"

namespace arbiter::echolua::vm {

Machine::Machine(Profile of_profile, Host& owner, size_t max_memory_bytes, uint64_t hash_seed)
    : profile(of_profile),
      host(owner),
      heap(max_memory_bytes, hash_seed),
      main_thread(&Thread::make(heap)),
      thread(main_thread),
      globals(&Table::make(heap, 0, 0)) {
  for (size_t event = 0; event < kEventNames.size(); ++event) {
    event_keys[event] = &heap.intern(kEventNames[event]);
  }
}

void Machine::run_out_of_fuel() {
  fuel = 0;
  throw OutOfFuel();
}

String& Machine::new_string(std::string_view bytes) {
  if (bytes.size() > kMaxStringBytes) require_string_room(bytes.size());
  charge(elc::fuel::of_new_string(bytes.size()));
  return heap.intern(bytes);
}

Table& Machine::new_table(size_t items, size_t fields) {
  charge(elc::fuel::kNewObject);
  if (items + fields > static_cast<uint64_t>(fuel)) run_out_of_fuel();
  return Table::make(heap, items, fields);
}

Native& Machine::new_native(const char* name, NativeFunction function,
                            std::span<const Value> captures) {
  charge(elc::fuel::kNewObject + captures.size());
  auto& native = heap.make<Native>(Tag::kNative, captures.size_bytes());
  native.capture_count = static_cast<uint32_t>(captures.size());
  native.function = function;
  native.name = name;
  std::uninitialized_copy(captures.begin(), captures.end(), native.captures().begin());
  return native;
}

void Machine::require_string_room(uint64_t bytes) {
  if (bytes > kMaxStringBytes)
    raise_past_limit(*this, "resulting string too large", kMaxStringBytes);
  if (elc::fuel::of_new_string(bytes) > static_cast<uint64_t>(fuel)) run_out_of_fuel();
  heap.require_room(bytes);
}

void Machine::freeze() {
  heap.for_each([](Object& object) { object.flags |= Object::kFrozen; });
}

}  // namespace arbiter::echolua::vm
