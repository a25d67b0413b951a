#pragma once

#include "engine/ivm/vm/machine.h"

/// What the files of the VM's own syscalls share.
namespace arbiter::ivm {

/// The STATE, MAP and ITER calls.
Trapping<> run_state_call(Machine& machine, Syscall number);
Trapping<> run_numeric_call(HostCall& call, Syscall number);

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
