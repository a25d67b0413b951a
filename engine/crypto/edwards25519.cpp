#include "engine/crypto/edwards25519.h"

#include <algorithm>

#include <sodium.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter::crypto {

Wide sha512(std::initializer_list<std::string_view> parts) {
  crypto_hash_sha512_state state;
  crypto_hash_sha512_init(&state);
  for (const std::string_view part : parts) {
    crypto_hash_sha512_update(&state, reinterpret_cast<const uint8_t*>(part.data()), part.size());
  }
  Wide hash;
  crypto_hash_sha512_final(&state, hash.bytes.data());
  return hash;
}

// libsodium's addition takes any spelling of a point on the curve, and writes the right one.
std::optional<Point> decode_point(std::string_view bytes) {
  const Point given = *Point::from_bytes(bytes.substr(0, Point::kSize));
  Point sum;
  if (crypto_core_ed25519_add(sum.bytes.data(), given.bytes.data(), kNeutral.bytes.data()) != 0)
    return std::nullopt;
  return sum == given ? std::optional(given) : std::nullopt;
}

Point plus(const Point& a, const Point& b) {
  Point sum;
  ARBITER_INVARIANT(crypto_core_ed25519_add(sum.bytes.data(), a.bytes.data(), b.bytes.data()) == 0);
  return sum;
}

Point minus(const Point& a, const Point& b) {
  Point rest;
  ARBITER_INVARIANT(crypto_core_ed25519_sub(rest.bytes.data(), a.bytes.data(), b.bytes.data()) ==
                    0);
  return rest;
}

Point times_cofactor(Point point) {
  for (int doublings = 0; doublings < 3; ++doublings) point = plus(point, point);
  return point;
}

// In the main subgroup, libsodium fails only where the product is neutral.
Point times(const Scalar& n, const Point& point) {
  Point product;
  const int failed =
      crypto_scalarmult_ed25519_noclamp(product.bytes.data(), n.bytes.data(), point.bytes.data());
  return failed != 0 ? kNeutral : product;
}

Point times_base(const Scalar& n) {
  Point product;
  const int failed = crypto_scalarmult_ed25519_base_noclamp(product.bytes.data(), n.bytes.data());
  return failed != 0 ? kNeutral : product;
}

// n·P = (n / 8)·(8·P) + (n % 8)·P.
Point times_any(const Scalar& n, const Point& point, const Point& eightfold) {
  Scalar eighth;
  for (size_t i = 0; i + 1 < Scalar::kSize; ++i)
    eighth.bytes[i] = static_cast<uint8_t>(n.bytes[i] >> 3 | n.bytes[i + 1] << 5);
  eighth.bytes.back() = n.bytes.back() >> 3;
  Point product = times(eighth, eightfold);
  for (int rest = n.bytes[0] % 8; rest > 0; --rest) product = plus(product, point);
  return product;
}

Scalar reduced(const Wide& wide) {
  Scalar scalar;
  crypto_core_ed25519_scalar_reduce(scalar.bytes.data(), wide.bytes.data());
  return scalar;
}

bool is_reduced(const Scalar& scalar) {
  Wide wide;
  std::copy(scalar.bytes.begin(), scalar.bytes.end(), wide.bytes.begin());
  return reduced(wide) == scalar;
}

}  // namespace arbiter::crypto
