#include "engine/ivm/primitives/aes_rounds.h"

#include <bit>
#include <cstddef>

namespace arbiter::ivm {
namespace {

/// In AES's field of bytes.
constexpr uint8_t times_two(int byte) {
  return static_cast<uint8_t>(byte << 1 ^ (byte >> 7) * 0x1b);
}

struct Substitution {
  std::array<uint8_t, 256> forward{};
  std::array<uint8_t, 256> backward{};
};

constexpr Substitution kSubstitution = [] {
  // The powers of 3 are all the bytes but zero, so they give each one's inverse.
  std::array<uint8_t, 256> powers = {1};
  for (size_t i = 1; i < 256; ++i) powers[i] = powers[i - 1] ^ times_two(powers[i - 1]);
  std::array<uint8_t, 256> inverses{};
  for (size_t i = 0; i < 255; ++i) inverses[powers[i]] = powers[255 - i];
  Substitution boxes;
  for (size_t byte = 0; byte < 256; ++byte) {
    uint8_t image = 0x63;
    for (int turn = 0; turn < 5; ++turn) image ^= std::rotl(inverses[byte], turn);
    boxes.forward[byte] = image;
    boxes.backward[image] = static_cast<uint8_t>(byte);
  }
  return boxes;
}();

/// Where ShiftRows takes a byte from.
constexpr size_t shifted_place(size_t index) {
  return 5 * index % 16;
}

constexpr size_t place_below(size_t index, size_t rows) {
  return (index & 12) | ((index + rows) & 3);
}

AesBlock mix_columns(const AesBlock& state) {
  AesBlock mixed;
  for (size_t i = 0; i < mixed.size(); ++i) {
    const uint8_t next = state[place_below(i, 1)];
    mixed[i] =
        times_two(state[i] ^ next) ^ next ^ state[place_below(i, 2)] ^ state[place_below(i, 3)];
  }
  return mixed;
}

/// Four mixings change nothing, and two are 5·a + 4·c, for c two rows below a.
AesBlock unmix_columns(const AesBlock& state) {
  AesBlock mixed_twice;
  for (size_t i = 0; i < state.size(); ++i) {
    mixed_twice[i] = state[i] ^ times_two(times_two(state[i] ^ state[place_below(i, 2)]));
  }
  return mix_columns(mixed_twice);
}

AesBlock with_key(AesBlock state, const AesBlock& key) {
  for (size_t i = 0; i < state.size(); ++i) state[i] ^= key[i];
  return state;
}

}  // namespace

AesBlock aes_round(const AesBlock& state, const AesBlock& key) {
  AesBlock shifted;
  for (size_t i = 0; i < state.size(); ++i) {
    shifted[i] = kSubstitution.forward[state[shifted_place(i)]];
  }
  return with_key(mix_columns(shifted), key);
}

AesBlock aes_inverse_round(const AesBlock& state, const AesBlock& key) {
  const AesBlock shifted = unmix_columns(with_key(state, key));
  AesBlock result;
  for (size_t i = 0; i < state.size(); ++i) {
    result[shifted_place(i)] = kSubstitution.backward[shifted[i]];
  }
  return result;
}

}  // namespace arbiter::ivm
