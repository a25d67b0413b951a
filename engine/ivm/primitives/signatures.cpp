#include "engine/ivm/primitives/signatures.h"

#include <memory>
#include <vector>

#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/obj_mac.h>
#include <secp256k1.h>

#include "engine/crypto/edwards25519.h"
#include "engine/crypto/sha256.h"
#include "engine/ivm/primitives/hashes.h"
#include "engine/ivm/primitives/openssl_context.h"
#include "engine/ivm/primitives/unsigned_bytes.h"

namespace arbiter::ivm {
namespace {

constexpr size_t kHalfBytes = 32;
/// Its size in bits must fit in two bytes.
constexpr size_t kMaxSm2SignerBytes = 8191;

Status check_signature_size(std::string_view signature) {
  if (signature.size() == 2 * kHalfBytes) return {};
  return invalid("the signature has {} bytes, not {}", signature.size(), 2 * kHalfBytes);
}

/// SEC 1 also has a hybrid form, and a byte for infinity.
bool is_plain_sec1(std::string_view key) {
  if (key.size() == 1 + kHalfBytes) return key[0] == 2 || key[0] == 3;
  return key.size() == 1 + 2 * kHalfBytes && key[0] == 4;
}

/// The curve's arithmetic, in OpenSSL. Only a lack of memory could make a step fail.
class Sm2Check {
 public:
  Sm2Check() { ARBITER_INVARIANT(numbers_ != nullptr && key_ != nullptr && sum_ != nullptr); }

  bool read_key(std::string_view bytes) {
    const bool is_point = EC_POINT_oct2point(curve(), key_.get(), unsigned_bytes(bytes),
                                             bytes.size(), numbers_.get()) == 1;
    // Left there, the cause would be taken for that of a later failure of TLS on this thread.
    ERR_clear_error();
    return is_point;
  }

  /// Z of the standard, which binds the signer, the curve and the key.
  crypto::Digest preamble(std::string_view signer) {
    BIGNUM* a = number();
    BIGNUM* b = number();
    ARBITER_INVARIANT(EC_GROUP_get_curve(curve(), nullptr, a, b, numbers_.get()) == 1);
    return sm3(codec::to_big_endian(8 * signer.size()).substr(6).append(signer) + bytes_in(a) +
               bytes_in(b) + coordinates(EC_GROUP_get0_generator(curve())) +
               coordinates(key_.get()));
  }

  /// r = e + x(s·G + (r + s)·key)
  bool holds(std::string_view hash, std::string_view signature) {
    const BIGNUM* order = EC_GROUP_get0_order(curve());
    const BIGNUM* r = number(signature.substr(0, kHalfBytes));
    const BIGNUM* s = number(signature.substr(kHalfBytes));
    BIGNUM* total = number();
    ARBITER_INVARIANT(BN_mod_add(total, r, s, order, numbers_.get()) == 1);
    for (const BIGNUM* each : {r, s, static_cast<const BIGNUM*>(total)}) {
      if (BN_is_zero(each) != 0 || BN_cmp(each, order) >= 0) return false;
    }
    ARBITER_INVARIANT(EC_POINT_mul(curve(), sum_.get(), s, key_.get(), total, numbers_.get()) == 1);
    if (EC_POINT_is_at_infinity(curve(), sum_.get()) != 0) return false;
    const BIGNUM* x = number(coordinates(sum_.get()).substr(0, kHalfBytes));
    ARBITER_INVARIANT(BN_mod_add(total, number(hash), x, order, numbers_.get()) == 1);
    return BN_cmp(total, r) == 0;
  }

 private:
  using OwnedNumber = std::unique_ptr<BIGNUM, decltype(&BN_free)>;
  using OwnedPoint = std::unique_ptr<EC_POINT, decltype(&EC_POINT_free)>;

  static const EC_GROUP* curve() {
    static const EC_GROUP* const kCurve =
        EC_GROUP_new_by_curve_name_ex(openssl_context(), nullptr, NID_sm2);
    ARBITER_INVARIANT(kCurve != nullptr);
    return kCurve;
  }

