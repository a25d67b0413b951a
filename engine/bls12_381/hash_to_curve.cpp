#include "engine/bls12_381/hash_to_curve.h"

#include "engine/bls12_381/isogenies.h"
#include "engine/crypto/sha256.h"

namespace arbiter::bls12_381 {
namespace {

/// Of hash, for one element of Fp.
constexpr size_t kElementBytes = 64;

/// expand_message_xmd
std::string expanded(std::string_view message, std::string_view tag, size_t size_bytes) {
  ARBITER_INVARIANT(tag.size() <= 255);
  const std::string ending = std::string(tag) + static_cast<char>(tag.size());
  const std::string size = codec::to_big_endian(size_bytes).substr(6) + '\0';
  const crypto::Hash seed = crypto::sha256({std::string(64, '\0'), message, size, ending});
  std::string bytes;
  crypto::Hash block;
  for (char count = 1; bytes.size() < size_bytes; ++count) {
    for (size_t i = 0; i < crypto::Hash::kSize; ++i) block.bytes[i] ^= seed.bytes[i];
    block = crypto::sha256({block.view(), {&count, 1}, ending});
    bytes += block.view();
  }
  return bytes;
}

template <size_t Count>
std::array<Fp, Count> hash_to_field(std::string_view message, std::string_view tag) {
  const std::string bytes = expanded(message, tag, Count * kElementBytes);
  const auto half = [&bytes](size_t index) {
    return Fp::reducing(Fp::number_in(std::string_view(bytes).substr(32 * index, 32)));
  };
  const Fp shift = Fp::reducing({0, 0, 0, 0, 1});
  std::array<Fp, Count> elements;
  for (size_t i = 0; i < Count; ++i) elements[i] = half(2 * i) * shift + half(2 * i + 1);
  return elements;
}

/// sgn0
bool is_odd(const Fp& element) {
  return bit_of(element.number(), 0);
}

bool is_odd(const Fp2& element) {
  return is_odd(element.c0.is_zero() ? element.c1 : element.c0);
}

template <typename Field>
Field value_at(const std::vector<Field>& polynomial, const Field& x) {
  Field value;
  for (size_t i = polynomial.size(); i-- > 0;) value = value * x + polynomial[i];
  return value;
}

/// The simplified SWU map onto the isogenous curve, and then the isogeny.
template <typename Field>
Point<Field> map_to_curve(const Field& u, const Isogeny<Field>& curve) {
  const auto y_at = [&curve](const Field& x) {
    return square_root((x.squared() + curve.a) * x + curve.b);
  };
  const Field zuu = curve.z * u.squared();
  const Field sum = zuu.squared() + zuu;
  Field x = curve.b * (sum + Field::one()) * (curve.a * (sum.is_zero() ? curve.z : -sum)).inverse();
  std::optional<Field> root = y_at(x);
  if (!root) {
    x = x * zuu;
    root = y_at(x).value();
  }
  const Field y = is_odd(*root) == is_odd(u) ? *root : -*root;

  const Field x_denominator = value_at(curve.x_denominator, x);
  const Field y_denominator = value_at(curve.y_denominator, x);
  const Field z = x_denominator * y_denominator;
  return {value_at(curve.x_numerator, x) * y_denominator * z,
          y * value_at(curve.y_numerator, x) * x_denominator * z.squared(), z};
}

}  // namespace

G1 hash_to_g1(std::string_view message, std::string_view tag) {
  const auto u = hash_to_field<2>(message, tag);
  return clear_cofactor(map_to_curve(u[0], isogeny_to_g1()) + map_to_curve(u[1], isogeny_to_g1()));
}

G2 hash_to_g2(std::string_view message, std::string_view tag) {
  const auto u = hash_to_field<4>(message, tag);
  return clear_cofactor(map_to_curve(Fp2{u[0], u[1]}, isogeny_to_g2()) +
                        map_to_curve(Fp2{u[2], u[3]}, isogeny_to_g2()));
}

}  // namespace arbiter::bls12_381
