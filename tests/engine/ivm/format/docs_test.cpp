// Holds the tables of docs/ivm.md to those in the code.

#include "engine/ivm/format/syscalls.h"
#include "engine/ivm/format/trap.h"
#include "engine/ivm/vm/prices.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

/// The first cell of the first row, after `heading`, that holds `text`.
std::string row_with(std::string_view heading, const std::string& text) {
  static const std::string kPage = testing::read_file(testing::project_path("docs/ivm.md"));
  const size_t found = kPage.find(text, kPage.find("\n|", kPage.find(heading)));
  if (found == std::string::npos) return "no row";
  const size_t cell = kPage.rfind("\n| ", found) + 3;
  return kPage.substr(cell, kPage.find(" |", cell) - cell);
}

TEST(IvmDocs, GiveEachOpcodesGas) {
  for (const OpcodeInfo& info : kOpcodes) {
    std::string row = row_with("## Instructions", fmt::format("`{}`", info.name));
    std::erase(row, ',');
    std::string gas = std::to_string(info.gas);
    if (const uint64_t ours = surcharge_of(info.opcode)) gas += fmt::format(" and our {}", ours);
    EXPECT_EQ(row, info.needs == Needs::kUnsupported ? "Unsupported" : gas) << info.name;
    if (info.needs != Needs::kUnsupported) continue;
    EXPECT_EQ(row_with("## Instructions", fmt::format("`{}`, because ", info.name)), row);
  }
}

TEST(IvmDocs, SayWhoProvidesEachSyscall) {
  size_t upstream_calls = 0;
  for (size_t number = 0; number < kSyscallsByNumber.size(); ++number) {
    const SyscallInfo& info = kSyscallsByNumber[number];
    if (info.name.empty()) continue;
    const char* mark = is_extension(static_cast<Syscall>(number)) ? "†" : "";
    const std::string row = row_with("## Syscalls", fmt::format("`{}`{} ", info.name, mark));
    EXPECT_NE(row, "no row") << info.name;
    // With its reason after the colon.
    EXPECT_EQ(row.starts_with("Unsupported: "), info.provider == Provider::kNobody) << info.name;
    EXPECT_EQ(row.starts_with("The ledger"), info.provider == Provider::kHost) << info.name;
    if (!is_extension(static_cast<Syscall>(number))) ++upstream_calls;
  }
  EXPECT_EQ(upstream_calls, 122U);
}

TEST(IvmDocs, NameEachTrap) {
  for (const std::string_view name : kTrapNames) {
    EXPECT_NE(row_with("## Traps", fmt::format("`{}`", name)).find(name), name.npos) << name;
  }
}

}  // namespace
}  // namespace arbiter::ivm
