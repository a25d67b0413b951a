#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/value.h"
#include "engine/ivm/format/identifiers.h"
#include "engine/ivm/format/numeric.h"
#include "engine/ivm/format/stored.h"
#include "engine/ivm/format/syscalls.h"
#include "engine/ivm/format/trap.h"

namespace arbiter::ivm {

struct Machine;

/// The largest payload that a call can make, and so the largest entry of state.
inline constexpr size_t kMaxValueBytes = 64 << 10;

/// The running program, as a syscall sees it. Arguments and results are numbered from 0, which is
/// r10. Reading and making values is charged here; a host charges for its own work.
class HostCall {
 public:
  explicit HostCall(Machine& machine) : machine_(machine) {}

  /// Fails when that is more than is left. A unit is worth a few nanoseconds.
  Trapping<> charge(uint64_t gas);

  uint64_t word(size_t index) const;
  bool is_null(size_t index) const { return word(index) == 0; }
  /// Of any type. The view lasts until this syscall returns.
  Trapping<TlvView> value(size_t index);
  /// The payload of a Blob or a NoritoBytes.
  Trapping<std::string_view> bytes(size_t index);

  /// A Name, AccountId, Json, Numeric, ...
  template <typename T>
  Trapping<T> read(size_t index) {
    ARBITER_ASSIGN(const std::string_view payload, payload_to_decode(index, T::kType));
    auto decoded = T::decode(payload);
    if (!decoded) return malformed(index, decoded.error());
    return *std::move(decoded);
  }

  void set_word(size_t index, uint64_t word);
  /// Stores a copy, and gives the program a pointer to it.
  Trapping<> set_value(size_t index, TlvView value);

  template <typename T>
  Trapping<> write(size_t index, const T& result) {
    return set_value(index, {T::kType, result.encode()});
  }

  /// Adds to the outcome's events.
  Trapping<> emit(codec::Value event);

 private:
  Trapping<std::string_view> payload_to_decode(size_t index, TlvType type);
  static Trap malformed(size_t index, const Error& error);

  Machine& machine_;
};

/// The world outside a program. The VM carries out the STATE, MAP and ITER calls on the five
/// methods for state, which see only the running contract's own. It charges for the bytes that it
/// moves, and the host for reaching and keeping them. After a trap, undoing is the host's task.
class Host {
 public:
  virtual ~Host() = default;

  /// Each call whose provider is kHost.
  virtual Trapping<> syscall(Syscall number, HostCall& call) = 0;

  virtual Trapping<std::optional<std::string>> read_state(std::string_view path,
                                                          HostCall& call) = 0;
  /// True when the entry is new. If `where` names a map, that map then has the key.
  virtual Trapping<bool> write_state(const StateKey& where, std::string_view value,
                                     HostCall& call) = 0;
  /// True when there was an entry. If `where` names a map, that map loses the key.
  virtual Trapping<bool> erase_state(const StateKey& where, HostCall& call) = 0;

  virtual Trapping<uint64_t> count_keys(std::string_view map, HostCall& call) = 0;
  /// Up to `most` of the map's keys, in byte order, after skipping `start`. Both are the
  /// program's numbers, and may be huge.
  virtual Trapping<std::vector<std::string>> list_keys(std::string_view map, uint64_t start,
                                                       uint64_t most, HostCall& call) = 0;
};

/// A key's Norito body is at most this long.
inline constexpr size_t kMaxMapKeyBytes = 1024;

}  // namespace arbiter::ivm
