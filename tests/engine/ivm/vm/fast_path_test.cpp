#include <random>

#include "tests/engine/ivm/vm/assembler.h"
#include "tests/engine/ivm/vm/recording_host.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

/// Programs on few registers, so that instructions depend on one another. r8 and r9 point into the
/// heap and the stack. The result holds r10 to r17.
class RandomPrograms {
 public:
  explicit RandomPrograms(uint64_t seed) : random_(seed) {}

  TestProgram next() {
    TestProgram program = prologue_;
    program.invocation.arguments = {static_cast<int64_t>(random_()), INT64_MIN, -1, below(70)};
    std::vector<uint32_t>& code = program.assembly.code;
    for (uint64_t left = 1 + below(40); left > 0; --left) add_instruction(code);
    program.invocation.gas_limit = below(4) == 0 ? below(300) : 5000;
    program.assembly.header.max_cycles = below(4) == 0 ? below(200) : 0;
    return program;
  }

 private:
  uint64_t below(uint64_t bound) { return random_() % bound; }

  uint8_t any_register() {
    const auto choice = static_cast<uint8_t>(below(10));
    return choice < 2 ? choice : choice + 8;
  }

  Opcode any_opcode() {
    // Those that run in pairs, so that each pair comes up.
    using enum Opcode;
    constexpr std::array kCommon = {kAdd, kAddi, kAddi, kSub, kLoad64, kStore64, kBeq,
                                    kBne, kBlt,  kBge,  kJmp, kJal,    kJr};
    if (below(2) == 0) return kCommon[below(kCommon.size())];
    for (;;) {
      const OpcodeInfo& info = kOpcodes[below(kOpcodes.size())];
      if (info.needs <= Needs::kVectorMode || below(50) == 0) return info.opcode;
    }
  }

  void add_instruction(std::vector<uint32_t>& code) {
    const Opcode opcode = any_opcode();
    const uint8_t a = any_register();
    const uint8_t b = below(3) == 0 ? a : any_register();
    const auto near = static_cast<int8_t>(below(12) - 4);
    const bool is_wild = below(20) == 0;
    const auto base = static_cast<uint8_t>(is_wild ? b : 8 + below(2));
    const auto offset = static_cast<int8_t>(is_wild ? random_() : 8 * (below(16) - 8));
    switch (info_of(opcode).form) {
      case Form::kLoad:
        return code.push_back(encode_immediate(opcode, a, below(8) == 0 ? 0 : base, offset));
      case Form::kStore:
        return code.push_back(encode_immediate(opcode, base, b, offset));
      case Form::kBranch:
        return code.push_back(encode_immediate(opcode, a, b, near));
      case Form::kCall:
      case Form::kJump:
        return code.push_back(encode_jump(opcode, below(2) == 0 ? kLinkRegister : a, near));
      case Form::kRegister:
        return code.push_back(encode(opcode, is_wild ? a : kLinkRegister));
      case Form::kSyscall:
        return code.push_back(encode_syscall(is_wild ? Syscall::kAlloc : Syscall::kDebugPrint));
      case Form::kImmediate:
        return code.push_back(encode(opcode, a, opcode == Opcode::kJalr ? kLinkRegister : b,
                                     static_cast<uint8_t>(below(2) == 0 ? near : random_())));
      default:
        return code.push_back(encode(opcode, a, b, any_register()));
    }
  }

  const TestProgram prologue_ = assemble(R"(
      .main int int int int -> (int,int,int,int,int,int,int,int); .vector
      SET r8, 0x100080; ADDI r9, r31, -64; PTR r17, Name a)");
  std::mt19937_64 random_;
};

TEST(IvmFastPath, AgreesWithTheStepperOnRandomPrograms) {
  RandomPrograms programs(1);
  std::map<std::string, int> endings;
  for (int i = 0; i < 10'000; ++i) {
    TestProgram test = programs.next();
    const auto program = *Program::load(test.file());
    const std::vector<std::string> fast = transcript_of(*program, test.invocation);
    test.invocation.single_step = true;
    ASSERT_EQ(fast, transcript_of(*program, test.invocation)) << "program " << i;
    ++endings[fast[0].starts_with("E_") ? fast[0].substr(0, fast[0].find(':')) : "a result"];
  }
  EXPECT_GT(endings["a result"], 2000);
  for (const char* trap :
       {"E_OUT_OF_GAS", "E_MAX_CYCLES", "E_DIV_BY_ZERO", "E_OOB", "E_UNALIGNED"}) {
    EXPECT_GT(endings[trap], 100) << trap;
  }
}

TEST(IvmFastPath, StopsAtTheSameInstructionUnderEveryLimit) {
  TestProgram test = assemble(R"(
      ADDI r10, r0, 6; JAL r1, fib; HALT
      fib:
      ADDI r2, r0, 2; BLT r10, r2, done
      ADDI r31, r31, -16; STORE64 [r31+0], r1; STORE64 [r31+8], r10
      ADDI r10, r10, -1; JAL r1, fib
      LOAD64 r2, [r31+8]; STORE64 [r31+8], r10
      ADDI r10, r2, -2; JAL r1, fib
      LOAD64 r2, [r31+8]; ADD r10, r10, r2; LOAD64 r1, [r31+0]; ADDI r31, r31, 16
      done:
      JR r1)");
  std::string last;
  for (uint64_t limit = 1; limit <= 500; ++limit) {
    for (const bool on_gas : {true, false}) {
      test.invocation = {.gas_limit = on_gas ? limit : 1000};
      test.assembly.header.max_cycles = on_gas ? 0 : limit;
      const auto program = *Program::load(test.file());
      const std::vector<std::string> fast = transcript_of(*program, test.invocation);
      test.invocation.single_step = true;
      ASSERT_EQ(fast, transcript_of(*program, test.invocation)) << limit;
      if (on_gas) last = fast[0];
    }
  }
  EXPECT_EQ(last, "8");
}

TEST(IvmFastPath, CountsMoreGasThanOneBudgetHolds) {
  const TestProgram test = assemble(R"(
      .gas 10000000000; SET r5, 12000000; ADDI r6, r0, -1
      again:
      DIV r7, r6, r6; DIV r7, r6, r6; DIV r7, r6, r6; DIV r7, r6, r6; DIV r7, r6, r6
      DIV r7, r6, r6; DIV r7, r6, r6; DIV r7, r6, r6; DIV r7, r6, r6
      ADDI r10, r10, 1; BLT r10, r5, again)");
  const std::vector<std::string> lines =
      transcript_of(**Program::load(test.file()), test.invocation);
  EXPECT_EQ(lines[0], "12000000");
  EXPECT_EQ(lines[1], fmt::format("gas {}", 11 + 92 * 12'000'000));
}

}  // namespace
}  // namespace arbiter::ivm
