// The opcodes on hashes, AES, curves and signatures. Their fixed price is already paid.

#include <bit>

#include "engine/ivm/primitives/aes_rounds.h"
#include "engine/ivm/primitives/batches.h"
#include "engine/ivm/primitives/curve_words.h"
#include "engine/ivm/primitives/hashes.h"
#include "engine/ivm/primitives/poseidon.h"
#include "engine/ivm/vm/arithmetic.h"
#include "engine/ivm/vm/calls.h"

namespace arbiter::ivm {
namespace {

/// Privacy tags are checked and set as upstream does it, which differs from opcode to opcode.
class CryptoInstruction {
 public:
  CryptoInstruction(Machine& machine, Instruction instruction)
      : machine_(machine), at_(instruction) {}

  Trapping<> run() {
    switch (at_.opcode) {
      case Opcode::kSha256block:
        return sha256_block();
      case Opcode::kSha3block:
        return sha3_block();
      case Opcode::kBlake2s:
        return blake2s();
      case Opcode::kPoseidon2:
      case Opcode::kPoseidon6:
        return poseidon();
      case Opcode::kAesenc:
      case Opcode::kAesdec:
        return aes();
      case Opcode::kEd25519verify:
      case Opcode::kEcdsaverify:
        return signature();
      case Opcode::kEd25519batchverify:
        return signature_batch();
      default:
        return curve();
    }
  }

 private:
  using WordPair = std::array<uint64_t, 2>;

  uint64_t get(size_t index) const { return machine_.registers[index]; }

  static Trapping<> check_registers(size_t end) {
    if (end <= kRegisters) return {};
    return trap(TrapCode::kOutOfBounds, "an operand lies past the last register");
  }

  Trapping<std::string> block_at(size_t base, size_t size_bytes, uint64_t offset = 0) const {
    ARBITER_ASSIGN(const uint64_t address, machine_.public_word(base));
    if (auto bytes = machine_.memory.read(address + offset, size_bytes)) return *std::move(bytes);
    return trap(TrapCode::kOutOfBounds, "{} bytes at {:#x} cannot be read", size_bytes,
                address + offset);
  }

  template <size_t Count>
  static std::array<uint64_t, Count> words_in(std::string_view bytes) {
    std::array<uint64_t, Count> words;
    bytes.copy(reinterpret_cast<char*>(words.data()), sizeof words);
    return words;
  }

  Trapping<std::string_view> bytes_at(size_t index) {
    ARBITER_ASSIGN(const uint64_t pointer, machine_.public_word(index));
    ARBITER_ASSIGN(const TlvView value, machine_.value_at(pointer));
    if (is_bytes(value.type)) return value.payload;
    return trap(TrapCode::kNoritoInvalid, "expected bytes, not {}", name_of(value.type));
  }

  /// The state is the first four lanes of vector a and of the next. Lanes that they lack are zero.
  Trapping<> sha256_block() {
    const size_t lanes = machine_.lanes;
    const size_t first = kFirstVectorRegister + at_.a * lanes;
    ARBITER_TRY(check_registers(first + 2 * lanes));
    ARBITER_ASSIGN(const std::string block, block_at(at_.b, kSha256BlockBytes));
    const auto place = [&](size_t word) { return first + word / 4 * lanes + word % 4; };
    Sha256State state{};
    for (size_t i = 0; i < state.size(); ++i) {
      if (i % 4 < lanes) state[i] = static_cast<uint32_t>(get(place(i)));
    }
    sha256_compress_block(state, block);
    for (size_t i = 0; i < state.size(); ++i) {
      if (i % 4 < lanes) machine_.registers[place(i)] = state[i];
    }
    return {};
  }

  Trapping<> sha3_block() {
    ARBITER_ASSIGN(const uint64_t to, machine_.public_word(at_.a));
    ARBITER_ASSIGN(const std::string before, block_at(at_.b, sizeof(KeccakState)));
    ARBITER_ASSIGN(const std::string block, block_at(at_.c, kSha3BlockBytes));
    KeccakState state = words_in<std::tuple_size_v<KeccakState>>(before);
    sha3_absorb_block(state, block);
    for (size_t i = 0; i < state.size(); ++i) ARBITER_TRY(machine_.store(to + 8 * i, state[i]));
    return {};
  }

  void set_pair(const WordPair& words, bool tag) {
    for (size_t i = 0; i < words.size(); ++i) machine_.set(at_.a + i, words[i], tag);
  }

