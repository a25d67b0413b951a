#include <random>

#include <gmock/gmock.h>

#include "engine/bls12_381/hash_to_curve.h"
#include "engine/bls12_381/pairing.h"
#include "tests/support/test_data.h"

namespace arbiter::bls12_381 {
namespace {

constexpr auto kOrder =
    limbs_of<4>("73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001");

/// The messages of RFC 9380's appendix J. The points below are its own, compressed.
std::vector<std::string> rfc_messages() {
  return {"", "abc", "abcdef0123456789", "q128_" + std::string(128, 'q'),
          "a512_" + std::string(512, 'a')};
}

TEST(HashToCurve, GivesTheRfcsPointsInG1) {
  std::vector<std::string> points;
  for (const std::string& message : rfc_messages()) {
    points.push_back(codec::to_hex(
        hash_to_g1(message, "QUUX-V01-CS02-with-BLS12381G1_XMD:SHA-256_SSWU_RO_").encode()));
  }
  EXPECT_THAT(points, ::testing::ElementsAre("852926add2207b76ca4fa57a8734416c8dc95e24501772c8"
                                             "14278700eed6d1e4e8cf62d9c09db0fac349612b759e79a1",
                                             "83567bc5ef9c690c2ab2ecdf6a96ef1c139cc0b2f284dca0"
                                             "a9a7943388a49a3aee664ba5379a7655d3c68900be2f6903",
                                             "91e0b079dea29a68f0383ee94fed1b940995272407e3bb91"
                                             "6bbf268c263ddd57a6a27200a784cbc248e84f357ce82d98",
                                             "b5f68eaa693b95ccb85215dc65fa81038d69629f70aeee0d"
                                             "0f677cf22285e7bf58d7cb86eefe8f2e9bc3f8cb84fac488",
                                             "882aabae8b7dedb0e78aeb619ad3bfd9277a2f77ba7fad20"
                                             "ef6aabdc6c31d19ba5a6d12283553294c1825c4b3ca2dcfe"));
}

TEST(HashToCurve, GivesTheRfcsPointsInG2) {
  std::vector<std::string> points;
  for (const std::string& message : rfc_messages()) {
    points.push_back(codec::to_hex(
        hash_to_g2(message, "QUUX-V01-CS02-with-BLS12381G2_XMD:SHA-256_SSWU_RO_").encode()));
  }
  EXPECT_THAT(points, ::testing::ElementsAre(
                          "a5cb8437535e20ecffaef7752baddf98034139c38452458baeefab379ba13dff"
                          "5bf5dd71b72418717047f5b0f37da03d0141ebfbdca40eb85b87142e130ab689"
                          "c673cf60f1a3e98d69335266f30d9b8d4ac44c1038e9dcdd5393faf5c41fb78a",
                          "939cddbccdc5e91b9623efd38c49f81a6f83f175e80b06fc374de9eb4b41dfe4"
                          "ca3a230ed250fbe3a2acf73a41177fd802c2d18e033b960562aae3cab37a27ce"
                          "00d80ccd5ba4b7fe0e7a210245129dbec7780ccc7954725f4168aff2787776e6",
                          "990d119345b94fbd15497bcba94ecf7db2cbfd1e1fe7da034d26cbba169fb396"
                          "8288b3fafb265f9ebd380512a71c3f2c121982811d2491fde9ba7ed31ef9ca47"
                          "4f0e1501297f68c298e9f4c0028add35aea8bb83d53c08cfc007c1e005723cd0",
                          "8934aba516a52d8ae479939a91998299c76d39cc0c035cd18813bec433f587e2"
                          "d7a4fef038260eef0cef4d02aae3eb9119a84dd7248a1066f737cc34502ee555"
                          "5bd3c19f2ecdb3c7d9e24dc65d4e25e50d83f0f77105e955d78f4762d33c17da",
                          "91fca2ff525572795a801eed17eb12785887c7b63fb77a42be46ce4a34131d71"
                          "f7a73e95fee3f812aea3de78b4d0156901a6ba2f9a11fa5598b2d8ace0fbe0a0"
                          "eacb65deceb476fbbcb64fd24557c2f4b18ecfc5663e54ae16a84f5ab7f62534"));
}

TEST(Fields, WrapAtThePrime) {
  const Fp last = -Fp::one();
  EXPECT_TRUE((last + Fp::one()).is_zero());
  EXPECT_EQ(last.squared(), Fp::one());
  EXPECT_EQ(Fp::exactly(last.number()), last);
  EXPECT_FALSE(Fp::exactly(Fp::kModulus));
}

TEST(Fields, FindTheRootsOfSquaresAlone) {
  std::mt19937_64 random(1);
  std::vector<Fp2> roots = {{Fp(3), {}}, {{}, Fp(3)}};
  while (roots.size() < 20) roots.push_back({Fp(random()).inverse(), Fp(random()).inverse()});
  for (const Fp2& root : roots) {
    const auto found = square_root(root.squared());
    EXPECT_TRUE(found == root || found == -root);
    EXPECT_FALSE(square_root(root.squared().times_v_cubed()));
  }
  EXPECT_EQ(square_root(Fp2()), Fp2());
}

/// Points of the whole curve, which are almost never in the subgroup.
template <typename Field>
std::vector<Point<Field>> curve_points(const Field& step, const Field& b) {
  std::vector<Point<Field>> points;
  for (Field x; points.size() < 8; x = x + step) {
    if (const auto y = square_root(x.squared() * x + b)) points.push_back({x, *y, Field::one()});
  }
  return points;
}

template <typename Field>
void check_subgroup(const std::vector<Point<Field>>& outsiders) {
  using Group = Point<Field>;
  for (const Group& outsider : outsiders) {
    const Group torsion = outsider.times(kOrder);
    ASSERT_FALSE(torsion.is_infinity());
    for (const Group& bad : {outsider, torsion, torsion + Group::generator()}) {
      EXPECT_EQ(Group::decode(bad.encode()).error().message, "it is not in the subgroup");
    }
    const Group member = clear_cofactor(outsider);
    EXPECT_TRUE(member.times(kOrder).is_infinity());
    for (const Group& good : {member, -member}) EXPECT_EQ(*Group::decode(good.encode()), good);
  }
}

TEST(Points, AreDecodedOnlyInTheSubgroup) {
  // The first in G1 has an x of zero, and the order 3.
  check_subgroup(curve_points(Fp(1), Fp(4)));
  check_subgroup(curve_points(Fp2{Fp(1), Fp(2)}, Fp2{Fp(4), Fp(4)}));
}

TEST(Points, HaveOneSpelling) {
  const auto refusal = [](char first, std::string bytes) {
    bytes[0] = static_cast<char>(bytes[0] ^ first);
    return (bytes.size() == G2::kBytes ? G2::decode(bytes).error() : G1::decode(bytes).error())
        .message;
  };
  std::string prime = (-Fp::one()).bytes();
  ++prime.back();
  const std::string unreduced = "its x is not below the field's prime";
  const std::string stray = "it is marked as infinity, but has other bits set";
  EXPECT_EQ(refusal(0, "short"), "it has 5 bytes, not 48");
  EXPECT_EQ(refusal('\x80', G1::generator().encode()), "it is not marked as compressed");
  EXPECT_EQ(refusal('\x40', G2::generator().encode()), stray);
  EXPECT_EQ(refusal('\x20', G1().encode()), stray);
  EXPECT_EQ(refusal('\x80', prime), unreduced);
  EXPECT_EQ(refusal('\x80', Fp().bytes() + prime), unreduced);
  EXPECT_EQ(refusal('\x80', Fp(1).bytes()), "it is not on the curve");
  EXPECT_TRUE(G2::decode(G2().encode())->is_infinity());
}

TEST(Points, AddAlikeAndOpposite) {
  const G2 point = G2::generator().times<1>({5});
  EXPECT_EQ((point + point.affine()).encode(), G2::generator().times<1>({10}).encode());
  EXPECT_TRUE((point - point.affine()).is_infinity());
  EXPECT_NE(point, -point);
}

TEST(Pairing, IsBilinearAndNotTrivial) {
  const Fp12 base = pairing_product({{G1::generator(), G2::generator()}});
  EXPECT_NE(base, Fp12::one());
  EXPECT_EQ(power(base, kOrder), Fp12::one());
  const G1 left = G1::generator().times<1>({1'000'003});
  const G2 right = G2::generator().times<1>({77});
  EXPECT_EQ(pairing_product({{left, right}}), power<Fp12>(base, Limbs<1>{77'000'231}));
  EXPECT_EQ(pairing_product({{left, right}, {-left, right}}), Fp12::one());
  EXPECT_EQ(pairing_product({{G1(), right}, {left, G2()}}), Fp12::one());
}

}  // namespace
}  // namespace arbiter::bls12_381
