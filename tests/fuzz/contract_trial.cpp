#include "tests/fuzz/contract_trial.h"

#include "engine/codec/json.h"
#include "engine/contracts/trial.h"
#include "tests/engine/ivm/vm/recording_host.h"
#include "tests/fuzz/seeds.h"
#include "tests/fuzz/typed_samples.h"

namespace arbiter::fuzz {
namespace {

constexpr uint64_t kGas = 100'000;
constexpr uint64_t kGasInSingleSteps = 10'000;
constexpr uint64_t kGasForDearCalls = 3'500'000;
constexpr uint64_t kFewCycles = 20;
constexpr size_t kMostEntrypoints = 2;

/// True when its gas ran out within a few instructions, so on a dear call and not in a loop.
bool compare_with_single_steps(const ivm::Program& program, ivm::Invocation call) {
  ivm::RecordingHost host;
  const ivm::Outcome outcome = run(program, call, host);
  call.single_step = true;
  ARBITER_INVARIANT(transcript_of(program, call) == transcript_of(outcome, host));
  return outcome.gas_used == call.gas_limit && outcome.cycles < kFewCycles;
}

void try_entrypoint(std::string_view file, const ivm::Program& program, const std::string& name,
                    const codec::List& arguments) {
  const bool is_dear =
      compare_with_single_steps(program, {name, arguments, kGasInSingleSteps, {1, 2}});
  const uint64_t gas = is_dear ? kGasForDearCalls : kGas;
  const auto report =
      contracts::run_trial(file, {.entrypoint = name, .arguments = arguments, .gas = gas});
  ARBITER_INVARIANT(report && report->gas_used <= gas);
  // It goes into an entry, and from there to people as JSON.
  ARBITER_INVARIANT(*contracts::Report::decode(report->encode()) == *report);
  ARBITER_INVARIANT(*codec::parse_json(codec::to_json(report->to_map())) == report->to_map());
}

}  // namespace

Inputs kotodama_sources() {
  Inputs sources = joined({files_in({"examples", "bench"}, ".ko"), blocks_in_docs("kotodama")});
  // A case is a title, the source, and then checks that each start with a sign and a space.
  for (const std::string& file : files_in({"tests/engine/kotodama/cases"}, ".txt")) {
    for (std::string& text : pieces_of({"\n" + file}, "\n== ", "\n== ")) {
      for (const char* check : {"\n> ", "\n! ", "\n@ ", "\n: "})
        text = text.substr(0, text.find(check));
      sources.push_back("// " + text);
    }
  }
  const Inputs scenarios = files_in({"tests/engine/contracts/scenarios"}, ".txt");
  for (const std::string& text : pieces_of(scenarios, "\n  seiyaku", "\n  }\n"))
    sources.push_back("seiyaku" + text + "\n}");
  // Few entrypoints of a contract are run, so each of the benchmarks' gets a contract of its own.
  for (const std::string& text :
       pieces_of(files_in({"bench/gas"}, ".ko"), "  kotoage fn", "\n  }\n"))
    sources.push_back("fn" + text + "\n}");
  return sources;
}

void try_contract(std::string_view file) {
  const auto program = *ivm::Program::load(file);
  const ivm::Interface* interface = program->interface();
  if (interface == nullptr) return try_entrypoint(file, *program, "", {});
  const size_t count = interface->entrypoints.size();
  for (size_t i = 0; i < std::min(count, kMostEntrypoints); ++i) {
    const ivm::Entrypoint& entry = interface->entrypoints[(file.size() / 4 + i) % count];
    codec::List arguments;
    for (const ivm::Field& parameter : entry.parameters)
      arguments.push_back(sample_of_type(parameter.type));
    try_entrypoint(file, *program, entry.name, arguments);
  }
}

}  // namespace arbiter::fuzz
