#include "tests/fuzz/lua_trial.h"

#include <fmt/format.h>

#include "engine/codec/json.h"
#include "engine/echolua/fold.h"
#include "engine/echolua/script.h"
#include "tests/fuzz/seeds.h"
#include "tests/support/test_data.h"

namespace arbiter::fuzz {
namespace {

using echolua::Profile;
using echolua::elc::Program;
using echolua::vm::Failure;

constexpr uint64_t kFuel = 10'000;
/// A collection at every chance is too slow for longer runs.
constexpr uint64_t kMostFuelToCollectAlways = 1'000;
constexpr size_t kMemoryBytes = size_t{4} << 20;
constexpr int kMostHostCalls = 16;

/// All that a run let its host see.
struct Seen {
  Inputs texts;
  uint64_t fuel = 0;
  bool lacked_memory = false;
  bool gave_table = false;

  void take(const Failure& failure) {
    texts.push_back(render(failure));
    lacked_memory = lacked_memory || failure.cause == Failure::Cause::kMemory;
  }
  void must_equal(const Seen& other) const {
    if (lacked_memory || other.lacked_memory) return;
    const bool are_equal = texts == other.texts && fuel == other.fuel;
    if (!are_equal) {
      for (const Seen* run : {this, &other})
        fmt::print(stderr, "With {} fuel:\n{}\n", run->fuel, fmt::join(run->texts, "\n"));
    }
    ARBITER_INVARIANT(are_equal);
  }
};

Seen run_chunk(const Program& program, uint64_t hash_seed, bool collects_always) {
  Seen seen;
  const auto print = [&](std::string_view line) { return seen.texts.emplace_back(line), true; };
  echolua::Script script(program,
                         {kFuel, kMemoryBytes, hash_seed, {"7", "b"}, print, collects_always});
  echolua::Script::Event event = script.start();
  for (int i = 0; i < kMostHostCalls && std::holds_alternative<echolua::HostCall>(event); ++i) {
    const codec::Value echo = std::get<echolua::HostCall>(event).argument;
    event = i % 3 == 2 ? script.reply(invalid("the host says no")) : script.reply(echo);
  }
  if (const auto* failure = std::get_if<Failure>(&event)) seen.take(*failure);
  if (const auto* end = std::get_if<echolua::ScriptEnd>(&event)) {
    seen.texts = joined({seen.texts, end->results});
    seen.gave_table = !end->results.empty() && end->results[0] == "table";
  }
  seen.fuel = script.fuel_used();
  ARBITER_INVARIANT(seen.fuel <= kFuel);
  return seen;
}

/// With `reopens`, each step starts anew from the JSON that the last one left.
Seen run_steps(const Program& program, bool reopens) {
  const echolua::FoldLimits limits{.fuel_per_entry = kFuel, .max_state_bytes = 4096};
  const echolua::FoldHost host{.hash_seed = reopens, .max_memory_bytes = kMemoryBytes};
  Seen seen;
  auto fold = echolua::Fold::open(program, limits, host);
  for (uint64_t i = 0; fold && i < 3 && !seen.lacked_memory; ++i) {
    const codec::Map event = {
        {"n", i}, {"ratee", "bob"}, {"rating", 1}, {"list", codec::List{1, "a"}}};
    const uint64_t fuel_before = fold->fuel_used();
    const std::string encoded = std::to_string(i);
    if (const auto failure =
            fold->step({i, i, 1000, "alice", "rate", event, true, "R", "", encoded}))
      seen.take(*failure);
    seen.fuel += fold->fuel_used() - fuel_before;
    if (seen.lacked_memory) break;
    const auto json = fold->state_json();
    if (!json) return seen.take(json.error()), seen;
    ARBITER_INVARIANT(json->size() == fold->state_bytes() && codec::parse_json(*json));
    seen.texts.push_back(*json);
    if (reopens) fold = echolua::Fold::open(program, limits, host, *json);
  }
  if (!fold) seen.take(fold.error());
  return seen;
}

}  // namespace

Inputs lua_sources() {
  const Inputs programs = files_in({"tests/engine/echolua/programs"}, ".lua");
  Inputs cases = pieces_of(files_in({"tests/engine/echolua/compiler"}, ".txt"), "\n====", "\n----");
  for (std::string& text : cases) text.insert(0, "--");
  Inputs lines =
      joined({pieces_of(programs, "\nassert", "\n"), pieces_of(programs, "\nfails", "\n")});
  for (std::string& arguments : lines) {
    arguments.insert(0, arguments.starts_with("(\"")
                            ? "local function f(_, ...) print(pcall(...)) end f"
                            : "print");
  }
  Inputs paragraphs = joined({programs, pieces_of(programs, "\n\n", "\n\n")});
  // So that a run goes on after a check that a mutation has made false.
  for (std::string& text : paragraphs)
    text.insert(0, "local assert, fails = print, function(_, ...) pcall(...) end\n");

  Inputs sources = joined(
      {files_in({"examples", "bench/lua"}, ".lua"), blocks_in_docs("lua"), cases, lines, paragraphs,
       pieces_of(files_in({"tests/engine/echolua", "tests/engine/folds"}, ".cpp"), "R\"(", ")\"")});
  sources.push_back(
      testing::read_file(testing::project_path("tests/engine/echolua/random_edits.lua")));
  for (size_t i = 0; i < sources.size(); ++i) {
    if (i % 3 == 0 || !compile_lua(sources[i]).program) sources[i].insert(0, ";");
  }
  return sources;
}

echolua::compiler::Compilation compile_lua(std::string_view source) {
  const Profile profile = source.starts_with(';') ? Profile::kScript : Profile::kFold;
  return echolua::compiler::compile(source, "input", profile);
}

void try_lua_program(const Program& program) {
  const Seen seen = run_chunk(program, 0, false);
  const bool is_fold = program.module().profile == Profile::kFold;
  if (seen.fuel <= kMostFuelToCollectAlways) {
    const Seen again = run_chunk(program, 1, true);
    if (is_fold) seen.must_equal(again);
  }
  if (is_fold && seen.gave_table) run_steps(program, false).must_equal(run_steps(program, true));
}

}  // namespace arbiter::fuzz
