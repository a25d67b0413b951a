// Direct threading: each instruction holds its handler's address, and each handler ends in a jump
// of its own, which the processor predicts apart from the others.

#include "engine/echolua/vm/call_handlers.h"
#include "engine/echolua/vm/number_handlers.h"
#include "engine/echolua/vm/table_handlers.h"

#pragma GCC diagnostic ignored "-Wpedantic"  // Labels as values.

namespace arbiter::echolua::vm {
namespace handlers {
namespace {

ARBITER_INLINE void set_in(Cursor& at, const Value& cell) {
  if ((cell.as<Cell>().flags & Object::kFrozen) != 0) [[unlikely]] {
    return at.slowly(require_mutable, cell.as<Cell>());
  }
  cell.as<Cell>().value = at.c();
  at.next();
}

ARBITER_INLINE void general(Cursor& at) {
  at.slowly(at.pc->slow_path, *at.pc);
}
ARBITER_INLINE void move(Cursor& at) {
  at.result(at.b());
}
ARBITER_INLINE void load_constant(Cursor& at) {
  at.result(at.pc->constant());
}
ARBITER_INLINE void get_upvalue(Cursor& at) {
  at.result(at.upvalue());
}
ARBITER_INLINE void get_cell(Cursor& at) {
  at.result(at.b().as<Cell>().value);
}
ARBITER_INLINE void get_upcell(Cursor& at) {
  at.result(at.upvalue().as<Cell>().value);
}
ARBITER_INLINE void set_cell(Cursor& at) {
  set_in(at, at.b());
}
ARBITER_INLINE void set_upcell(Cursor& at) {
  set_in(at, at.upvalue());
}
ARBITER_INLINE void logical_not(Cursor& at) {
  at.result(Value::of_boolean(!at.b().is_truthy()));
}
ARBITER_INLINE void jump(Cursor& at) {
  at.branch(true);
}
ARBITER_INLINE void jump_if(Cursor& at) {
  at.branch(at.a().is_truthy());
}
ARBITER_INLINE void jump_unless(Cursor& at) {
  at.branch(!at.a().is_truthy());
}

}  // namespace
}  // namespace handlers

namespace {

/// With no machine it gives the handlers' addresses, which only it can take.
[[gnu::noinline]] const void* const* run_handlers(Machine* machine) {
#define ARBITER_ADDRESS(name) &&name,  // NOLINT(bugprone-macro-parentheses): it is a label.
  static const void* const kAddresses[] = {ARBITER_ECHOLUA_HANDLERS(ARBITER_ADDRESS) && leave};
  if (machine == nullptr) return kAddresses;

  Cursor at(machine);
  at.restore();
  goto* at.pc->handler;

#define ARBITER_HANDLE(name) \
  name:                      \
  handlers::name(at);        \
  goto* at.pc->handler;
  ARBITER_ECHOLUA_HANDLERS(ARBITER_HANDLE)

leave:
  at.save();
  return nullptr;
}

}  // namespace

const void* address_of(Handler handler) {
  return run_handlers(nullptr)[static_cast<size_t>(handler)];
}

void interpret(Machine& machine) {
  run_handlers(&machine);
}

}  // namespace arbiter::echolua::vm
