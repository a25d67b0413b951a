#include <algorithm>
#include <random>

#include "engine/codec/text.h"
#include "engine/ivm/format/disassembler.h"
#include "tests/engine/ivm/vm/assembler.h"
#include "tests/engine/ivm/vm/recording_host.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

constexpr uint64_t kHostileGas = 30'000;

constexpr std::string_view kBusyProgram = R"(
    .main int Json -> (Numeric,Name,string); .state m Map(Name,int) 3
    ADD r20, r11, r0; SCALL ENCODE_INT; ADD r13, r10, r0
    PTR r10, Name m; PTR r11, Name k; ADDI r12, r0, 3; SCALL MAP_SET
    ADDI r11, r0, 0; ADDI r12, r0, 9; ADDI r13, r0, 3; SCALL ITER_BEGIN; SCALL ITER_NEXT
    ADD r21, r11, r0; STORE64 [r31-8], r12
    ADD r10, r20, r0; PTR r11, Name n; SCALL JSON_GET_NUMERIC
    PTR r11, Numeric 2.5; SCALL NUMERIC_MUL; ADD r11, r21, r0; PTR r12, Blob done)";

/// Whatever the program does, it ends within its gas, alike on both paths.
void check_contained(const Program& program, Invocation invocation) {
  invocation.gas_limit = kHostileGas;
  RecordingHost host;
  const Outcome outcome = run(program, invocation, host);
  ASSERT_LE(outcome.gas_used, kHostileGas);
  // MEAN has the most cycles for its gas. ZK mode counts its padding too.
  if (!program.container().header.zk) {
    ASSERT_LE(outcome.cycles, outcome.gas_used * 3 / 2 + 1);
  }
  if (outcome.trap) {
    ASSERT_LE(outcome.trap->message.size(), kMaxTrapMessageBytes);
    ASSERT_FALSE(codec::find_invalid_utf8(outcome.trap->message));
  }
  invocation.single_step = true;
  ASSERT_EQ(transcript_of(program, invocation), transcript_of(outcome, host));
}

void mutate(std::string& bytes, std::mt19937_64& random) {
  for (uint64_t edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    // Half fall near the end, where the code is.
    const size_t reach = random() % 2 == 0 ? std::min<size_t>(bytes.size(), 160) : bytes.size();
    const size_t at = bytes.size() - 1 - random() % reach;
    const uint64_t kind = random() % 16;
    if (kind == 0) bytes.resize(at);
    if (kind == 1) bytes.erase(at, 4);
    if (kind == 2) bytes.insert(at, bytes.substr(random() % bytes.size(), 4));
    if (kind == 3) bytes[at] = '\xff';
    if (kind >= 4) bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
  }
}

/// Gives how many of the mutants loaded.
int check_mutants(const std::string& original, const Invocation& invocation, int count) {
  std::mt19937_64 random(original.size());
  int loaded = 0;
  for (int i = 0; i < count && !::testing::Test::HasFailure(); ++i) {
    std::string file = original;
    mutate(file, random);
    SCOPED_TRACE(i);
    const auto program = Program::load(file);
    if (!program) continue;
    ++loaded;
    EXPECT_FALSE(codec::find_invalid_utf8(disassemble((*program)->container())));
    check_contained(**program, invocation);
  }
  return loaded;
}

TEST(IvmHostile, MutantsOfAProgramWithATableAreRefusedOrContained) {
  const TestProgram test = assemble(std::string(kBusyProgram) + R"(; .arguments [7, {"n": 3}])");
  ASSERT_EQ(transcript_of(**Program::load(test.file()), test.invocation)[0],
            R"(["7.5","k","done"])");
  const int loaded = check_mutants(test.file(), test.invocation, 6000);
  EXPECT_GT(loaded, 3000);
  EXPECT_LT(loaded, 5900);
}

TEST(IvmHostile, MutantsOfUpstreamsProgramsAreRefusedOrContained) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  int loaded = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(testing::shared_path("vectors/iroha"))) {
    if (entry.path().extension() != ".to") continue;
    SCOPED_TRACE(entry.path());
    loaded += check_mutants(testing::read_file(entry.path()), {.arguments = {5, 3, 2}}, 60);
  }
  EXPECT_GT(loaded, 2000);
}

// A literal's hash would hide these from the test above.
TEST(IvmHostile, MutantsOfTheTableItselfAreRefusedOrContained) {
  TestProgram test = assemble(std::string(kBusyProgram) + R"(; .arguments [7, {"n": 3}])");
  const Container whole = *load_container(*write_container(test.assembly));
  const std::string table(whole.value_of(whole.literals.back()).payload);
  test.assembly.interface.reset();
  test.assembly.literals.emplace_back();
  std::mt19937_64 random(2);
  int refused = 0;
  for (int i = 0; i < 4000 && !HasFailure(); ++i) {
    mutate(test.assembly.literals.back().payload = table, random);
    const auto file = write_container(test.assembly);
    if (file) check_contained(**Program::load(*file), test.invocation);
    refused += !file;
  }
  EXPECT_GT(refused, 2000);
  EXPECT_LT(refused, 3990);
}

TEST(IvmHostile, EverySyscallSurvivesAnyArguments) {
  const std::vector<std::string> arguments = {"SET r{}, 0",
                                              "SET r{}, 3",
                                              "SET r{}, -1",
                                              "SET r{}, 0x100000",
                                              "SET r{}, 0x100000000",
                                              "PTR r{}, Name m",
                                              "PTR r{}, Name m/1",
                                              "PTR r{}, Blob 0xff00",
                                              "PTR r{}, NoritoBytes ",
                                              "PTR r{}, Numeric 1.5",
                                              "PTR r{}, Numeric -2",
                                              R"(PTR r{}, Json {{"m":"é"}})",
                                              "PTR r{}, DomainId d",
                                              "PTR r{}, AssetId rose#land"};
  std::mt19937_64 random(3);
  for (size_t i = 0; i < 30 * kSyscallsByNumber.size() && !HasFailure(); ++i) {
    const size_t number = i % kSyscallsByNumber.size();
    if (kSyscallsByNumber[number].provider != Provider::kVm) continue;
    std::string source = random() % 2 == 0 ? ".main -> Json; .state m Map(int,int) 1\n" : "";
    for (int to = 10; to < 14; ++to) {
      source += fmt::format(fmt::runtime(arguments[random() % arguments.size()]), to) + "\n";
    }
    source += fmt::format("SCALL {0}; SCALL {0}", number);
    SCOPED_TRACE(source);
    check_contained(**Program::load(assemble(source).file()), {});
  }
}

TEST(IvmHostile, NoOpcodeButHaltIsFree) {
  for (const OpcodeInfo& info : kOpcodes) {
    Assembly assembly = {.header = {.vector = true}, .code = {encode(info.opcode, 2, 0, 1)}};
    RecordingHost host;
    const Outcome outcome = run(**Program::load(*write_container(assembly)), {}, host);
    EXPECT_EQ(outcome.trap && outcome.trap->code == TrapCode::kOutOfGas,
              info.opcode != Opcode::kHalt)
        << info.name;
  }
}

}  // namespace
}  // namespace arbiter::ivm
