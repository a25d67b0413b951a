#include "engine/crypto/ecvrf.h"

#include <algorithm>

#include <sodium.h>

#include "engine/crypto/edwards25519.h"
#include "engine/diagnostics/invariant.h"

namespace arbiter::crypto {
namespace {

using namespace std::string_view_literals;

constexpr size_t kChallengeBytes = 16;

// The suite's number, then that of the hash's purpose.
constexpr std::string_view kToCurve = "\x03\x01";
constexpr std::string_view kToChallenge = "\x03\x02";
constexpr std::string_view kToOutput = "\x03\x03";
constexpr std::string_view kHashEnd = "\0"sv;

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
  return VrfOutput{sha512({kToOutput, eightfold.view(), kHashEnd}).bytes};
}

}  // namespace arbiter::crypto
