#include <algorithm>
#include <deque>
#include <fstream>
#include <set>

#include <malloc.h>

#include "bench/benchmarks.h"
#include "bench/cpu_time.h"
#include "bench/gas_contracts.h"
#include "bench/harness/trials.h"
#include "engine/contracts/opening_state.h"
#include "engine/contracts/runtime.h"
#include "engine/state/memory_state.h"

/// jemalloc's, which a build with sanitizers lacks.
extern "C" [[gnu::weak]] int mallctl(const char*, void*, size_t*, void*, size_t);

namespace arbiter::bench {
namespace {

constexpr int kGasTrials = 5;
constexpr uint64_t kGasInTrial = 4'000'000;
/// A case whose peak is below this keeps nothing that can be told from the allocator's noise.
constexpr double kLeastKeptBytes = 256 << 10;
constexpr Target kNearTheMedian{Target::Kind::kRatioAtMost, 3};
constexpr std::string_view kGasCaller = "alice";
constexpr std::string_view kGasContractName = "main";

/// A ledger that has one contract.
class GasLedger {
 public:
  Status open(const GasContract& contract) {
    state::Overlay opening(stored_);
    ARBITER_TRY(contracts::write_opening_state(contract.genesis, environment_.accounts, opening));
    const contracts::Report deployed =
        carry_out({.kind = contracts::Operation::Kind::kDeploy, .code = contract.code}, opening);
    if (!deployed.error.empty()) return invalid("{}: {}", deployed.error, deployed.message);
    stored_.apply(opening.take_diff());
    return {};
  }

  /// Keeps nothing.
  contracts::Report attempt(contracts::Operation operation) const {
    state::Overlay round(stored_);
    return carry_out(std::move(operation), round);
  }

 private:
  contracts::Report carry_out(contracts::Operation operation, state::Overlay& round) const {
    contracts::Runtime runtime(environment_, round, 0);
    operation.contract = kGasContractName;
    contracts::Report report = runtime.carry_out(std::move(operation), kGasCaller, 0);
    runtime.end();
    return report;
  }

  /// One call on its largest input can take more than a network's default limit.
  contracts::Environment environment_{{contracts::kMaxGasLimit, contracts::kMaxGasLimit}, {}};
  state::MemoryState stored_;
};

Result<double> status_bytes(std::string_view field) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == field && status >> kilobytes) return 1024 * kilobytes;
  }
  return invalid("/proc/self/status has no {}", field);
}

/// A call that reused them would not raise the resident set.
void release_free_pages() {
  ::malloc_trim(0);
  if (mallctl == nullptr) return;
  mallctl("thread.tcache.flush", nullptr, nullptr, nullptr, 0);
  mallctl("arena.4096.purge", nullptr, nullptr, nullptr, 0);  // The number means all arenas.
}

class GasCase {
 public:
  GasCase(const GasLedger& ledger, const GasContract& contract)
      : makes_calls(contract.makes_calls), ledger_(ledger) {}

  /// Doubles `n` until the call uses enough gas, or meets a limit on something else.
  Status prepare(const ivm::Entrypoint& entry, codec::Map arguments) {
    name = operation_.entrypoint = entry.name;
    if (entry.parameters.empty()) operation_.kind = contracts::Operation::Kind::kExecute;
    for (int64_t n = 1; gas_ < kGasInTrial; n *= 2) {
      arguments.set("n", n);
      operation_.trigger_arguments = {{"n", n}};
      operation_.arguments.clear();
      for (const ivm::Field& parameter : entry.parameters) {
        const codec::Value* argument = arguments.find(parameter.name);
        if (argument == nullptr)
          return invalid("{}: no argument is named {}", name, parameter.name);
        operation_.arguments.push_back(*argument);
      }
      const contracts::Report report = ledger_.attempt(operation_);
      if (report.gas_used <= gas_ && report.error.empty()) return invalid("{} ignores n", name);
      gas_ = report.gas_used;
      const bool is_full = report.error == "E_LIMIT" || report.error == "E_OUT_OF_MEMORY";
      if (report.error == "E_MAX_CYCLES" || (is_full && n > 1)) break;
      if (!report.error.empty()) return invalid("{}: {}: {}", name, report.error, report.message);
    }
    return {};
  }

