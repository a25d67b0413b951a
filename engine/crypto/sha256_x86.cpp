#include "engine/crypto/sha256_kernel.h"

#ifdef __x86_64__

#include <algorithm>

#include <cpuid.h>
#include <immintrin.h>

#define ARBITER_SHA_TARGET __attribute__((target("sha,sse4.1")))
#define ARBITER_SHA_INLINE ARBITER_SHA_TARGET __attribute__((always_inline)) inline

namespace arbiter::crypto {
namespace sha_ni {
namespace {

constexpr size_t kBlockBytes = 64;
constexpr size_t kLengthBytes = 8;
constexpr int kNodeBits = 65 * 8;

constexpr std::array<uint32_t, 64> kRoundConstants = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2};

/// The eight words of a running hash, as the instructions want them.
struct State {
  __m128i abef;
  __m128i cdgh;
};

/// Sixteen words of a message schedule.
struct Block {
  __m128i quads[4];  ///< A template would drop their alignment.
};

ARBITER_SHA_INLINE __m128i load(const void* bytes) {
  return _mm_loadu_si128(static_cast<const __m128i*>(bytes));
}

ARBITER_SHA_INLINE __m128i swap_bytes(__m128i words) {
  return _mm_shuffle_epi8(words, _mm_set_epi64x(0x0c0d0e0f08090a0b, 0x0405060700010203));
}

ARBITER_SHA_INLINE State initial_state() {
  static constexpr std::array<uint32_t, 8> kWords = {0x9b05688c, 0x510e527f, 0xbb67ae85,
                                                     0x6a09e667, 0x5be0cd19, 0x1f83d9ab,
                                                     0xa54ff53a, 0x3c6ef372};
  return {load(kWords.data()), load(&kWords[4])};
}

/// Each round waits for the last, so a second lane runs almost for nothing.
template <size_t Lanes>
ARBITER_SHA_INLINE void compress(std::array<State, Lanes>& states,
                                 std::array<Block, Lanes> blocks) {
  const std::array<State, Lanes> before = states;
#pragma GCC unroll 16
  for (size_t quad = 0; quad < 16; ++quad) {
#pragma GCC unroll 2
    for (size_t lane = 0; lane < Lanes; ++lane) {
      State& state = states[lane];
      auto& words = blocks[lane].quads;
      const __m128i input = _mm_add_epi32(words[quad % 4], load(&kRoundConstants[4 * quad]));
      state.cdgh = _mm_sha256rnds2_epu32(state.cdgh, state.abef, input);
      state.abef = _mm_sha256rnds2_epu32(state.abef, state.cdgh, _mm_shuffle_epi32(input, 0x0E));
      if (quad >= 12) continue;
      const __m128i newest = words[(quad + 3) % 4];
      const __m128i sum =
          _mm_add_epi32(_mm_sha256msg1_epu32(words[quad % 4], words[(quad + 1) % 4]),
                        _mm_alignr_epi8(newest, words[(quad + 2) % 4], 4));
      words[quad % 4] = _mm_sha256msg2_epu32(sum, newest);
    }
  }
#pragma GCC unroll 2
  for (size_t lane = 0; lane < Lanes; ++lane) {
    states[lane].abef = _mm_add_epi32(states[lane].abef, before[lane].abef);
    states[lane].cdgh = _mm_add_epi32(states[lane].cdgh, before[lane].cdgh);
  }
}

ARBITER_SHA_INLINE void store(const State& state, Hash& hash) {
  const __m128i reversed = _mm_set_epi64x(0x0001020304050607, 0x08090a0b0c0d0e0f);
  auto* halves = reinterpret_cast<__m128i*>(hash.bytes.data());
  _mm_storeu_si128(halves, _mm_shuffle_epi8(_mm_unpackhi_epi64(state.cdgh, state.abef), reversed));
  _mm_storeu_si128(halves + 1,
                   _mm_shuffle_epi8(_mm_unpacklo_epi64(state.cdgh, state.abef), reversed));
}

ARBITER_SHA_TARGET void absorb(State& state, const char* bytes, size_t blocks) {
  std::array<State, 1> lane = {state};
  for (; blocks > 0; --blocks, bytes += kBlockBytes) {
    compress<1>(lane, {Block{{swap_bytes(load(bytes)), swap_bytes(load(bytes + 16)),
                              swap_bytes(load(bytes + 32)), swap_bytes(load(bytes + 48))}}});
  }
  state = lane[0];
}

ARBITER_SHA_TARGET Hash hash(std::initializer_list<std::string_view> parts) {
  State state = initial_state();
  std::array<char, 2 * kBlockBytes> tail{};
  size_t held = 0;
  uint64_t size = 0;
  for (std::string_view part : parts) {
    size += part.size();
    if (held + part.size() >= kBlockBytes) {
      part.remove_prefix(part.copy(&tail[held], kBlockBytes - held));
      absorb(state, tail.data(), 1);
      absorb(state, part.data(), part.size() / kBlockBytes);
      part.remove_prefix(part.size() / kBlockBytes * kBlockBytes);
      std::fill_n(tail.begin(), kBlockBytes, 0);
      held = 0;
    }
    held += part.copy(&tail[held], part.size());
  }
  tail[held] = '\x80';
  const size_t blocks = held < kBlockBytes - kLengthBytes ? 1 : 2;
  const uint64_t bits = __builtin_bswap64(size * 8);
  std::memcpy(&tail[blocks * kBlockBytes - kLengthBytes], &bits, kLengthBytes);
  absorb(state, tail.data(), blocks);
  Hash result;
  store(state, result);
  return result;
}

/// The byte 01 in front moves both hashes along by one, and the last byte into a second block.
template <size_t Lanes>
ARBITER_SHA_INLINE void hash_lanes(const NodeJob* jobs) {
  std::array<State, Lanes> states;
  std::array<Block, Lanes> first;
  std::array<Block, Lanes> second;
#pragma GCC unroll 2
  for (size_t lane = 0; lane < Lanes; ++lane) {
    const __m128i a = load(jobs[lane].left->bytes.data());
    const __m128i b = load(&jobs[lane].left->bytes[16]);
    const __m128i c = load(jobs[lane].right->bytes.data());
    const __m128i d = load(&jobs[lane].right->bytes[16]);
    states[lane] = initial_state();
    first[lane] = {{swap_bytes(_mm_alignr_epi8(a, _mm_set1_epi8(1), 15)),
                    swap_bytes(_mm_alignr_epi8(b, a, 15)), swap_bytes(_mm_alignr_epi8(c, b, 15)),
                    swap_bytes(_mm_alignr_epi8(d, c, 15))}};
    second[lane] = {{swap_bytes(_mm_alignr_epi8(_mm_cvtsi32_si128(0x80), d, 15)),
                     _mm_setzero_si128(), _mm_setzero_si128(), _mm_set_epi32(kNodeBits, 0, 0, 0)}};
  }
  compress(states, first);
  compress(states, second);
#pragma GCC unroll 2
  for (size_t lane = 0; lane < Lanes; ++lane) store(states[lane], *jobs[lane].result);
}

ARBITER_SHA_TARGET void hash_in_pairs(std::span<const NodeJob> jobs) {
  for (; jobs.size() >= 2; jobs = jobs.subspan(2)) hash_lanes<2>(jobs.data());
  if (!jobs.empty()) hash_lanes<1>(jobs.data());
}

bool is_supported() {
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  return __get_cpuid(1, &a, &b, &c, &d) != 0 && (c & bit_SSE4_1) != 0 &&
         __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (b & bit_SHA) != 0;
}

}  // namespace
}  // namespace sha_ni

const Sha256Kernel* x86_sha256() {
  static constexpr Sha256Kernel kKernel{sha_ni::hash, sha_ni::hash_in_pairs};
  return sha_ni::is_supported() ? &kKernel : nullptr;
}

}  // namespace arbiter::crypto

#else

const arbiter::crypto::Sha256Kernel* arbiter::crypto::x86_sha256() {
  return nullptr;
}

#endif
