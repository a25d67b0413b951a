// The syscalls on a contract's own state, carried out on the host's five methods for it.

#include <algorithm>
#include <charconv>

#include "engine/ivm/format/norito.h"
#include "engine/ivm/vm/calls.h"

namespace arbiter::ivm {
namespace {

/// What a listed key takes beside its bytes.
constexpr size_t kListedKeyBytes = 32;

class StateCall {
 public:
  explicit StateCall(Machine& machine) : machine_(machine), call_(machine) {}

  Trapping<> run(Syscall number) {
    switch (number) {
      case Syscall::kStateGet: {
        ARBITER_ASSIGN(const Name path, call_.read<Name>(0));
        return read(path.value, 0);
      }
      case Syscall::kMapGet: {
        ARBITER_ASSIGN(const StateKey where, keyed_entry());
        return read(where.path, 0);
      }
      case Syscall::kStateSet:
      case Syscall::kMapSet: {
        const bool is_keyed = number == Syscall::kMapSet;
        ARBITER_ASSIGN(const StateKey where, is_keyed ? keyed_entry() : entry_at_path());
        return write(where, is_keyed ? 3 : 1);
      }
      case Syscall::kStateDel:
      case Syscall::kMapDel: {
        const bool is_keyed = number == Syscall::kMapDel;
        ARBITER_ASSIGN(const StateKey where, is_keyed ? keyed_entry() : entry_at_path());
        ARBITER_ASSIGN(const bool existed, machine_.host.erase_state(where, call_));
        return existed ? check_not_iterated(where.map) : Trapping<>();
      }
      case Syscall::kMapLen: {
        ARBITER_ASSIGN(const Name map, call_.read<Name>(0));
        ARBITER_ASSIGN(const uint64_t count, machine_.host.count_keys(map.value, call_));
        call_.set_word(0, count);
        return {};
      }
      case Syscall::kIterBegin:
        return begin_iteration();
      case Syscall::kIterNext:
        return advance_iteration();
      default:
        return end_iteration();
    }
  }

 private:
  /// Nothing for int.
  Trapping<std::optional<TlvType>> key_type(size_t index) const {
    const auto type = tlv_type_numbered(call_.word(index));
    if (type || call_.is_null(index)) return type;
    return trap(TrapCode::kNoritoInvalid, "{} is not a key type", call_.word(index));
  }

  Trapping<StateKey> pointer_entry(std::string_view map, TlvView key) {
    if (key.payload.size() > kMaxMapKeyBytes + norito::kFrameHeaderBytes) return key_too_long();
    ARBITER_TRY(
        call_.charge(2 * kHashPrice.of(key.payload.size()) + kCodecPrice.of(key.payload.size())));
    auto where = map_entry(map, key);
    if (!where) return trap(TrapCode::kNoritoInvalid, "the key: {}", where.error().message);
    if (where->key.size() > kMaxMapKeyBytes) return key_too_long();
    return *std::move(where);
  }

  static Trap key_too_long() {
    return trap(TrapCode::kLimit, "a map's key has at most {} bytes", kMaxMapKeyBytes);
  }

  Trapping<StateKey> keyed_entry() {
    ARBITER_ASSIGN(const Name map, call_.read<Name>(0));
    ARBITER_ASSIGN(const std::optional<TlvType> type, key_type(2));
    if (!type) return map_entry(map.value, static_cast<int64_t>(call_.word(1)));
    ARBITER_ASSIGN(const TlvView key, call_.value(1));
    if (key.type != *type && !(is_bytes(key.type) && is_bytes(*type))) {
      return trap(TrapCode::kNoritoInvalid, "the key is {}, not {}", name_of(key.type),
                  name_of(*type));
    }
    return pointer_entry(map.value, key);
  }

  /// Null when the interface table has no such variable.
  Trapping<const StateVariable*> declared(std::string_view name) {
    const Interface* interface = machine_.program.interface();
    if (interface == nullptr) return Trapping<const StateVariable*>(nullptr);
    ARBITER_TRY(call_.charge(interface->state.size()));
    return interface->find_state(name);
  }

  /// A path that spells an int key is that entry of its map, whichever call writes it. A hash does
  /// not give the key back, so a declared map's other entries cannot be written by path.
  Trapping<StateKey> entry_at_path() {
    ARBITER_ASSIGN(Name name, call_.read<Name>(0));
    const std::string_view path = name.value;
    const size_t slash = path.rfind('/');
    if (slash == path.npos || slash == 0) return StateKey{std::move(name.value)};
    int64_t key = 0;
    std::from_chars(path.data() + slash + 1, path.data() + path.size(), key);
    StateKey entry = map_entry(path.substr(0, slash), key);
    const bool spells_int = entry.path == path;
    ARBITER_ASSIGN(const StateVariable* variable, declared(entry.map));
    if (variable != nullptr && variable->type.kind == Type::Kind::kMap &&
        !(spells_int && variable->type.members[0].type.kind == Type::Kind::kInt)) {
      return trap(TrapCode::kPermission, "`{}` can only be written through its map", path);
    }
    return spells_int ? std::move(entry) : StateKey{std::move(name.value)};
  }