  /// How far the resident set rises.
  Result<double> peak_bytes() const {
    contracts::Operation operation = operation_;
    release_free_pages();
    if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) {
      return invalid("the peak in /proc/self/status cannot be reset");
    }
    ARBITER_ASSIGN(const double before, status_bytes("VmRSS:"));
    ledger_.attempt(std::move(operation));
    ARBITER_ASSIGN(const double peak, status_bytes("VmHWM:"));
    return peak - before;
  }

  double gas() const { return static_cast<double>(gas_); }

  std::string name;
  const bool makes_calls;
  Trials trials{[this] { return time(); }};

 private:
  Result<Timing> time() const {
    contracts::Operation operation = operation_;
    const double start = cpu_seconds();
    const uint64_t used = ledger_.attempt(std::move(operation)).gas_used;
    if (used != gas_) return invalid("{} used {} gas, and then {}", name, gas_, used);
    return Timing{.seconds = cpu_seconds() - start};
  }

  const GasLedger& ledger_;
  contracts::Operation operation_;
  uint64_t gas_ = 0;
};

/// Of the syscalls and of the opcodes from the vectors on, fails for one that no contract has.
Status check_coverage(const std::vector<GasContract>& all) {
  // These end a run, as a private input does on the ledger, which has none.
  std::set<std::string_view> seen = {"", "EXIT", "ABORT", "TRAP", "GET_PRIVATE_INPUT"};
  for (const GasContract& contract : all) {
    ARBITER_ASSIGN(const ivm::Container container, ivm::load_container(contract.code));
    for (const uint32_t word : container.code) {
      const ivm::Instruction at = ivm::decode(word);
      const bool is_call = at.opcode == ivm::Opcode::kScall;
      seen.insert(is_call ? ivm::kSyscallsByNumber[at.c].name : info_of(at.opcode).name);
    }
  }
  std::string missing;
  for (const ivm::SyscallInfo& call : ivm::kSyscallsByNumber) {
    if (call.provider == ivm::Provider::kNobody || seen.contains(call.name)) continue;
    missing.append(" ").append(call.name);
  }
  for (const ivm::OpcodeInfo& row : ivm::kOpcodes) {
    if (row.opcode < ivm::Opcode::kVadd32 || row.needs == ivm::Needs::kUnsupported) continue;
    if (!seen.contains(row.name)) missing.append(" ").append(row.name);
  }
  if (missing.empty()) return {};
  return invalid("bench/gas has no case for{}", missing);
}

/// Sets each figure beside the median of `calls`, from the highest down.
void add_figures(std::vector<Figure> figures, std::vector<double> calls, Report& report) {
  std::ranges::sort(calls);
  std::ranges::sort(figures, std::greater(), [](const Figure& each) { return each.value.median; });
  for (Figure& figure : figures) {
    figure.peer = calls.at(calls.size() / 2);
    figure.target = kNearTheMedian;
    report.figures.push_back(std::move(figure));
  }
}

Result<Report> report_on(std::deque<GasCase>& cases) {
  std::vector<Trials*> sides;
  sides.reserve(cases.size());
  for (GasCase& each : cases) sides.push_back(&each.trials);
  ARBITER_TRY(Trials::interleave(sides, kGasTrials));

  std::vector<Figure> times;
  std::vector<Figure> sizes;
  std::vector<double> times_of_calls;
  std::vector<double> sizes_of_calls;
  for (const GasCase& each : cases) {
    times.push_back({each.name, "ns", each.trials.seconds() * (1e9 / each.gas())});
    if (each.makes_calls) times_of_calls.push_back(times.back().value.median);
    ARBITER_ASSIGN(const double peak, each.peak_bytes());
    if (peak < kLeastKeptBytes) continue;
    sizes.push_back({each.name + ", memory", "B", peak / each.gas()});
    if (each.makes_calls) sizes_of_calls.push_back(sizes.back().value.median);
  }
  Report report{"for a gas", "median"};
  add_figures(std::move(times), std::move(times_of_calls), report);
  add_figures(std::move(sizes), std::move(sizes_of_calls), report);
  return report;
}

}  // namespace

Result<Report> measure_gas() {
  ARBITER_ASSIGN(std::vector<GasContract> all, compile_gas_contracts());
  ARBITER_ASSIGN(const std::vector<GasContract> assembled, assemble_gas_contracts());
  all.insert(all.end(), assembled.begin(), assembled.end());
  ARBITER_TRY(check_coverage(all));

  const codec::Map common = common_gas_arguments();
  std::deque<GasLedger> ledgers;
  std::deque<GasCase> cases;
  for (const GasContract& contract : all) {
    ARBITER_TRY(ledgers.emplace_back().open(contract));
    codec::Map arguments = common;
    for (const auto& [name, value] : *contract.arguments.map()) arguments.set(name, value);
    ARBITER_ASSIGN(const ivm::Container container, ivm::load_container(contract.code));
    for (const ivm::Entrypoint& entry : container.interface->entrypoints) {
      if (entry.kind != ivm::Entrypoint::Kind::kPublic) continue;
      ARBITER_TRY(cases.emplace_back(ledgers.back(), contract).prepare(entry, arguments));
    }
  }
  return report_on(cases);
}

}  // namespace arbiter::bench
