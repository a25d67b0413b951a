#include "engine/ivm/format/container.h"

#include <map>
#include <set>
#include <sstream>

#include <gmock/gmock.h>

#include "engine/ivm/format/disassembler.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

using ::testing::ElementsAre;

Assembly sample_assembly() {
  const Type amount = {.kind = Type::Kind::kNumeric, .name = "Amount"};
  const Type owner = {Type::Kind::kPointer, TlvType::kAccountId};
  const Type balances = {.kind = Type::Kind::kMap, .members = {{"", owner}, {"", amount}}};
  const Entrypoint pay = {.name = "pay",
                          .word = 1,
                          .parameters = {{"to", owner}},
                          .result = amount,
                          .permission = "Admin"};
  const Trigger wake = {.name = "wake",
                        .entrypoint = "pay",
                        .filter = Trigger::Filter::kSchedule,
                        .start_ms = 5,
                        .period_ms = 10,
                        .repeats = 2,
                        .authority = AccountId(),
                        .metadata = {{"tag", "alpha"}}};
  return {
      .header = {.zk = true, .vector_length = 8, .max_cycles = 2000},
      .literals = {to_tlv(Name{"rose"}), {TlvType::kBlob, "hi"}},
      .interface = Interface{"Bank", {pay}, {wake}, {{"balances", balances, 100}}},
      .code = {encode(Opcode::kHalt), encode_immediate(Opcode::kStore64, 31, 1, -8),
               encode_immediate(Opcode::kBlt, 10, 11, -1), encode_syscall(Syscall::kMapGet),
               encode_syscall(Syscall::kVerifyProof), encode(Opcode::kDilithiumverify, 1, 2, 3)}};
}

std::string refusal_of(const std::string& file) {
  const auto container = load_container(file);
  return container ? "loaded" : container.error().message;
}

std::string upstream_file(const std::string& path) {
  return testing::read_file(testing::shared_path("vectors/iroha/" + path));
}

TEST(IvmContainer, LoadsWhatWasWritten) {
  const Assembly assembly = sample_assembly();
  const Container container = *load_container(*write_container(assembly));
  EXPECT_EQ(container.header, assembly.header);
  EXPECT_EQ(container.code, assembly.code);
  EXPECT_EQ(container.interface, assembly.interface);
  ASSERT_EQ(container.literals.size(), 3U);
  EXPECT_EQ(container.literals[1].address, literal_addresses(assembly)[1]);
  EXPECT_EQ(container.value_of(container.literals[1]).payload, "hi");
  EXPECT_THAT(unsupported_in(container),
              ElementsAre("opcode DILITHIUMVERIFY", "syscall VERIFY_PROOF"));
  EXPECT_THAT(extensions_in(container), ElementsAre("MAP_GET"));
}

TEST(IvmContainer, NamesWhatIsWrongWithAFile) {
  const std::string file = *write_container(sample_assembly());
  const auto with_byte = [&file](size_t at, char byte) {
    return refusal_of(std::string(file).replace(at, 1, 1, byte));
  };
  EXPECT_EQ(with_byte(0, 'X'), "not an IVM program: it does not start with `IVM`");
  EXPECT_EQ(with_byte(4, 2), "bytecode version 2.0 is not 1.0");
  EXPECT_EQ(with_byte(5, 7), "bytecode version 1.7 is not 1.0");
  EXPECT_EQ(with_byte(6, 8), "unknown mode 0x08");
  EXPECT_EQ(with_byte(16, 2), "ABI version 2 is not 1");
  EXPECT_EQ(with_byte(kHeaderBytes + 7, 1), "the literal block is cut short");
  EXPECT_THAT(with_byte(file.size() - 1, 0x62), ::testing::StartsWith("invalid opcode 0x62 at "));
  EXPECT_EQ(refusal_of(file.substr(0, 16)), "the header is cut short");
  EXPECT_EQ(refusal_of(file + "x"), "the code ends within an instruction");

  const std::string largest = file.substr(0, kHeaderBytes) + std::string(kMaxImageBytes, 1);
  EXPECT_EQ(refusal_of(largest), "loaded");
  EXPECT_EQ(refusal_of(largest + "\1\1\1\1"),
            "the code and literals take 1048580 bytes, and at most 1048576 fit");
}

TEST(IvmContainer, RefusesATableThatContradictsItself) {
  const auto refusal_after = [](void (*change)(Interface&)) {
    Assembly assembly = sample_assembly();
    change(*assembly.interface);
    return write_container(assembly).error().message;
  };
  EXPECT_EQ(refusal_after([](Interface& table) { table.state.push_back(table.state[0]); }),
            "the interface table: `balances` is there twice");
  EXPECT_EQ(refusal_after([](Interface& table) { table.entrypoints[0].word = 6; }),
            "entrypoint `pay` is outside the code");
  EXPECT_EQ(refusal_after([](Interface& table) { table.triggers[0].entrypoint = "other"; }),
            "the interface table: trigger `wake` calls no entrypoint");
  EXPECT_EQ(refusal_after([](Interface& table) { table.state[0].type.members.pop_back(); }),
            "the interface table: a type has the wrong number of members");
}