  Trapping<> read(std::string_view path, size_t result) {
    ARBITER_ASSIGN(const auto stored, machine_.host.read_state(path, call_));
    if (stored) return call_.set_value(result, {TlvType::kNoritoBytes, *stored});
    call_.set_word(result, 0);
    return {};
  }

  Trapping<> write(const StateKey& where, size_t argument) {
    ARBITER_ASSIGN(const std::string_view value, call_.bytes(argument));
    if (value.size() > kMaxValueBytes) {
      return trap(TrapCode::kLimit, "an entry of state has at most {} bytes", kMaxValueBytes);
    }
    ARBITER_TRY(call_.charge(kKeepPrice.of(where.path.size() + value.size())));
    ARBITER_ASSIGN(const bool is_new, machine_.host.write_state(where, value, call_));
    if (!is_new || where.map.empty()) return {};
    ARBITER_TRY(check_not_iterated(where.map));
    ARBITER_ASSIGN(const StateVariable* variable, declared(where.map));
    if (variable == nullptr || !variable->max_len) return {};
    ARBITER_ASSIGN(const uint64_t count, machine_.host.count_keys(where.map, call_));
    if (count <= *variable->max_len) return {};
    return trap(TrapCode::kMapFull, "`{}` holds at most {} keys", where.map, *variable->max_len);
  }

  Trapping<> check_not_iterated(std::string_view map) const {
    for (const Iteration& iteration : machine_.iterations) {
      if (iteration.map != map) continue;
      return trap(TrapCode::kIterMutation, "`{}` gained or lost a key in a loop over it", map);
    }
    return {};
  }

  Trapping<> begin_iteration() {
    ARBITER_ASSIGN(Name map, call_.read<Name>(0));
    if (static_cast<int64_t>(call_.word(1) | call_.word(2)) < 0) {
      return trap(TrapCode::kAssert, "a loop over `{}` has a negative bound", map.value);
    }
    if (machine_.iterations.size() == kMaxOpenIterations) {
      return trap(TrapCode::kLimit, "loops over maps nest at most {} deep", kMaxOpenIterations);
    }
    Iteration iteration{.map = std::move(map.value)};
    ARBITER_ASSIGN(iteration.key_type, key_type(3));
    ARBITER_ASSIGN(iteration.keys,
                   machine_.host.list_keys(iteration.map, call_.word(1), call_.word(2), call_));
    for (const std::string& key : iteration.keys) {
      iteration.held_bytes += kListedKeyBytes + key.size();
    }
    ARBITER_TRY(machine_.hold(iteration.held_bytes));
    call_.set_word(0, machine_.iterations.size());
    machine_.iterations.push_back(std::move(iteration));
    return {};
  }

  Trapping<size_t> open_cursor() const {
    if (call_.word(0) < machine_.iterations.size()) return call_.word(0);
    return trap(TrapCode::kOutOfBounds, "cursor {} is not open", call_.word(0));
  }

  Trapping<> advance_iteration() {
    ARBITER_ASSIGN(const size_t cursor, open_cursor());
    Iteration& iteration = machine_.iterations[cursor];
    for (size_t i = 0; i < 3; ++i) call_.set_word(i, 0);
    if (iteration.next == iteration.keys.size()) return {};
    const std::string& key = iteration.keys[iteration.next++];
    call_.set_word(0, 1);
    ARBITER_TRY(call_.charge(kCodecPrice.of(iteration.map.size() + key.size())));
    if (!iteration.key_type) {
      if (key.size() != 8) return trap(TrapCode::kNoritoInvalid, "a key is not an int");
      call_.set_word(1, norito::from_little_endian(key));
      return read(map_entry(iteration.map, static_cast<int64_t>(call_.word(1))).path, 2);
    }
    const Tlv pointer = tlv_from_body(*iteration.key_type, key);
    ARBITER_TRY(call_.set_value(1, pointer));
    ARBITER_ASSIGN(const StateKey where, pointer_entry(iteration.map, pointer));
    return read(where.path, 2);
  }

  Trapping<> end_iteration() {
    ARBITER_ASSIGN(const size_t cursor, open_cursor());
    for (; machine_.iterations.size() > cursor; machine_.iterations.pop_back()) {
      machine_.held_bytes -= machine_.iterations.back().held_bytes;
    }
    return {};
  }

  Machine& machine_;
  HostCall call_;
};

}  // namespace

Trapping<> run_state_call(Machine& machine, Syscall number) {
  return StateCall(machine).run(number);
}

}  // namespace arbiter::ivm
