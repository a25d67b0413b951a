// What cases/crypto.txt cannot say in a line or two.

#include "engine/codec/bytes.h"
#include "engine/ivm/primitives/aes_rounds.h"
#include "engine/ivm/primitives/poseidon.h"
#include "engine/ivm/primitives/signatures.h"
#include "engine/ivm/primitives/sm4.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

TEST(IvmPrimitives, AnAesRoundIsUndoneForEveryByte) {
  const AesBlock key = {1, 2, 3};
  for (size_t first = 0; first < 256; ++first) {
    AesBlock state;
    for (size_t i = 0; i < state.size(); ++i) state[i] = static_cast<uint8_t>(first + 37 * i);
    EXPECT_EQ(aes_inverse_round(aes_round(state, key), key), state);
  }
}

TEST(IvmPrimitives, TheSpongeGivesUpstreamsHashes) {
  const auto hex = [](std::string_view bytes) {
    return codec::FixedBytes<void, 32>{poseidon_sponge(bytes)}.hex();
  };
  EXPECT_EQ(hex(""), "0843c20816b2e5f066615395ab6086be2b9369ab86e0e1411127e97dbfe83830");
  EXPECT_EQ(hex("poseidon"), "00558ac681a18bfa3a3d0b1476c062d5f27bd5f5f8d0305384320daba23a8a04");
  EXPECT_EQ(hex({"\0\1\2\3\4\5\6\7\10", 9}),
            "4a5d661ffacf5310272ae6e106821ade2f21a0dc265f2e25890e98c665a82f08");
}

TEST(IvmPrimitives, CcmRefusesATextWhoseSizeItsNonceLeavesNoRoomFor) {
  const Sm4Parameters given{Sm4Parameters::Mode::kCcm, "sixteen byte key", "thirteen byte"};
  const std::string longest(65'535, 'a');
  EXPECT_EQ(*sm4_open(given, *sm4_seal(given, longest)), longest);
  EXPECT_EQ(sm4_seal(given, longest + 'a').error().message,
            "the text is too long for a nonce of 13 bytes");
}

TEST(IvmPrimitives, Sm2RefusesAnIdWhoseSizeWouldWrap) {
  EXPECT_EQ(verify_sm2({"", std::string(64, 'a'), ""}, std::string(8192, 'a')).error().message,
            "the signer's id has more than 8191 bytes");
}

}  // namespace
}  // namespace arbiter::ivm