TEST(IvmContainer, RefusesCodeThatWasCutShortOrAddedTo) {
  const std::string file = *write_container(sample_assembly());
  for (const std::string& other :
       {file.substr(0, file.size() - 4), file + file.substr(file.size() - 4)})
    EXPECT_THAT(load_container(other).error().message, ::testing::HasSubstr("was compiled with"));
}

TEST(IvmContainer, CodeHashCoversTheLiteralsAndTheTable) {
  Assembly assembly = sample_assembly();
  std::set<IrohaHash> hashes = {code_hash(*write_container(assembly))};
  assembly.literals[1].payload = "ho";
  hashes.insert(code_hash(*write_container(assembly)));
  assembly.interface->entrypoints[0].permission = "Other";
  hashes.insert(code_hash(*write_container(assembly)));
  EXPECT_EQ(hashes.size(), 3U);
}

TEST(IvmContainer, HasUpstreamsGasScheduleAndAbi) {
  EXPECT_EQ(gas_schedule_hash().hex(),
            "dadfa7f0d9da4288472fc907cf9634cdc4e2f22f1720b3b00cfd19b0d0ca463b");
  EXPECT_EQ(abi_hash().hex(), "7ccc2519b61f58843fd93bdf9e4a8e92475eb1bdb88002cfb60425da0b6ca68f");
}

TEST(IvmDisassembler, ShowsTheHeaderLiteralsAndEntrypoints) {
  const Container container = *load_container(*write_container(sample_assembly()));
  const uint32_t at = container.code_address;
  EXPECT_EQ(disassemble(container),
            fmt::format(R"(; IVM 1.0, ABI 1, max_cycles 2000, vector_length 8, zk
; code_hash {0}
    0x28  Name rose
    0x83  Blob "hi"
    0xac  Blob (the interface table)

{1:#8x}  HALT

pay(to: AccountId) -> Amount permission(Admin):
{2:#8x}  STORE64 [r31-8], r1
{3:#8x}  BLT r10, r11, {2:#x}
{4:#8x}  SCALL MAP_GET
{5:#8x}  SCALL VERIFY_PROOF
{6:#8x}  DILITHIUMVERIFY r1, r2, r3
)",
                        container.code_hash.hex(), at, at + 4, at + 8, at + 12, at + 16, at + 20));
  EXPECT_EQ(disassemble(0x62000000, 0), "(invalid 0x62000000)");
}

TEST(IvmUpstream, ClassesT1ToT3LoadWithSoundLiteralsAndT4IsRefused) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  std::istringstream classes(upstream_file("classes.tsv"));
  std::map<std::string, int> counts;
  for (std::string path, kind; std::getline(classes, path, '\t') && std::getline(classes, kind);) {
    if (!kind.starts_with('T')) continue;
    SCOPED_TRACE(path);
    ++counts[kind.substr(0, 2)];
    const std::string file = upstream_file(path);
    if (kind.starts_with("T4")) {
      EXPECT_EQ(refusal_of(file), "bytecode version 1.7 is not 1.0");
      continue;
    }
    const auto container = load_container(file);
    ASSERT_OK(container);
    Assembly again = {.header = container->header, .code = container->code};
    for (const Literal& literal : container->literals) {
      const TlvView value = container->value_of(literal);
      again.literals.push_back({value.type, std::string(value.payload)});
      const auto current = in_current_layout(value);
      ASSERT_OK(current);
      EXPECT_TRUE(*current == again.literals.back() || !kind.starts_with("T1"));
    }
    EXPECT_EQ(*write_container(again), file);
  }
  EXPECT_EQ(counts, (std::map<std::string, int>{{"T1", 41}, {"T2", 15}, {"T3", 8}, {"T4", 1}}));
}

TEST(IvmUpstream, TheDemoManifestsHaveOurCodeHash) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  for (const std::string name : {"authority_probe", "irohaswap", "ivm_smoke", "prediction_market",
                                 "prediction_market.deploy"}) {
    const codec::Value manifest = testing::json(upstream_file("demo/" + name + ".manifest.json"));
    const std::string file = upstream_file("demo/" + name.substr(0, name.find('.')) + ".to");
    EXPECT_STRCASEEQ(manifest.map()->find("code_hash")->text()->substr(5, 64).c_str(),
                     load_container(file)->code_hash.hex().c_str());
  }
}

}  // namespace
}  // namespace arbiter::ivm
