#include "engine/crypto/ecvrf.h"

#include <algorithm>
#include <initializer_list>

#include <sodium.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter::crypto {
namespace {

using namespace std::string_view_literals;

using Point = codec::FixedBytes<struct PointTag, 32>;
using Scalar = codec::FixedBytes<struct ScalarTag, 32>;  // Little-endian.
using Wide = VrfOutput;

constexpr Point kNeutral{{1}};
constexpr size_t kChallengeBytes = 16;

// The suite's number, then that of the hash's purpose.
constexpr std::string_view kToCurve = "\x03\x01";
constexpr std::string_view kToChallenge = "\x03\x02";
constexpr std::string_view kToOutput = "\x03\x03";
constexpr std::string_view kHashEnd = "\0"sv;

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

/// RFC 8032's decoding, which takes a point of any order but only in its one spelling. libsodium's
/// addition takes any spelling of a point on the curve, and writes that one.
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

// For a point of the main subgroup. libsodium then fails only where the product is neutral.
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

/// For a point of any order, as a proof may hold: n·P = (n / 8)·(8·P) + (n % 8)·P.
Point times_any(const Scalar& n, const Point& point, const Point& eightfold) {
  Scalar eighth;
  for (size_t i = 0; i + 1 < Scalar::kSize; ++i)
    eighth.bytes[i] = static_cast<uint8_t>(n.bytes[i] >> 3 | n.bytes[i + 1] << 5);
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

/// Try and increment. Half of all tries succeed, so nobody can find an input for which 256 fail.
Point hash_to_curve(const PublicKey& key, std::string_view input) {
  for (int counter = 0;; ++counter) {
    ARBITER_INVARIANT(counter < 256);
    const auto byte = static_cast<char>(counter);
    const Wide hash = sha512({kToCurve, key.view(), input, {&byte, 1}, kHashEnd});
    const std::optional<Point> point = decode_point(hash.view());
    if (!point) continue;
    if (const Point cleared = times_cofactor(*point); cleared != kNeutral) return cleared;
  }
}

Scalar challenge(const PublicKey& key, const Point& h, const Point& gamma, const Point& u,
                 const Point& v) {
  const Wide hash =
      sha512({kToChallenge, key.view(), h.view(), gamma.view(), u.view(), v.view(), kHashEnd});
  Scalar c;
  std::copy_n(hash.bytes.begin(), kChallengeBytes, c.bytes.begin());
  return c;
}

}  // namespace

/// The secret scalar, and the nonce for one point. It wipes both.
class EcvrfSecret {
 public:
  EcvrfSecret(const SigningKey& key, const Point& h) {
    Wide expanded;
    crypto_hash_sha512(expanded.bytes.data(), key.secret_.data(), Seed::kSize);
    Wide nonce = sha512({expanded.view().substr(Scalar::kSize), h.view()});
    k_ = reduced(nonce);
    std::fill(expanded.bytes.begin() + Scalar::kSize, expanded.bytes.end(), 0);
    expanded.bytes[0] &= 248;
    expanded.bytes[31] = (expanded.bytes[31] & 127) | 64;
    x_ = reduced(expanded);
    sodium_memzero(&expanded, sizeof expanded);
    sodium_memzero(&nonce, sizeof nonce);
  }
  EcvrfSecret(const EcvrfSecret&) = delete;
  ~EcvrfSecret() {
    sodium_memzero(&x_, sizeof x_);
    sodium_memzero(&k_, sizeof k_);
  }

  const Scalar& x() const { return x_; }
  const Scalar& k() const { return k_; }

 private:
  Scalar x_;
  Scalar k_;
};

VrfProof vrf_prove(const SigningKey& key, std::string_view input) {
  const Point h = hash_to_curve(key.public_key(), input);
  const EcvrfSecret secret(key, h);
  const Point gamma = times(secret.x(), h);
  const Scalar c =
      challenge(key.public_key(), h, gamma, times_base(secret.k()), times(secret.k(), h));
  Scalar s;
  crypto_core_ed25519_scalar_mul(s.bytes.data(), c.bytes.data(), secret.x().bytes.data());
  crypto_core_ed25519_scalar_add(s.bytes.data(), s.bytes.data(), secret.k().bytes.data());
  return *VrfProof::from_bytes(
      std::string(gamma.view()).append(c.view().substr(0, kChallengeBytes)).append(s.view()));
}

std::optional<VrfOutput> vrf_verify(const PublicKey& key, std::string_view input,
                                    const VrfProof& proof) {
  const std::optional<Point> gamma = decode_point(proof.view());
  Scalar c;
  std::copy_n(proof.bytes.begin() + Point::kSize, kChallengeBytes, c.bytes.begin());
  const Scalar s = *Scalar::from_bytes(proof.view().substr(Point::kSize + kChallengeBytes));
  if (!is_valid(key) || !gamma || !is_reduced(s)) return std::nullopt;

  const Point h = hash_to_curve(key, input);
  const Point eightfold = times_cofactor(*gamma);
  const Point u = minus(times_base(s), times(c, Point{key.bytes}));
  const Point v = minus(times(s, h), times_any(c, *gamma, eightfold));
  if (challenge(key, h, *gamma, u, v) != c) return std::nullopt;
  return sha512({kToOutput, eightfold.view(), kHashEnd});
}

}  // namespace arbiter::crypto
