// What libFuzzer calls, in a program that has one target. Its first argument is the corpus folder.

#include <filesystem>
#include <fstream>

#include "tests/fuzz/binary_mutator.h"
#include "tests/fuzz/seeds.h"
#include "tests/fuzz/token_mutator.h"

using arbiter::fuzz::targets;

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace arbiter::fuzz {
namespace {

std::string mutated_bytes(std::string_view bytes, size_t max_size) {
  std::string buffer(bytes);
  buffer.resize(max_size);
  buffer.resize(
      LLVMFuzzerMutate(reinterpret_cast<uint8_t*>(buffer.data()), bytes.size(), max_size));
  return buffer;
}

std::string mutated(std::string_view input, uint32_t seed) {
  const Target& target = targets()[0];
  if (target.form == Form::kText) {
    static const TokenMutator mutator(target.seeds());
    return mutator.mutated(input, seed);
  }
  BinaryMutator mutator(seed, mutated_bytes);
  if (target.form == Form::kCbor) return mutator.cbor(input);
  return target.form == Form::kNorito ? mutator.norito(input) : mutator.words(input);
}

}  // namespace
}  // namespace arbiter::fuzz

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  ARBITER_INVARIANT(targets().size() == 1);
  if (*argc < 2 || !std::filesystem::is_directory((*argv)[1])) return 0;
  const std::filesystem::path corpus = (*argv)[1];
  size_t number = 0;
  for (const std::string& seed :
       arbiter::fuzz::joined({targets()[0].seeds(), findings_of(targets()[0])})) {
    std::ofstream(corpus / ("seed-" + std::to_string(number++)), std::ios::binary) << seed;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  targets()[0].run({reinterpret_cast<const char*>(data), size});
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                          unsigned seed) {
  char* const bytes = reinterpret_cast<char*>(data);
  const std::string next = seed % 3 == 0 ? "" : arbiter::fuzz::mutated({bytes, size}, seed);
  if (next.empty() || next.size() > max_size) return LLVMFuzzerMutate(data, size, max_size);
  return next.copy(bytes, max_size);
}