  Trapping<> blake2s() {
    ARBITER_TRY(check_registers(at_.a + size_t{2}));
    ARBITER_ASSIGN(const std::string block, block_at(at_.b, 64));
    set_pair(words_in<2>(blake2s_256(block).view()), false);
    return {};
  }

  Trapping<> poseidon() {
    const uint64_t offset = sign_extended(at_.immediate());
    if (at_.opcode == Opcode::kPoseidon6) {
      ARBITER_ASSIGN(const std::string block, block_at(at_.b, 48, offset));
      machine_.set(at_.a, poseidon6(words_in<6>(block)));
      return {};
    }
    ARBITER_ASSIGN(const uint64_t base, machine_.public_word(at_.b));
    ARBITER_ASSIGN(const uint64_t first, machine_.load(base + offset));
    ARBITER_ASSIGN(const uint64_t second, machine_.load(base + offset + 8));
    machine_.set(at_.a, poseidon2(first, second));
    return {};
  }

  Trapping<> aes() {
    ARBITER_TRY(check_registers(std::max({at_.a, at_.b, at_.c}) + size_t{2}));
    const bool tag = machine_.is_private[at_.b];
    for (const int index : {at_.b + 1, at_.c + 0, at_.c + 1}) {
      if (machine_.is_private[index] != tag) return privacy_violation();
    }
    const auto block = [this](size_t index) {
      return std::bit_cast<AesBlock>(WordPair{get(index), get(index + 1)});
    };
    const auto round = at_.opcode == Opcode::kAesenc ? aes_round : aes_inverse_round;
    set_pair(std::bit_cast<WordPair>(round(block(at_.b), block(at_.c))), tag);
    return {};
  }

  Trapping<> signature() {
    SignedMessage claim;
    ARBITER_ASSIGN(claim.key, bytes_at(at_.a));
    ARBITER_ASSIGN(claim.message, bytes_at(at_.b));
    ARBITER_ASSIGN(claim.signature, bytes_at(at_.c));
    const bool is_ed25519 = at_.opcode == Opcode::kEd25519verify;
    const Price price = is_ed25519 ? kEd25519Price : kSecp256k1Price;
    ARBITER_TRY(machine_.charge(price.of(claim.message.size()) - price.fixed));
    ARBITER_ASSIGN(const bool holds,
                   well_formed(is_ed25519 ? verify_ed25519(claim) : verify_secp256k1(claim)));
    machine_.set(at_.a, holds);
    return {};
  }

  Trapping<> signature_batch() {
    ARBITER_ASSIGN(const std::string_view framed, bytes_at(at_.b));
    ARBITER_TRY(machine_.charge(kCodecPrice.of(framed.size())));
    ARBITER_ASSIGN(const auto claims, well_formed(read_ed25519_batch(framed)));
    if (claims.empty()) return trap(TrapCode::kNoritoInvalid, "the batch is empty");
    size_t good = 0;
    for (; good < claims.size(); ++good) {
      ARBITER_TRY(machine_.charge(kEd25519Price.of(claims[good].message.size())));
      const Result<bool> holds = verify_ed25519(claims[good]);
      if (!holds) return malformed_item(good, holds.error());
      if (!*holds) break;
    }
    machine_.set(at_.a, good == claims.size());
    machine_.set(at_.c, good == claims.size() ? 0 : good);
    return {};
  }

  Trapping<> curve() {
    const uint64_t x = get(at_.b);
    const uint64_t y = get(at_.c);
    const auto word = at_.opcode == Opcode::kValcom     ? commitment_word(x, y)
                      : at_.opcode == Opcode::kEcadd    ? curve_sum_word(x, y)
                      : at_.opcode == Opcode::kEcmulVar ? curve_product_word(x, y)
                                                        : pairing_word(x, y);
    if (!word) return trap(TrapCode::kDivisionByZero, "PAIRING of zero has no compressed form");
    machine_.set(at_.a, *word, machine_.is_private[at_.a]);
    return {};
  }

  Machine& machine_;
  const Instruction at_;
};

}  // namespace

Trapping<> run_crypto_opcode(Machine& machine, Instruction instruction) {
  return concluded(machine, info_of(instruction.opcode).name,
                   CryptoInstruction(machine, instruction).run());
}

}  // namespace arbiter::ivm
