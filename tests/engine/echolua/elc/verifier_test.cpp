#include "engine/echolua/elc/verifier.h"

#include <limits>

#include <gmock/gmock.h>

#include "engine/echolua/elc/encoding.h"
#include "tests/engine/echolua/elc/modules.h"

namespace arbiter::echolua::elc {
namespace {

using enum Op;
using numbers::Number;
using Code = std::vector<Instruction>;

constexpr int32_t kHuge = std::numeric_limits<int32_t>::max();

std::string verdict(const Module& module) {
  const Status verified = verify(module);
  return verified ? "valid" : verified.error().message;
}

/// On a chunk whose eight registers get values from instruction 0. The code follows, then a return.
std::string verdict(Code code) {
  code.insert(code.begin(), {kVarargs, {0, 8}});
  code.push_back(kReturnNothing);
  return verdict(chunk(8, code));
}

/// On a chunk that has a cell in r0 and a value in r1, and makes a function in r2.
std::string verdict_on_closure(std::vector<Capture> captures, Code code = {}) {
  Module module =
      chunk(4, {{kNewCell, {0, kFive}}, {kMove, {1, kFive}}, {kClosure, {2, 1}}, kReturnNothing});
  code.push_back(kReturnNothing);
  module.functions.push_back({1, false, 2, std::move(captures), std::move(code)});
  return verdict(module);
}

void expect_verdict(const std::string& found, const char* words, int line) {
  const ::testing::ScopedTrace trace(__FILE__, line, "");
  EXPECT_THAT(found, ::testing::HasSubstr(words));
}

#define EXPECT_VERDICT(found, words) expect_verdict(found, words, __LINE__)

TEST(Verifier, NamesTheFunctionAndInstruction) {
  EXPECT_EQ(verdict_on_closure({}, {{kMove, {0, 0}}, {kAdd, {0, 0, 1}}}),
            "function 1, instruction 1 (add): r1 is unset, and must be a value");
}

TEST(Verifier, ChecksTheOutlineOfAModule) {
  std::vector<Module> modules(9, chunk(1, {kReturnNothing}));
  modules[0].functions.clear();
  modules[1].functions[0].parameters = 1;
  modules[2].functions[0].captures.clear();
  modules[3].functions[0].captures[0].is_cell = true;
  modules[4].functions[0].code.clear();
  modules[5].functions[0].code.assign(kMaxInstructions + 1, kReturnNothing);
  modules[6].constants.resize(kMaxConstants + 1);
  modules[7].profile = Profile{2};
  modules[8].functions.push_back({2, false, 1, {}, {kReturnNothing}});
  EXPECT_VERDICT(verdict(modules[0]), "no function");
  for (size_t i = 1; i <= 3; ++i) EXPECT_VERDICT(verdict(modules[i]), "the chunk must");
  EXPECT_VERDICT(verdict(modules[4]), "no code");
  EXPECT_VERDICT(verdict(modules[5]), "more than 524288 instructions");
  EXPECT_VERDICT(verdict(modules[6]), "more than 524288 constants");
  EXPECT_VERDICT(verdict(modules[7]), "profile is unknown");
  EXPECT_VERDICT(verdict(modules[8]), "more parameters than registers");
  EXPECT_VERDICT(verdict_on_closure(std::vector<Capture>(256)), "more than 255 captures");
  EXPECT_VERDICT(verdict(chunk(0, {kReturnNothing})), "valid");
}

TEST(Verifier, FitsConstantsToTheProfile) {
  const auto verdict_on = [](Profile profile, Number number) {
    return verdict(Module{profile, {number}, chunk(0, {kReturnNothing}).functions});
  };
  EXPECT_VERDICT(verdict_on(Profile::kFold, Number::real(1)), "constant 0: a fold has no floats");
  EXPECT_VERDICT(verdict_on(Profile::kScript, Number::fixed(1)), "a script has no fractions");
  EXPECT_VERDICT(verdict_on(Profile::kFold, {numbers::Kind::kFraction, 1LL << 32}), "whole number");
  EXPECT_VERDICT(verdict_on(Profile::kFold, {numbers::Kind{3}, 0}), "unknown");
}

TEST(Verifier, KeepsOperandsInRange) {
  EXPECT_VERDICT(verdict({{Op{51}}}), "operation is unknown");
  EXPECT_VERDICT(verdict({{kMove, {7, 7}}}), "valid");
  EXPECT_VERDICT(verdict({{kMove, {8, 0}}}), "operand a is 8, which is no register");
  EXPECT_VERDICT(verdict({{kMove, {0, 8}}}), "no register");
  EXPECT_VERDICT(verdict({{kMove, {0, -2}}}), "no constant");
  EXPECT_VERDICT(verdict({{kMove, {0, 0, 1}}}), "no such operand");
  EXPECT_VERDICT(verdict({{kGetCell, {0, kFive}}}), "no register");
  EXPECT_VERDICT(verdict({{kGetUpvalue, {0, 1}}}), "no upvalue");
  EXPECT_VERDICT(verdict({{kJump, {3}}}), "no instruction");
  EXPECT_VERDICT(verdict({{kNewTable, {0, 256, 0}}}), "no count");
  EXPECT_VERDICT(verdict({{kNewTable, {0, 0, kOpen}}}), "no count");
  EXPECT_VERDICT(verdict({{kSetList, {0, 1, 0}}}), "no list index");
  EXPECT_VERDICT(verdict({{kSetList, {0, 1, kHuge}}}), "valid");
  EXPECT_VERDICT(verdict({{kConcat, {0, 0, 1}}}), "2 values or more");
  EXPECT_VERDICT(verdict({{kIterate, {0, 0}}}), "must have a result");
  EXPECT_VERDICT(verdict_on_closure({}, {{kVarargs, {0, 1}}}), "no varargs");
}

TEST(Verifier, RefusesExtremeOperandsEvenWhereNoPathLeads) {
  for (size_t number = 0; number < kOperations.size(); ++number) {
    for (size_t i = 0; i < 3; ++i) {
      for (const int32_t operand : {-kHuge - 1, -2, 256, kHuge}) {
        if (kOperations[number].operands[i] == Operand::kIndex && operand > 0) continue;
        Instruction instruction{static_cast<Op>(number)};
        instruction.operands[i] = operand;
        EXPECT_VERDICT(verdict({kReturnNothing, instruction}),
                       fmt::format("operand {} is {},", "abc"[i], operand).c_str());
      }
      // This chunk has no cell upvalue or later function, so such an operand hides those after it.
      const Operand kind = kOperations[number].operands[i];
      if (kind == Operand::kUpcell || kind == Operand::kFunction) break;
    }
  }
}

TEST(Verifier, KeepsRunsInTheFrame) {
  const Code reaching_the_last_register = {
      {kMethod, {6, 0, 0}}, {kSetList, {5, 2, 1}}, {kForPrepare, {4, 0}},  {kForLoop, {4, 0}},
      {kIterate, {2, 1}},   {kIterate, {0, 5}},    {kIterateLoop, {4, 0}}, {kCall, {7, 0, 0}},
      {kCall, {5, 2, 0}},   {kCall, {5, 0, 3}},    {kTailCall, {5, 2}},    {kReturn, {5, 3}},
      {kVarargs, {5, 3}}};
  for (Instruction instruction : reaching_the_last_register) {
    EXPECT_VERDICT(verdict({kReturnNothing, instruction}), "valid");
    ++instruction.operands[0];
    EXPECT_VERDICT(verdict({kReturnNothing, instruction}), "needs 9 registers");
  }
  EXPECT_VERDICT(verdict({{kConcat, {0, 6, 2}}}), "valid");
  EXPECT_VERDICT(verdict({{kConcat, {0, 6, 3}}}), "needs 9 registers");
  EXPECT_VERDICT(verdict({{kVarargs, {8, kOpen}}, {kReturn, {0, kOpen}}}), "needs 9 registers");
  EXPECT_VERDICT(
      verdict(chunk(255, {{kVarargs, {0, 255}}, {kCall, {0, 254, 255}}, {kReturn, {0, 255}}})),
      "valid");
}

TEST(Verifier, LetsNoCodeRunPastItsEnd) {
  EXPECT_VERDICT(verdict(chunk(1, {{kMove, {0, kFive}}})), "past its end");
  EXPECT_VERDICT(verdict(chunk(1, {{kJumpIf, {kFive, 0}}})), "past its end");
  EXPECT_VERDICT(verdict(chunk(1, {kReturnNothing, {kVarargs, {0, kOpen}}})), "past its end");
  EXPECT_VERDICT(verdict(chunk(0, {{kJump, {0}}})), "valid");
}

TEST(Verifier, HasEachFunctionMadeOnceByAnEarlierOne) {
  EXPECT_VERDICT(verdict({{kClosure, {0, 0}}}), "no later function");
  EXPECT_VERDICT(verdict({{kClosure, {0, 1}}}), "no later function");
  EXPECT_VERDICT(verdict_on_closure({}, {{kClosure, {0, 1}}}), "no later function");
  Module module = chunk(1, {kReturnNothing});
  module.functions.push_back({0, false, 0, {}, {kReturnNothing}});
  EXPECT_VERDICT(verdict(module), "function 1: no closure makes it");
  module.functions[0].code = {{kClosure, {0, 1}}, {kClosure, {0, 1}}, kReturnNothing};
  EXPECT_VERDICT(verdict(module), "made twice");
}

TEST(Verifier, ChecksCaptures) {
  EXPECT_VERDICT(verdict_on_closure({{false, 0, true}, {false, 1}, {false, 2}, {true, 0}}),
                 "valid");
  EXPECT_VERDICT(verdict_on_closure({{false, 0}}), "r0 is a cell, and must be a value");
  EXPECT_VERDICT(verdict_on_closure({{false, 1, true}}), "r1 is a value, and must be a cell");
  EXPECT_VERDICT(verdict_on_closure({{false, 2, true}}), "r2 is a value");
  EXPECT_VERDICT(verdict_on_closure({{false, 3}}), "r3 is unset");
  EXPECT_VERDICT(verdict_on_closure({{false, 4}}), "no register");
  EXPECT_VERDICT(verdict_on_closure({{true, 1}}), "no upvalue");
  EXPECT_VERDICT(verdict_on_closure({{true, 0, true}}), "u0 as a cell");
  EXPECT_VERDICT(verdict_on_closure({{false, 0, true}}, {{kGetUpvalue, {0, 0}}}), "is a cell");
  EXPECT_VERDICT(verdict_on_closure({{false, 1}}, {{kSetUpcell, {0, 0}}}), "is not a cell");
}

TEST(Verifier, LetsNothingReadACellAsAValue) {
  const Code reading_r3 = {{kMove, {0, 3}},       {kNewCell, {0, 3}},   {kSetCell, {3, 3}},
                           {kSet, {3, 0, 0}},     {kMethod, {3, 0, 3}}, {kSetList, {3, 0, 1}},
                           {kSetList, {1, 2, 1}}, {kConcat, {0, 2, 2}}, {kJumpIf, {3, 0}},
                           {kForPrepare, {1, 0}}, {kIterate, {1, 1}},   {kIterateLoop, {0, 0}},
                           {kCall, {3, 0, 0}},    {kCall, {1, 2, 0}},   {kTailCall, {1, 2}},
                           {kReturn, {2, 2}},     {kDefer, {3}}};
  for (const Instruction& instruction : reading_r3) {
    EXPECT_VERDICT(verdict({{kNewCell, {3, 3}}, instruction}), "r3 is a cell, and must be a value");
  }
  EXPECT_VERDICT(verdict({{kGetCell, {0, 1}}}), "r1 is a value, and must be a cell");
  EXPECT_VERDICT(verdict({{kNewCell, {1, 1}}, {kMethod, {0, 0, 0}}, {kGetCell, {0, 1}}}),
                 "r1 is a value");
}

TEST(Verifier, UnsetsWhatAnInstructionMayOverwrite) {
  const Code keeping_r3_but_not_r4 = {{kCall, {4, 0, 0}},   {kCall, {2, 0, 2}},
                                      {kIterate, {0, 1}},   {kSetList, {3, 0, 1}},
                                      {kConcat, {3, 3, 2}}, {kConcat, {0, 4, 2}}};
  for (const Instruction& instruction : keeping_r3_but_not_r4) {
    EXPECT_VERDICT(verdict({instruction, {kMove, {0, 3}}}), "valid");
    EXPECT_VERDICT(verdict({instruction, {kMove, {0, 4}}}), "r4 is unset");
  }
  EXPECT_VERDICT(verdict({{kNewCell, {7, 0}}, {kCall, {0, 0, 0}}, {kGetCell, {0, 7}}}),
                 "r7 is unset");
  EXPECT_VERDICT(verdict({{kVarargs, {0, 1}}, {kConcat, {0, 0, 2}}, {kMove, {0, 2}}}), "valid");
}

TEST(Verifier, UnsetsWherePathsDisagree) {
  EXPECT_VERDICT(verdict({{kJumpIf, {0, 3}}, {kMove, {1, 0}}, {kMove, {0, 1}}}), "valid");
  EXPECT_VERDICT(verdict({{kJumpIf, {0, 3}}, {kNewCell, {1, 0}}, {kMove, {0, 1}}}), "r1 is unset");
  EXPECT_VERDICT(verdict({{kJumpIf, {0, 3}}, {kNewCell, {1, 0}}, {kGetCell, {0, 1}}}),
                 "r1 is unset");
  EXPECT_VERDICT(verdict({{kMove, {0, 1}}, {kNewCell, {1, 0}}, {kJump, {1}}}), "r1 is unset");
  EXPECT_VERDICT(verdict_on_closure({}, {{kNewCell, {0, 0}}, {kJump, {0}}}), "r0 is unset");
  EXPECT_VERDICT(verdict({kReturnNothing, {kGetCell, {0, 0}}}), "valid");
}

TEST(Verifier, GuardsThePartsOfALoop) {
  const auto verdict_on_body = [](Instruction body) {
    return verdict({{kForPrepare, {1, 4}}, body, {kForLoop, {1, 2}}});
  };
  EXPECT_VERDICT(verdict_on_body({kCall, {4, 0, 0}}), "valid");
  EXPECT_VERDICT(verdict_on_body({kNewCell, {4, 4}}), "valid");
  EXPECT_VERDICT(verdict_on_body({kMove, {0, 4}}), "valid");
  EXPECT_VERDICT(verdict_on_body({kVarargs, {2, 0}}), "valid");
  EXPECT_VERDICT(verdict_on_body({kCall, {0, 0, 0}}), "must be the start of a loop");
  for (int32_t part = 1; part <= 3; ++part) {
    EXPECT_VERDICT(verdict_on_body({kMove, {0, part}}), "is part of a loop");
    EXPECT_VERDICT(verdict_on_body({kMove, {part, 0}}), "must be the start of a loop");
    EXPECT_VERDICT(verdict_on_body({kNewCell, {part, 0}}), "must be the start of a loop");
  }
  EXPECT_VERDICT(verdict({{kForLoop, {0, 1}}}), "must be the start of a loop");
  EXPECT_VERDICT(verdict({{kForPrepare, {0, 3}}, {kForLoop, {1, 2}}}), "the start of a loop");
  EXPECT_VERDICT(verdict({{kForPrepare, {0, 2}}, {kForLoop, {0, 2}}}), "the start of a loop");
  EXPECT_VERDICT(verdict({{kForPrepare, {0, 3}}, kReturnNothing, {kMove, {0, 3}}}), "r3 is unset");
}

TEST(Verifier, WritesALoopsVariableOnlyWhenItGoesOn) {
  EXPECT_VERDICT(
      verdict({{kForPrepare, {0, 5}}, {kNewCell, {3, 3}}, {kForLoop, {0, 2}}, {kMove, {4, 3}}}),
      "r3 is a cell");
  EXPECT_VERDICT(
      verdict({{kNewCell, {2, 2}}, {kIterateLoop, {0, 4}}, {kGetCell, {2, 2}}, {kMove, {0, 2}}}),
      "valid");
}

TEST(Verifier, PairsOpenLists) {
  const Instruction open{kVarargs, {2, kOpen}};
  EXPECT_VERDICT(verdict({open, {kCall, {1, kOpen, kOpen}}, {kTailCall, {0, kOpen}}}), "valid");
  EXPECT_VERDICT(verdict({open, {kReturn, {2, kOpen}}}), "valid");
  EXPECT_VERDICT(verdict({open}), "does not take its open list");
  EXPECT_VERDICT(verdict({{kCall, {0, 0, kOpen}}, open}), "does not take its open list");
  EXPECT_VERDICT(verdict({{kReturn, {0, kOpen}}}), "leaves no open list");
  EXPECT_VERDICT(verdict(chunk(1, {{kReturn, {0, kOpen}}})), "leaves no open list");
  EXPECT_VERDICT(verdict({{kJumpIf, {0, 3}}, open, {kReturn, {0, kOpen}}}), "takes an open list");
  EXPECT_VERDICT(verdict({open, {kReturn, {3, kOpen}}}), "starts above");
  EXPECT_VERDICT(verdict({open, {kCall, {2, kOpen, 0}}}), "starts above");
  EXPECT_VERDICT(verdict({open, {kTailCall, {2, kOpen}}}), "starts above");
  EXPECT_VERDICT(verdict({open, {kSetList, {2, kOpen, 1}}}), "starts above");
  EXPECT_VERDICT(verdict({{kNewCell, {1, 1}}, open, {kCall, {0, kOpen, 0}}}), "r1 is a cell");
  EXPECT_VERDICT(verdict({{kNewCell, {1, 1}}, open, {kReturn, {0, kOpen}}}), "r1 is a cell");
}

TEST(Verifier, CountsDeferredValues) {
  const Instruction defer{kDefer, {0}};
  EXPECT_VERDICT(verdict({defer, defer, {kClose}, {kReturn, {0, 0, 1}}}), "valid");
  EXPECT_VERDICT(verdict({defer}), "deferred values is 1, and must be 0");
  EXPECT_VERDICT(verdict({{kReturn, {0, 0, 1}}}), "deferred values is 0, and must be 1");
  EXPECT_VERDICT(verdict({defer, {kTailCall, {0, 0}}}), "deferred values is 1, and must be 0");
  EXPECT_VERDICT(verdict({{kClose}}), "nothing is deferred");
  EXPECT_VERDICT(verdict({defer, {kJump, {1}}}), "paths meet at instruction 1 with 0 and 1");
  Code most(255, defer);
  most.push_back({kReturn, {0, 0, 255}});
  EXPECT_VERDICT(verdict(most), "valid");
  EXPECT_VERDICT(verdict(Code(256, defer)), "too many values are deferred");
}

/// Each of its last branches takes the type of one more register back to the start of a long run.
Module tangled(size_t run_length, int32_t branches) {
  Code code(run_length, {kDefer, {kFive}});
  for (size_t i = 1; i < run_length; i += 2) code[i] = {kClose};
  code.insert(code.begin(), {kVarargs, {0, kMaxRegisters}});
  for (int32_t index = 0; index < branches; ++index) {
    const auto next = static_cast<int32_t>(code.size() + 2);
    code.push_back({kNewCell, {index, kFive}});
    code.push_back({kJumpIf, {kFive, 1}});
    code.push_back({kJumpIf, {kFive, next}});
  }
  code.push_back(kReturnNothing);
  return chunk(kMaxRegisters, code);
}

TEST(Verifier, GivesUpOnTangledJumps) {
  EXPECT_VERDICT(verdict(tangled(2, 100)), "valid");
  EXPECT_VERDICT(verdict(tangled(24000, 10)), "valid");
  EXPECT_VERDICT(verdict(tangled(24000, kMaxRegisters)), "too tangled");
}

}  // namespace
}  // namespace arbiter::echolua::elc