  static std::string bytes_in(const BIGNUM* value) {
    std::string bytes(kHalfBytes, '\0');
    ARBITER_INVARIANT(BN_bn2binpad(value, writable_bytes(bytes), kHalfBytes) > 0);
    return bytes;
  }

  BIGNUM* number(std::string_view big_endian = "") {
    BIGNUM* made =
        BN_bin2bn(unsigned_bytes(big_endian), static_cast<int>(big_endian.size()), nullptr);
    ARBITER_INVARIANT(made != nullptr);
    return owned_.emplace_back(made, BN_free).get();
  }

  std::string coordinates(const EC_POINT* point) {
    BIGNUM* x = number();
    BIGNUM* y = number();
    ARBITER_INVARIANT(EC_POINT_get_affine_coordinates(curve(), point, x, y, numbers_.get()) == 1);
    return bytes_in(x) + bytes_in(y);
  }

  std::unique_ptr<BN_CTX, decltype(&BN_CTX_free)> numbers_{BN_CTX_new_ex(openssl_context()),
                                                           BN_CTX_free};
  OwnedPoint key_{EC_POINT_new(curve()), EC_POINT_free};
  OwnedPoint sum_{EC_POINT_new(curve()), EC_POINT_free};
  std::vector<OwnedNumber> owned_;
};

}  // namespace

Result<bool> verify_ed25519(const SignedMessage& claim) {
  ARBITER_TRY(check_signature_size(claim.signature));
  const auto key = claim.key.size() == kHalfBytes ? crypto::decode_point(claim.key) : std::nullopt;
  if (!key) return invalid("the key is not an Ed25519 point in 32 bytes");
  const crypto::Point eightfold = crypto::times_cofactor(*key);
  const auto s = *crypto::Scalar::from_bytes(claim.signature.substr(kHalfBytes));
  if (eightfold == crypto::kNeutral || !crypto::is_reduced(s)) return false;
  const std::string_view given = claim.signature.substr(0, kHalfBytes);
  const crypto::Scalar h = crypto::reduced(crypto::sha512({given, claim.key, claim.message}));
  const crypto::Point r =
      crypto::minus(crypto::times_base(s), crypto::times_any(h, *key, eightfold));
  return r.view() == given && crypto::times_cofactor(r) != crypto::kNeutral;
}

Result<bool> verify_secp256k1(const SignedMessage& claim) {
  ARBITER_TRY(check_signature_size(claim.signature));
  const secp256k1_context* context = secp256k1_context_static;
  secp256k1_pubkey key;
  if (claim.key.size() != 1 + kHalfBytes ||
      secp256k1_ec_pubkey_parse(context, &key, unsigned_bytes(claim.key), claim.key.size()) != 1) {
    return invalid("the key is not a secp256k1 point in 33 bytes");
  }
  secp256k1_ecdsa_signature signature;
  const crypto::Hash hash = crypto::sha256(claim.message);
  return secp256k1_ecdsa_signature_parse_compact(context, &signature,
                                                 unsigned_bytes(claim.signature)) == 1 &&
         secp256k1_ecdsa_verify(context, &signature, hash.bytes.data(), &key) == 1;
}

Result<bool> verify_sm2(const SignedMessage& claim, std::string_view signer) {
  ARBITER_TRY(check_signature_size(claim.signature));
  if (signer.size() > kMaxSm2SignerBytes) {
    return invalid("the signer's id has more than {} bytes", kMaxSm2SignerBytes);
  }
  Sm2Check check;
  if (!is_plain_sec1(claim.key) || !check.read_key(claim.key)) {
    return invalid("the key is not an SM2 point in 33 or 65 bytes");
  }
  const crypto::Digest hash = sm3(std::string(check.preamble(signer).view()).append(claim.message));
  return check.holds(hash.view(), claim.signature);
}

}  // namespace arbiter::ivm
