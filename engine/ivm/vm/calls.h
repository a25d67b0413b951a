#pragma once

#include "engine/ivm/vm/machine.h"

/// What the files of the VM's own syscalls share.
namespace arbiter::ivm {

/// The STATE, MAP and ITER calls.
Trapping<> run_state_call(Machine& machine, Syscall number);
Trapping<> run_numeric_call(HostCall& call, Syscall number);
/// An object's field, or a list's item by its position from 0. Null when there is none.
codec::Value* json_member(codec::Value& holder, std::string_view name);
Trapping<> set_json_field(HostCall& call);
/// The calls on signatures, VRF proofs and SM4.
Trapping<> run_crypto_call(Machine& machine, Syscall number);

/// Ends a call or an opcode that has read values. A malformed one is put down to `name`.
Trapping<> concluded(Machine& machine, std::string_view name, Trapping<> result);

template <typename T>
Trapping<T> well_formed(Result<T> result) {
  if (result) return *std::move(result);
  return Trap{TrapCode::kNoritoInvalid, result.error().message};
}

inline Trap malformed_item(size_t index, const Error& error) {
  return trap(TrapCode::kNoritoInvalid, "item {}: {}", index, error.message);
}

inline Trapping<std::string_view> priced_bytes(HostCall& call, size_t index, Price price) {
  ARBITER_ASSIGN(const std::string_view bytes, call.bytes(index));
  ARBITER_TRY(call.charge(price.of(bytes.size())));
  return bytes;
}

inline Trapping<> give_word(HostCall& call, uint64_t word) {
  call.set_word(0, word);
  return {};
}

/// As `write`, with the encoding paid for.
template <typename T>
Trapping<> give_encoded(HostCall& call, const T& value) {
  const std::string payload = value.encode();
  ARBITER_TRY(call.charge(kCodecPrice.of(payload.size())));
  return call.set_value(0, {T::kType, payload});
}

}  // namespace arbiter::ivm
