#include "engine/crypto/blake3.h"

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

namespace arbiter::crypto {
namespace {

constexpr size_t kBlockBytes = 64;
constexpr size_t kChunkBytes = 1024;
constexpr size_t kRounds = 7;

constexpr uint32_t kChunkStart = 1;
constexpr uint32_t kChunkEnd = 2;
constexpr uint32_t kParent = 4;
constexpr uint32_t kRoot = 8;

using ChainingValue = std::array<uint32_t, 8>;
using Block = std::array<uint32_t, 16>;

constexpr ChainingValue kInitial = {0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A,
                                    0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19};

/// The order in which each round reads the block, so that no words have to move between rounds.
constexpr auto kSchedule = [] {
  constexpr Block kPermutation = {2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8};
  std::array<Block, kRounds> schedule{};
  for (size_t round = 0; round < kRounds; ++round) {
    for (uint32_t i = 0; i < kPermutation.size(); ++i) {
      schedule[round][i] = round == 0 ? i : schedule[round - 1][kPermutation[i]];
    }
  }
  return schedule;
}();

// The rounds are inlined so that the state stays in registers.
[[gnu::always_inline]] inline void mix(uint32_t& a, uint32_t& b, uint32_t& c, uint32_t& d,
                                       uint32_t first_word, uint32_t second_word) {
  a += b + first_word;
  d = std::rotr(d ^ a, 16);
  c += d;
  b = std::rotr(b ^ c, 12);
  a += b + second_word;
  d = std::rotr(d ^ a, 8);
  c += d;
  b = std::rotr(b ^ c, 7);
}

template <size_t Round>
[[gnu::always_inline]] inline void mix_round(Block& state, const Block& block) {
  constexpr Block kOrder = kSchedule[Round];
  mix(state[0], state[4], state[8], state[12], block[kOrder[0]], block[kOrder[1]]);
  mix(state[1], state[5], state[9], state[13], block[kOrder[2]], block[kOrder[3]]);
  mix(state[2], state[6], state[10], state[14], block[kOrder[4]], block[kOrder[5]]);
  mix(state[3], state[7], state[11], state[15], block[kOrder[6]], block[kOrder[7]]);
  mix(state[0], state[5], state[10], state[15], block[kOrder[8]], block[kOrder[9]]);
  mix(state[1], state[6], state[11], state[12], block[kOrder[10]], block[kOrder[11]]);
  mix(state[2], state[7], state[8], state[13], block[kOrder[12]], block[kOrder[13]]);
  mix(state[3], state[4], state[9], state[14], block[kOrder[14]], block[kOrder[15]]);
}

template <size_t... Round>
[[gnu::always_inline]] inline void mix_rounds(Block& state, const Block& block,
                                              std::index_sequence<Round...>) {
  (mix_round<Round>(state, block), ...);
}

ChainingValue compress(const ChainingValue& input, const Block& block, uint64_t chunk_index,
                       size_t size_bytes, uint32_t flags) {
  Block state;
  for (size_t i = 0; i < 8; ++i) state[i] = input[i];
  for (size_t i = 0; i < 4; ++i) state[8 + i] = kInitial[i];
  state[12] = static_cast<uint32_t>(chunk_index);
  state[13] = static_cast<uint32_t>(chunk_index >> 32);
  state[14] = static_cast<uint32_t>(size_bytes);
  state[15] = flags;
  mix_rounds(state, block, std::make_index_sequence<kRounds>());
  ChainingValue output;
  for (size_t i = 0; i < 8; ++i) output[i] = state[i] ^ state[8 + i];
  return output;
}

/// Little-endian words, padded with zeros.
Block read_block(std::string_view bytes) {
  std::array<uint8_t, kBlockBytes> padded{};
  if (!bytes.empty()) std::memcpy(padded.data(), bytes.data(), bytes.size());
  Block block;
  for (size_t i = 0; i < block.size(); ++i) {
    const uint8_t* word = &padded[4 * i];
    block[i] = word[0] | word[1] << 8 | word[2] << 16 | uint32_t{word[3]} << 24;
  }
  return block;
}

ChainingValue hash_chunk(std::string_view bytes, uint64_t chunk_index, uint32_t root_flag) {
  ChainingValue value = kInitial;
  uint32_t flags = kChunkStart;
  for (; bytes.size() > kBlockBytes; bytes.remove_prefix(kBlockBytes)) {
    const Block block = read_block(bytes.substr(0, kBlockBytes));
    value = compress(value, block, chunk_index, kBlockBytes, std::exchange(flags, 0));
  }
  flags |= kChunkEnd | root_flag;
  return compress(value, read_block(bytes), chunk_index, bytes.size(), flags);
}

ChainingValue hash_subtree(std::string_view bytes, uint64_t first_chunk, uint32_t root_flag) {
  if (bytes.size() <= kChunkBytes) return hash_chunk(bytes, first_chunk, root_flag);
  // The left side is the largest full tree that leaves something for the right.
  const size_t split = std::bit_floor(bytes.size() - 1);
  const auto left = hash_subtree(bytes.substr(0, split), first_chunk, 0);
  const auto right = hash_subtree(bytes.substr(split), first_chunk + split / kChunkBytes, 0);
  Block children;
  for (size_t i = 0; i < 8; ++i) {
    children[i] = left[i];
    children[8 + i] = right[i];
  }
  return compress(kInitial, children, 0, kBlockBytes, kParent | root_flag);
}

}  // namespace

Blake3Hash blake3(std::string_view bytes) {
  const ChainingValue root = hash_subtree(bytes, 0, kRoot);
  Blake3Hash hash;
  for (size_t i = 0; i < hash.bytes.size(); ++i) {
    hash.bytes[i] = static_cast<uint8_t>(root[i / 4] >> (8 * (i % 4)));
  }
  return hash;
}

}  // namespace arbiter::crypto
