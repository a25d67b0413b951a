#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/echolua/vm/heap.h"
#include "engine/echolua/vm/table.h"
#include "engine/echolua/vm/thread.h"

namespace arbiter::echolua::vm {

/// The keys of a metatable. Those from kAdd are in the order of numbers::Operator.
enum class Event : uint8_t {
  kIndex,
  kNewIndex,
  kEqual,
  kLength,
  kLess,
  kAtMost,
  kConcat,
  kCall,
  kClose,
  kToString,
  kName,
  kMetatable,
  kPairs,
  kGc,
  kMode,
  kAdd,
};

inline constexpr auto kEventNames = std::to_array<std::string_view>(
    {"__index", "__newindex", "__eq",   "__len",       "__lt",    "__le",  "__concat", "__call",
     "__close", "__tostring", "__name", "__metatable", "__pairs", "__gc",  "__mode",   "__add",
     "__sub",   "__mul",      "__div",  "__idiv",      "__mod",   "__pow", "__band",   "__bor",
     "__bxor",  "__shl",      "__shr",  "__unm",       "__bnot"});

constexpr Event event_of(numbers::Operator op) {
  return static_cast<Event>(static_cast<int>(Event::kAdd) + static_cast<int>(op));
}

/// What has been done to tracked tables, so that it can be checked and undone.
struct Journal {
  struct Write {
    Table* table;
    Value key;
    Value old_value;
  };

  std::vector<Write> writes;
  /// Those that were given a metatable, or were made one.
  std::vector<Table*> metatable_users;
};

/// What the owner of a machine gives its library.
class Host {
 public:
  virtual ~Host() = default;

  /// A line, without its end.
  virtual void print(std::string_view line) = 0;
  /// `inputs_root`, `policy_root` and `fold_root`, joined; empty outside a fold's `step`.
  virtual std::string seed_material() { return {}; }
};

inline constexpr int64_t kUnlimitedFuel = std::numeric_limits<int64_t>::max();

/// One Lua state, for one thread of the process at a time.
///
/// The collector runs only while Lua code does, or as a call starts. So C++ code may hold new
/// objects freely until it calls a function or a metamethod; by then they must be on the stack,
/// in `pinned`, or inside something that is.
struct Machine {
  /// `host` must outlive it.
  Machine(Profile of_profile, Host& owner, size_t max_memory_bytes, uint64_t hash_seed);

  /// Ends the run, past any `pcall`, if that much is not left.
  void charge(uint64_t amount) {
    if (amount > static_cast<uint64_t>(fuel)) [[unlikely]]
      run_out_of_fuel();
    fuel -= static_cast<int64_t>(amount);
  }
  [[noreturn]] void run_out_of_fuel();

  // Each charges for what it makes.
  String& new_string(std::string_view bytes);
  /// The counts only reserve room, which the keys pay for as they are set. So they must not be
  /// more than will be set.
  Table& new_table(size_t items = 0, size_t fields = 0);
  Native& new_native(const char* name, NativeFunction function,
                     std::span<const Value> captures = {});

  /// Call it before building a string elsewhere. Fails unless one of that size is within the limit
  /// ("resulting string too large"), the fuel and the memory. It charges nothing.
  void require_string_room(uint64_t bytes);

  /// Frees all that cannot be reached.
  void collect();
  /// From now on, nothing that exists can change.
  void freeze();

  Value key_of(Event event) const { return *event_keys[static_cast<size_t>(event)]; }

  const Profile profile;
  Host& host;
  Heap heap;
  int64_t fuel = kUnlimitedFuel;
  Thread* main_thread;
  Thread* thread;
  Table* globals;
  Table* string_metatable = nullptr;
  std::array<String*, kEventNames.size()> event_keys{};
  std::vector<Value> pinned;
  Journal journal;
  /// Where `..` builds its result.
  std::string scratch;

  size_t boundaries = 0;  ///< In all threads.
  Value error;            ///< The one that is being raised.
  /// Of the error that will end the run. A program cannot see them.
  std::string traceback;
  std::string culprit;
  /// While it waits for its host: what then finishes the call.
  NativeFunction after_wait = nullptr;
};

}  // namespace arbiter::echolua::vm
