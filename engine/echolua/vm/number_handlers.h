#pragma once

#include <functional>

#include "engine/echolua/vm/cursor.h"
#include "engine/echolua/vm/slow_paths.h"

/// The interpreter's handlers for arithmetic and comparisons. They take only the cases on which
/// the profiles agree, and floats, which a fold never has.
namespace arbiter::echolua::vm::handlers {

ARBITER_INLINE bool are_integers(const Value& left, const Value& right) {
  return (static_cast<uint8_t>(left.tag) | static_cast<uint8_t>(right.tag)) == 0;
}

ARBITER_INLINE bool are_floats(const Value& left, const Value& right) {
  return left.tag == Tag::kFloat && right.tag == Tag::kFloat;
}

ARBITER_INLINE Value integer_constant(const Cursor& at) {
  return {Tag::kInteger, at.pc->bits};
}

// Each is false where it leaves the answer to the slow path.
ARBITER_INLINE bool sum(int64_t x, int64_t y, int64_t& out) {
  return !__builtin_add_overflow(x, y, &out);
}
ARBITER_INLINE bool difference(int64_t x, int64_t y, int64_t& out) {
  return !__builtin_sub_overflow(x, y, &out);
}
ARBITER_INLINE bool product(int64_t x, int64_t y, int64_t& out) {
  return !__builtin_mul_overflow(x, y, &out);
}

ARBITER_INLINE bool declined(int64_t, int64_t, int64_t&) {
  return false;
}

ARBITER_INLINE bool floored_quotient(int64_t x, int64_t y, int64_t& out) {
  if (y <= 0) [[unlikely]]
    return false;
  out = x / y - (x % y < 0 ? 1 : 0);
  return true;
}

ARBITER_INLINE bool floored_remainder(int64_t x, int64_t y, int64_t& out) {
  if (y <= 0) [[unlikely]]
    return false;
  out = x % y + (x % y < 0 ? y : 0);
  return true;
}

template <typename Operation>
ARBITER_INLINE bool bitwise(int64_t x, int64_t y, int64_t& out) {
  out = Operation()(x, y);
  return true;
}

template <bool ToTheLeft>
ARBITER_INLINE bool shifted(int64_t x, int64_t y, int64_t& out) {
  if (static_cast<uint64_t>(y) >= 64) [[unlikely]]
    return false;
  const auto bits = static_cast<uint64_t>(x);
  out = static_cast<int64_t>(ToTheLeft ? bits << y : bits >> y);
  return true;
}

template <bool (*OnIntegers)(int64_t, int64_t, int64_t&), typename OnFloats = void>
ARBITER_INLINE void arithmetic(Cursor& at, const Value& right) {
  const Value& left = at.b();
  int64_t out = 0;
  if (are_integers(left, right) && OnIntegers(left.integer(), right.integer(), out)) [[likely]] {
    return at.result(Value::of_integer(out));
  }
  if constexpr (!std::is_void_v<OnFloats>) {
    if (are_floats(left, right)) {
      return at.result(numbers::Number::real(OnFloats()(left.real(), right.real())));
    }
  }
  at.slowly(slow::calculate, left, right, &at.a());
}

ARBITER_INLINE void add(Cursor& at) {
  arithmetic<sum, std::plus<>>(at, at.c());
}
ARBITER_INLINE void subtract(Cursor& at) {
  arithmetic<difference, std::minus<>>(at, at.c());
}
ARBITER_INLINE void multiply(Cursor& at) {
  arithmetic<product, std::multiplies<>>(at, at.c());
}
ARBITER_INLINE void divide(Cursor& at) {
  arithmetic<declined, std::divides<>>(at, at.c());
}
ARBITER_INLINE void floor_divide(Cursor& at) {
  arithmetic<floored_quotient>(at, at.c());
}
ARBITER_INLINE void modulo(Cursor& at) {
  arithmetic<floored_remainder>(at, at.c());
}
ARBITER_INLINE void bit_and(Cursor& at) {
  arithmetic<bitwise<std::bit_and<>>>(at, at.c());
}
ARBITER_INLINE void bit_or(Cursor& at) {
  arithmetic<bitwise<std::bit_or<>>>(at, at.c());
}
ARBITER_INLINE void bit_xor(Cursor& at) {
  arithmetic<bitwise<std::bit_xor<>>>(at, at.c());
}
ARBITER_INLINE void shift_left(Cursor& at) {
  arithmetic<shifted<true>>(at, at.c());
}
ARBITER_INLINE void shift_right(Cursor& at) {
  arithmetic<shifted<false>>(at, at.c());
}

ARBITER_INLINE void add_integer(Cursor& at) {
  arithmetic<sum>(at, integer_constant(at));
}
ARBITER_INLINE void subtract_integer(Cursor& at) {
  arithmetic<difference>(at, integer_constant(at));
}
ARBITER_INLINE void multiply_integer(Cursor& at) {
  arithmetic<product>(at, integer_constant(at));
}
ARBITER_INLINE void floor_divide_integer(Cursor& at) {
  arithmetic<floored_quotient>(at, integer_constant(at));
}
ARBITER_INLINE void modulo_integer(Cursor& at) {
  arithmetic<floored_remainder>(at, integer_constant(at));
}

template <bool JumpsIfEqual>
ARBITER_INLINE void equality(Cursor& at) {
  const Value& left = at.a();
  const Value& right = at.b();
  if (are_integers(left, right)) [[likely]]
    return at.branch((left.bits == right.bits) == JumpsIfEqual);
  const bool may_have_handler =
      left.is_table() && right.is_table() &&
      (left.as<Table>().metatable != nullptr || right.as<Table>().metatable != nullptr);
  if (may_have_handler || left.tag == Tag::kFloat || right.tag == Tag::kFloat) {
    return at.slowly(slow::branch, left, right);
  }
  at.branch(left.is(right) == JumpsIfEqual);
}

/// The constant is no float.
template <bool JumpsIfEqual>
ARBITER_INLINE void equality_to_constant(Cursor& at) {
  const Value& value = at.a();
  if (value.tag == at.pc->tag) [[likely]]
    return at.branch((value.bits == at.pc->bits) == JumpsIfEqual);
  if (value.tag == Tag::kFloat) [[unlikely]]
    return at.slowly(slow::branch, value, at.pc->constant());
  at.branch(!JumpsIfEqual);
}

template <typename Relation, bool JumpsIfItHolds>
ARBITER_INLINE void order(Cursor& at) {
  const Value& left = at.a();
  const Value& right = at.b();
  if (are_integers(left, right)) [[likely]] {
    return at.branch(Relation()(left.integer(), right.integer()) == JumpsIfItHolds);
  }
  if (are_floats(left, right))
    return at.branch(Relation()(left.real(), right.real()) == JumpsIfItHolds);
  at.slowly(slow::branch, left, right);
}

/// Against an integer. For `<=` the loader has moved that outward by `c`, so that `<` serves.
template <bool IsBelow, bool JumpsIfItHolds>
ARBITER_INLINE void bound(Cursor& at) {
  const Value& value = at.a();
  const int64_t edge = integer_constant(at).integer();
  if (value.is_integer()) [[likely]] {
    return at.branch((IsBelow ? value.integer() < edge : value.integer() > edge) == JumpsIfItHolds);
  }
  const Value written = Value::of_integer(edge - at.pc->c);
  at.slowly(slow::branch, IsBelow ? value : written, IsBelow ? written : value);
}

ARBITER_INLINE void if_equal(Cursor& at) {
  equality<true>(at);
}
ARBITER_INLINE void unless_equal(Cursor& at) {
  equality<false>(at);
}
ARBITER_INLINE void if_constant(Cursor& at) {
  equality_to_constant<true>(at);
}
ARBITER_INLINE void unless_constant(Cursor& at) {
  equality_to_constant<false>(at);
}
ARBITER_INLINE void if_less(Cursor& at) {
  order<std::less<>, true>(at);
}
ARBITER_INLINE void unless_less(Cursor& at) {
  order<std::less<>, false>(at);
}
ARBITER_INLINE void if_at_most(Cursor& at) {
  order<std::less_equal<>, true>(at);
}
ARBITER_INLINE void unless_at_most(Cursor& at) {
  order<std::less_equal<>, false>(at);
}
ARBITER_INLINE void if_below(Cursor& at) {
  bound<true, true>(at);
}
ARBITER_INLINE void unless_below(Cursor& at) {
  bound<true, false>(at);
}
ARBITER_INLINE void if_above(Cursor& at) {
  bound<false, true>(at);
}
ARBITER_INLINE void unless_above(Cursor& at) {
  bound<false, false>(at);
}

ARBITER_INLINE void for_loop(Cursor& at) {
  Value* const loop = &at.a();
  if (!are_integers(loop[0], loop[2])) [[unlikely]]
    return at.slowly(slow::step_loop, loop);
  if (loop[0].bits == loop[1].bits) [[unlikely]]
    return at.branch(false);
  const uint64_t variable = loop[0].bits + loop[2].bits;
  loop[0].bits = variable;
  loop[3] = Value(Tag::kInteger, variable);
  at.branch(true);
}

}  // namespace arbiter::echolua::vm::handlers
