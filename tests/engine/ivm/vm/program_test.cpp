#include <malloc.h>

#include "tests/engine/ivm/vm/assembler.h"
#include "tests/engine/ivm/vm/recording_host.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

std::string returning(int number) {
  return assemble(fmt::format("ADDI r10, r0, {}", number)).file();
}

TEST(IvmProgramCache, DecodesAFileOnce) {
  ProgramCache cache;
  const std::string file = returning(1);
  EXPECT_EQ(cache.find(code_hash(file), file), nullptr);
  const auto program = *cache.load(file);
  EXPECT_EQ(*cache.load(file), program);
  EXPECT_EQ(cache.find(code_hash(file), file), program);
  EXPECT_EQ(cache.size_bytes(), program->size_bytes());
  EXPECT_FALSE(cache.load("IVM"));
}

TEST(IvmProgramCache, TellsApartHeadersThatShareACodeHash) {
  ProgramCache cache;
  const std::string limited = assemble(".max_cycles 9; ADDI r10, r0, 1").file();
  ASSERT_EQ(code_hash(limited), code_hash(returning(1)));
  EXPECT_EQ((*cache.load(returning(1)))->container().header.max_cycles, 0U);
  EXPECT_EQ((*cache.load(limited))->container().header.max_cycles, 9U);
}

TEST(IvmProgramCache, DropsWhatRanLongestAgo) {
  ProgramCache cache(2 * (*Program::load(returning(1)))->size_bytes());
  const auto holds = [&cache](int number) {
    return cache.find(code_hash(returning(number)), returning(number)) != nullptr;
  };
  for (const int number : {1, 2, 1, 3}) ASSERT_OK(cache.load(returning(number)));
  EXPECT_TRUE(holds(1));
  EXPECT_FALSE(holds(2));
  EXPECT_TRUE(holds(3));

  ProgramCache tiny(1);
  EXPECT_EQ(transcript_of(**tiny.load(returning(4)), {.gas_limit = 1})[0], "4");
  EXPECT_EQ(tiny.size_bytes(), 0U);
}

TEST(IvmRun, SeesNothingOfTheRunBefore) {
  const TestProgram test = assemble(R"(
      SET r5, 0x100008; LOAD64 r10, [r5+0]; LOAD64 r6, [r31-8]; OR r10, r10, r6; OR r10, r10, r200
      STORE64 [r5+0], r5; STORE64 [r31-8], r5; ADD r200, r5, r0)");
  const auto program = *Program::load(test.file());
  for (int i = 0; i < 2; ++i) EXPECT_EQ(transcript_of(*program, test.invocation)[0], "0");
}

TEST(IvmRun, LeavesNoMemoryBehind) {
  // It fills the heap, the stack and the store of values until its gas runs out.
  const TestProgram test = assemble(R"(
      .main -> int; .gas 300000
      again:
      ADDI r10, r0, 64; SCALL ALLOC; STORE64 [r10+0], r10; SCALL ENCODE_INT
      ADDI r31, r31, -128; STORE64 [r31+0], r10; JMP again)");
  const auto program = *Program::load(test.file());
  const auto allocated_after = [&](int runs) {
    RecordingHost host;
    for (int i = 0; i < runs; ++i) {
      EXPECT_EQ(run(*program, test.invocation, host).trap.value().code, TrapCode::kOutOfGas);
    }
    const auto allocator = mallinfo2();
    return allocator.uordblks + allocator.hblkhd;
  };
  // The first runs fill the allocator's own caches.
  const size_t before = allocated_after(20);
  EXPECT_LE(allocated_after(200), before + 1024);
}

}  // namespace
}  // namespace arbiter::ivm
