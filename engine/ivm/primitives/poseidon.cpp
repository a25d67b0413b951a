#include "engine/ivm/primitives/poseidon.h"

#include <bit>
#include <bitset>
#include <vector>

#include "engine/bls12_381/prime_field.h"
#include "engine/ivm/format/norito.h"

namespace arbiter::ivm {
namespace {

struct Bn254Order {
  static constexpr bls12_381::Limbs<4> kLimbs =
      bls12_381::limbs_of<4>("30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001");
};

using Bn254Scalar = bls12_381::PrimeField<Bn254Order>;

constexpr size_t kScalarBits = 254;
constexpr size_t kFullRounds = 8;
constexpr size_t kPartialRounds = 56;

/// The shift register from which Poseidon's authors draw its constants.
class Grain {
 public:
  explicit Grain(size_t width) {
    shift_in(1, 2);  // A prime field.
    shift_in(0, 4);  // A positive power.
    shift_in(kScalarBits, 12);
    shift_in(width, 12);
    shift_in(kFullRounds, 10);
    shift_in(kPartialRounds, 10);
    shift_in(UINT64_MAX, 30);
    for (int discarded = 0; discarded < 160; ++discarded) advance();
  }

  Bn254Scalar::Number draw() {
    Bn254Scalar::Number number{};
    for (size_t place = kScalarBits; place-- > 0;) {
      // Of each pair of bits, the first says whether the second counts.
      while (!advance()) advance();
      number[place / 64] |= uint64_t{advance()} << (place % 64);
    }
    return number;
  }

 private:
  void shift_in(uint64_t word, int count) {
    while (count-- > 0) (bits_ >>= 1)[bits_.size() - 1] = (word >> count & 1) != 0;
  }

  bool advance() {
    bool bit = false;
    for (const size_t tap : {0, 13, 23, 38, 51, 62}) bit ^= bits_.test(tap);
    shift_in(bit, 1);
    return bit;
  }

  std::bitset<80> bits_;
};

template <size_t Width>
class Poseidon {
 public:
  using Row = std::array<Bn254Scalar, Width>;

  static const Poseidon& instance() {
    static const Poseidon kInstance;
    return kInstance;
  }

  Poseidon() {
    Grain grain(Width);
    for (Row& round : round_constants_) {
      for (Bn254Scalar& constant : round) {
        std::optional<Bn254Scalar> drawn;
        while (!drawn) drawn = Bn254Scalar::exactly(grain.draw());
        constant = *drawn;
      }
    }
    // A Cauchy matrix.
    std::array<Bn254Scalar, 2 * Width> seeds;
    for (Bn254Scalar& seed : seeds) seed = Bn254Scalar::reducing(grain.draw());
    for (size_t i = 0; i < Width; ++i) {
      for (size_t j = 0; j < Width; ++j) matrix_[i][j] = (seeds[i] + seeds[Width + j]).inverse();
    }
  }

  Row permuted(Row state) const {
    for (size_t round = 0; round < round_constants_.size(); ++round) {
      const bool is_full = round < kFullRounds / 2 || round >= kFullRounds / 2 + kPartialRounds;
      Row mixed;
      for (size_t j = 0; j < Width; ++j) {
        Bn254Scalar element = state[j] + round_constants_[round][j];
        if (is_full || j == 0) element = element.squared().squared() * element;
        for (size_t i = 0; i < Width; ++i) mixed[i] = mixed[i] + matrix_[i][j] * element;
      }
      state = mixed;
    }
    return state;
  }

 private:
  std::array<Row, kFullRounds + kPartialRounds> round_constants_;
  std::array<Row, Width> matrix_;
};

template <size_t Width>
uint64_t first_word(const std::array<uint64_t, Width>& words) {
  typename Poseidon<Width>::Row state;
  for (size_t i = 0; i < Width; ++i) state[i] = Bn254Scalar(words[i]);
  return Poseidon<Width>::instance().permuted(state)[0].number()[0];
}

}  // namespace

uint64_t poseidon2(uint64_t first, uint64_t second) {
  return first_word<3>({first, second, 0});
}

uint64_t poseidon6(const std::array<uint64_t, 6>& words) {
  return first_word(words);
}

std::array<uint8_t, 32> poseidon_sponge(std::string_view bytes) {
  std::vector<uint64_t> words;
  for (size_t at = 0; at < bytes.size(); at += 8) {
    words.push_back(norito::from_little_endian(bytes.substr(at, 8)));
  }
  words.push_back(1);
  words.resize(words.size() + words.size() % 2);
  Poseidon<3>::Row state;
  for (size_t i = 0; i < words.size(); i += 2) {
    state = Poseidon<3>::instance().permuted(
        {state[0] + Bn254Scalar(words[i]), state[1] + Bn254Scalar(words[i + 1]), state[2]});
  }
  return std::bit_cast<std::array<uint8_t, 32>>(state[0].number());
}

}  // namespace arbiter::ivm
