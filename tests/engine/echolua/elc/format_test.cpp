#include <gmock/gmock.h>

#include "engine/codec/cbor.h"
#include "engine/echolua/elc/encoding.h"
#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/elc/program.h"
#include "engine/echolua/numbers/pcg32.h"
#include "tests/engine/echolua/elc/modules.h"
#include "tests/support/test_data.h"

namespace arbiter::echolua::elc {
namespace {

using numbers::Number;
using ::testing::EndsWith;
using ::testing::HasSubstr;

std::string from_spaced_hex(std::string hex) {
  std::erase(hex, ' ');
  return codec::from_hex(hex).value();
}

std::string load_verdict(std::string_view bytes, std::string_view map = {}) {
  const Result<Program> program = Program::from_bytes(bytes, map);
  return program ? "valid" : program.error().message;
}

/// A fold with these constants and one function.
std::string verdict_on(const std::string& constants, const std::string& function) {
  return load_verdict(from_spaced_hex("85 63656c63 01 00" + constants + "81" + function));
}

SourceMap varied_map() {
  return {"varied.lua",
          {{"", 0, std::vector<uint32_t>(11, 1), {}},
           {"add", 2, {3, 3, 4, 300}, {{2, 1, "local 'x'"}}}}};
}

std::string mutated(std::string bytes, numbers::Pcg32& random) {
  for (uint32_t left = 1 + random.bounded(3); left > 0; --left) {
    const size_t place = random.bounded(static_cast<uint32_t>(bytes.size()));
    // Small numbers most often leave a file that decodes, and so reaches the verifier.
    const auto byte = static_cast<char>(random.bounded(random.bounded(2) == 0 ? 12 : 256));
    const uint32_t choice = random.bounded(8);
    bytes.replace(place, choice == 0 ? 0 : 1, choice == 1 ? 0 : 1, byte);
  }
  return bytes;
}

TEST(ElcFormat, PinsTheNumberAndCostOfEachOperation) {
  std::string table;
  for (size_t number = 0; number < kOperations.size(); ++number) {
    table += fmt::format("{} {} {}, ", number, kOperations[number].name, kOperations[number].fuel);
  }
  EXPECT_EQ(table,
            "0 move 1, 1 get_upvalue 1, 2 new_cell 3, 3 get_cell 1, 4 set_cell 1, 5 get_upcell 1, "
            "6 set_upcell 1, 7 closure 3, 8 new_table 4, 9 get 2, 10 set 2, 11 get_in_upvalue 2, "
            "12 set_in_upvalue 2, 13 method 2, 14 set_list 1, 15 add 1, 16 subtract 1, "
            "17 multiply 1, 18 divide 4, 19 floor_divide 2, 20 modulo 2, 21 power 8, 22 and 1, "
            "23 or 1, 24 xor 1, 25 shift_left 1, 26 shift_right 1, 27 negate 1, 28 complement 1, "
            "29 not 1, 30 length 1, 31 concat 1, 32 jump 1, 33 jump_if 1, 34 jump_unless 1, "
            "35 jump_if_equal 1, 36 jump_unless_equal 1, 37 jump_if_less 1, 38 jump_unless_less 1, "
            "39 jump_if_at_most 1, 40 jump_unless_at_most 1, 41 for_prepare 2, 42 for_loop 1, "
            "43 iterate 2, 44 iterate_loop 1, 45 call 2, 46 tail_call 2, 47 return 1, "
            "48 varargs 1, 49 defer 2, 50 close 2, ");
}

TEST(ElcFormat, PinsWhatOperandsAddToTheCost) {
  const Module module = varied_module();
  EXPECT_EQ(fuel::of_entering(module.functions[0]), 3U);
  EXPECT_EQ(fuel::of_instruction(module, {Op::kClosure, {0, 1}}), 5U);
  EXPECT_EQ(fuel::of_instruction(module, {Op::kNewTable, {0, 10, 20}}), 34U);
  EXPECT_EQ(fuel::of_instruction(module, {Op::kConcat, {0, 0, 3}}), 4U);
  EXPECT_EQ(fuel::of_instruction(module, {Op::kCall, {0, 0, 8}}), 4U);
  EXPECT_EQ(fuel::of_instruction(module, {Op::kVarargs, {0, kOpen}}), 1U);
  EXPECT_EQ(fuel::of_instruction(module, {Op::kReturn, {0, 0, 2}}), 5U);
}

TEST(ElcFormat, PinsTheEncoding) {
  const std::string bytes = from_spaced_hex(
      "85 63656c63 01 00"
      "85 05 4461220aff f6 f5 82013a7fffffff"
      "82 85 00 f5 08 8100 9824 020020 070101 18300203 18290206 0c002105 182a0204 08020100"
      "                         18300320 0e022001 183122 182f010201"
      "   85 01 f4 02 820102 8e 050100 1823002303 0f010024 182e0001");
  EXPECT_EQ(codec::to_hex(encode_module(varied_module())), codec::to_hex(bytes));
  const Result<Program> program = Program::from_bytes(bytes);
  ASSERT_OK(program);
  EXPECT_TRUE(program->module() == varied_module());
  EXPECT_EQ(program->fold_root(), crypto::sha256(bytes));
  EXPECT_EQ(codec::CborReader(bytes).encoded(), bytes);
}

TEST(ElcFormat, KeepsEveryBitOfAFloat) {
  Module module = chunk(0, {kReturnNothing});
  module.profile = Profile::kScript;
  module.constants = {Number::real(-0.0), Number::real(1), Number{numbers::Kind::kFloat, -2}};
  EXPECT_TRUE(*decode_module(encode_module(module)) == module);
}

TEST(ElcFormat, KnowsOtherVersionsAndOtherFiles) {
  const std::string later = from_spaced_hex("83 63656c63 02 a0");
  EXPECT_TRUE(looks_like_elc(later));
  EXPECT_EQ(load_verdict(later), "the file is ELC version 2, and this engine reads version 1");
  EXPECT_EQ(load_verdict(""), "this is not an ELC file");
  EXPECT_EQ(load_verdict(" celc = 1"), "this is not an ELC file");
  EXPECT_FALSE(looks_like_elc(encode_source_map({}, {})));
}

TEST(ElcFormat, RefusesEveryOtherSpelling) {
  const std::string function = "85 00 f4 00 8100 84 182f000000";
  EXPECT_EQ(verdict_on("80", function), "valid");
  EXPECT_THAT(verdict_on("80", function + "00"), HasSubstr("more follows the end"));
  EXPECT_THAT(verdict_on("81 1805", function), HasSubstr("shortest form"));
  EXPECT_THAT(verdict_on("81 820005", function), HasSubstr("without its kind"));
  EXPECT_THAT(verdict_on("81 820305", function), HasSubstr("kind of a number is unknown"));
  EXPECT_THAT(verdict_on("81 6161", function), HasSubstr("expected a byte string"));
  EXPECT_THAT(verdict_on("81 fb3ff0000000000000", function), HasSubstr("floats"));
  EXPECT_THAT(verdict_on("80", "85 00 f4 190100 8100 80"), HasSubstr("too many registers"));
  EXPECT_THAT(verdict_on("80", "85 00 f4 00 81190400 80"), HasSubstr("capture is out of range"));
  EXPECT_THAT(verdict_on("80", "85 00 f4 00 8100 81 1833"), HasSubstr("operation is unknown"));
  EXPECT_THAT(verdict_on("80", "85 00 f4 00 8100 83 182f000000"), HasSubstr("inside an instr"));
  EXPECT_THAT(verdict_on("80", "85 00 f4 00 8100 82 1820 1a80000000"), HasSubstr("32 bits"));
  const std::string bytes = encode_module(varied_module());
  for (size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(decode_module(bytes.substr(0, size)));
}

TEST(ElcFormat, HasOneLimitOnSizeForFilesAndModules) {
  Module module = chunk(0, {kReturnNothing});
  module.constants = {std::string(kMaxFileBytes, 'x')};
  auto& text = std::get<std::string>(module.constants[0]);
  text.resize(2 * kMaxFileBytes - encode_module(module).size());
  EXPECT_TRUE(Program::from_module(module));
  EXPECT_EQ(load_verdict(encode_module(module)), "valid");
  text += 'x';
  EXPECT_FALSE(Program::from_module(module));
  EXPECT_EQ(load_verdict(encode_module(module)),
            "the ELC takes 4194305 bytes, and the limit is 4194304");
}

TEST(ElcFormat, ReadsAMutatedFileAsItselfOrNotAtAll) {
  const std::string original = encode_module(varied_module());
  numbers::Pcg32 random(1, 0);
  int verified = 0;
  for (int i = 0; i < 50000; ++i) {
    const std::string bytes = mutated(original, random);
    Result<Module> module = decode_module(bytes);
    if (!module) continue;
    ASSERT_EQ(encode_module(*module), bytes);
    const Result<Program> program = Program::from_module(*std::move(module));
    if (program) verified += !disassemble(*program).empty();
  }
  EXPECT_GT(verified, 500);
}

TEST(SourceMap, TravelsBesideItsModuleOnly) {
  const std::string elc = encode_module(varied_module());
  const std::string map = encode_source_map(varied_map(), crypto::sha256(elc));
  EXPECT_TRUE(Program::from_bytes(elc, map)->source_map() == varied_map());
  EXPECT_EQ(load_verdict(encode_module(chunk(0, {kReturnNothing})), map),
            "the source map belongs to another ELC file");
  EXPECT_EQ(load_verdict(elc, elc), "this is not a source map");
  numbers::Pcg32 random(2, 0);
  for (int i = 0; i < 5000; ++i) {
    const std::string bytes = mutated(map, random);
    const Result<Program> program = Program::from_bytes(elc, bytes);
    if (!program) continue;
    ASSERT_EQ(encode_source_map(program->source_map(), program->fold_root()), bytes);
  }
}

TEST(SourceMap, MustDescribeTheModule) {
  std::vector<SourceMap> maps(4, varied_map());
  maps[0].functions.pop_back();
  maps[1].functions[1].lines.pop_back();
  maps[2].functions[1].operand_names[0].instruction = 4;
  maps[3].functions[1].operand_names[0].operand = 3;
  for (const SourceMap& map : maps) EXPECT_FALSE(Program::from_module(varied_module(), map));
  EXPECT_TRUE(Program::from_module(varied_module(), {"lost.lua", {}}));
}

TEST(Disassembler, ListsAModule) {
  EXPECT_EQ(disassemble(*Program::from_module(varied_module(), varied_map())), R"(elc 1 fold

function f0: parameters 0 and ..., registers 8, captures _ENV
   0  new_cell r0 5
   1  closure r1 f1
   2  varargs r2 3
   3  for_prepare r2 @6
   4  set_in_upvalue u0 "a\"\n\xff" r5
   5  for_loop r2 @4
   6  new_table r2 1 0
   7  varargs r3 open
   8  set_list r2 open 1
   9  defer nil
  10  return r1 2 1

function f1 (add): parameters 1, registers 2, captures cell:r0 u0
   0  get_upcell r1 u0
   1  jump_if_equal r0 true @3
   2  add r1 r0 -0.5
   3  tail_call r0 1
)");
}

TEST(Disassembler, GivesALongStringOnce) {
  Module module = chunk(1, {{Op::kMove, {0, -1}}, kReturnNothing});
  const std::string text(65, 'x');
  module.constants = {text};
  EXPECT_THAT(disassemble(*Program::from_module(module)),
              EndsWith("move r0 k0\n   1  return r0 0 0\n\nk0 = \"" + text + "\"\n"));
}

}  // namespace
}  // namespace arbiter::echolua::elc
