#pragma once

#include <cstdint>

#include "engine/echolua/vm/errors.h"
#include "engine/echolua/vm/machine.h"

/// Each operation as far as it goes without running Lua code. The interpreter and native functions
/// share these, and differ only in how they call a metamethod.
namespace arbiter::echolua::vm {

struct Resolution {
  /// The result; or, if `needs_call`, the metamethod that gives it.
  Value value;
  bool needs_call = false;
};

/// `object` becomes the one whose metamethod is to be called. `operand` is for an error's message.
Resolution resolve_index(Machine& machine, Value& object, Value key, uint32_t operand);
Resolution resolve_assignment(Machine& machine, Value& object, Value key, Value value,
                              uint32_t operand);
Resolution resolve_length(Machine& machine, Value object);
Resolution resolve_arithmetic(Machine& machine, numbers::Operator op, Value left, Value right);
/// `relation` is kEqual, kLess or kAtMost.
Resolution resolve_comparison(Machine& machine, Event relation, Value left, Value right);

/// The left operand's, or else the right's, or nil.
Value either_metamethod(const Machine& machine, Value left, Value right, Event event);

}  // namespace arbiter::echolua::vm
