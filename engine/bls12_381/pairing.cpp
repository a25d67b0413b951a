#include "engine/bls12_381/pairing.h"

#include <vector>

namespace arbiter::bls12_381 {
namespace {

/// A line's value at a point of G1, up to a factor that the final power removes.
struct Line {
  Fp2 constant;
  Fp2 of_v;
  Fp2 of_vw;
};

Fp12 times_line(const Fp12& value, const Line& line) {
  const Fp6 low = value.c0.times_linear(line.constant, line.of_v);
  const Fp6 high = (value.c1 * line.of_vw).times_v();
  return {low + high.times_v(),
          (value.c0 + value.c1).times_linear(line.constant, line.of_v + line.of_vw) - low - high};
}

/// One pair's way through Miller's loop. `at` and `base` are affine.
struct Walk {
  Line double_point() {
    const Fp2 xx = point.x.squared();
    const Fp2 rise = xx + xx + xx;
    const Fp2 yy = point.y.squared();
    const Fp2 zz = point.z.squared();
    const Fp2 constant = rise * point.x - yy - yy;
    point = point.doubled();
    return {constant, rise * zz * -at.x, point.z * zz * at.y};
  }

  Line add_base() {
    const Fp2 zz = point.z.squared();
    const Fp2 rise = base.y * zz * point.z - point.y;
    const Fp2 run = (base.x * zz - point.x) * point.z;
    point = point + base;
    return {rise * base.x - run * base.y, rise * -at.x, run * at.y};
  }

  G1 at;
  G2 base;
  G2 point;
};

Fp12 miller_loop(std::vector<Walk>& walks) {
  Fp12 value = Fp12::one();
  for (size_t bit = 63; bit-- > 0;) {
    value = value.squared();
    for (Walk& walk : walks) {
      value = times_line(value, walk.double_point());
      if (bit_of(kMinusZ, bit)) value = times_line(value, walk.add_base());
    }
  }
  return value.conjugate();
}

/// (a + b·w³)²
std::pair<Fp2, Fp2> squared_in_fp4(const Fp2& a, const Fp2& b) {
  const Fp2 aa = a.squared();
  const Fp2 bb = b.squared();
  return {aa + bb.times_v_cubed(), (a + b).squared() - aa - bb};
}

/// Granger and Scott's squaring, which holds once the easy part of the final power is done. From
/// then on, too, the inverse is the conjugate.
Fp12 cyclotomic_square(const Fp12& value) {
  const auto thrice_less_twice = [](const Fp2& square, const Fp2& old) {
    const Fp2 gap = square - old;
    return gap + gap + square;
  };
  const auto [a0, a1] = squared_in_fp4(value.c0.c0, value.c1.c1);
  const auto [b0, b1] = squared_in_fp4(value.c1.c0, value.c0.c2);
  const auto [c0, c1] = squared_in_fp4(value.c0.c1, value.c1.c2);
  const Fp12 old = value.conjugate();
  return {{thrice_less_twice(a0, old.c0.c0), thrice_less_twice(b0, old.c0.c1),
           thrice_less_twice(c0, old.c0.c2)},
          {thrice_less_twice(c1.times_v_cubed(), old.c1.c0), thrice_less_twice(a1, old.c1.c1),
           thrice_less_twice(b1, old.c1.c2)}};
}

Fp12 to_the_z(const Fp12& base) {
  Fp12 value = base;
  for (size_t bit = 63; bit-- > 0;) {
    value = cyclotomic_square(value);
    if (bit_of(kMinusZ, bit)) value = value * base;
  }
  return value.conjugate();
}

/// The exponent is (p⁶ - 1)(p² + 1), and then (z - 1)²(z + p)(z² + p² - 1) + 3.
Fp12 final_power(const Fp12& value) {
  Fp12 base = value.conjugate() * value.inverse();
  base = base.frobenius().frobenius() * base;
  Fp12 hard = to_the_z(base) * base.conjugate();
  hard = to_the_z(hard) * hard.conjugate();
  hard = to_the_z(hard) * hard.frobenius();
  hard = to_the_z(to_the_z(hard)) * hard.frobenius().frobenius() * hard.conjugate();
  return hard * cyclotomic_square(base) * base;
}

}  // namespace

Fp12 pairing_product(std::initializer_list<std::pair<G1, G2>> pairs) {
  std::vector<Walk> walks;
  for (const auto& [left, right] : pairs) {
    if (left.is_infinity() || right.is_infinity()) continue;
    const G2 base = right.affine();
    walks.push_back({left.affine(), base, base});
  }
  return final_power(miller_loop(walks));
}

}  // namespace arbiter::bls12_381
