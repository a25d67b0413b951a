#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/commands/script_host.h"
#include "cli/documents/lua_file.h"
#include "cli/output/console.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/fold_requests.h"
#include "host/files.h"
#include "host/random.h"

namespace arbiter::cli {
namespace {

using echolua::Profile;
using echolua::elc::Program;
using echolua::vm::Failure;

/// A few seconds' worth.
constexpr uint64_t kDefaultFoldFuel = 4'000'000'000;
constexpr uint64_t kDefaultMemoryMib = 2048;
constexpr uint64_t kMaxMemoryMib = uint64_t{1} << 20;

struct LuaOptions {
  std::string file;
  std::optional<std::string> profile;
  std::string output;
  std::vector<std::string> arguments;
  std::optional<uint64_t> fuel;
  std::optional<uint64_t> memory_mib;
  SigningOptions signing;
};

Result<Program> read_program(const LuaOptions& options) {
  if (!options.profile) return read_any_lua_program(options.file, std::nullopt);
  if (options.profile != "fold" && options.profile != "script") {
    return invalid("--profile is fold or script, not {}", diagnostics::quote(*options.profile));
  }
  return read_lua_program(options.file,
                          options.profile == "fold" ? Profile::kFold : Profile::kScript);
}

/// JSON holds only UTF-8, so any other byte is spelled out.
std::string as_json_text(std::string_view bytes) {
  std::string text;
  while (const std::optional<size_t> stray = codec::find_invalid_utf8(bytes)) {
    text.append(bytes.substr(0, *stray)).append(diagnostics::printable(bytes.substr(*stray, 1)));
    bytes.remove_prefix(*stray + 1);
  }
  return text.append(bytes);
}

Result<echolua::ScriptOptions> script_options(const LuaOptions& options, Profile profile) {
  const uint64_t memory_mib = options.memory_mib.value_or(kDefaultMemoryMib);
  if (memory_mib == 0 || memory_mib > kMaxMemoryMib) {
    return invalid("--max-memory is from 1 to {} MiB", kMaxMemoryMib);
  }
  return echolua::ScriptOptions{
      .fuel = profile == Profile::kFold ? options.fuel.value_or(kDefaultFoldFuel) : options.fuel,
      .max_memory_bytes = memory_mib << 20,
      .hash_seed = host::random_number(),
      .arguments = options.arguments};
}

Status report_failure(Failure failure, uint64_t fuel_used, uint64_t memory_mib, bool json) {
  if (failure.cause == Failure::Cause::kFuel) {
    failure.message += fmt::format(" after {}; --fuel N gives more", fuel_used);
  } else if (failure.cause == Failure::Cause::kMemory) {
    failure.message +=
        fmt::format(": the limit is {} MiB; --max-memory MIB gives more", memory_mib);
  }
  ARBITER_TRY(flush_output());
  print_to_stderr("error: " + render(failure) + "\n");
  if (!json) return {};
  return print_json({{"error", as_json_text(failure.message)},
                     {"fuel_used", fuel_used},
                     {"traceback", failure.traceback}});
}

Status report_end(const echolua::ScriptEnd& end, uint64_t fuel_used, bool json) {
  codec::List results;
  std::string shown;
  for (const std::string& result : end.results) {
    results.emplace_back(as_json_text(result));
    shown += (shown.empty() ? "" : ", ") + result;
  }
  if (json) return print_json({{"fuel_used", fuel_used}, {"results", std::move(results)}});
  ARBITER_TRY(flush_output());
  if (!results.empty()) print_note("the chunk returned " + shown);
  return {};
}

Result<ExitStatus> run(const LuaOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Program program, read_program(options));
  ARBITER_ASSIGN(echolua::ScriptOptions settings,
                 script_options(options, program.module().profile));
  ARBITER_ASSIGN(auto signing, plan_signing(options.signing));
  Status printed;
  settings.print = [&](std::string_view line) {
    printed = global.json ? print_json({{"print", as_json_text(line)}}) : print_line(line);
    return static_cast<bool>(printed);
  };

  ScriptHost host(global.client, std::move(signing));
  echolua::Script script(program, std::move(settings));
  echolua::Script::Event event = script.start();
  std::optional<Error> last_refusal;
  while (const auto* call = std::get_if<echolua::HostCall>(&event)) {
    Result<codec::Value> answer = host.answer(*call);
    if (!answer) last_refusal = answer.error();
    event = script.reply(std::move(answer));
  }
  if (!printed) return printed.error();
  if (const auto* end = std::get_if<echolua::ScriptEnd>(&event)) {
    ARBITER_TRY(report_end(*end, script.fuel_used(), global.json));
    return ExitStatus::kDone;
  }
  const Failure& failure = std::get<Failure>(event);
  ARBITER_TRY(report_failure(failure, script.fuel_used(),
                             options.memory_mib.value_or(kDefaultMemoryMib), global.json));
  const bool lost_daemon = last_refusal && exit_status_of(*last_refusal) == ExitStatus::kNoDaemon &&
                           failure.message.ends_with(last_refusal->message);
  return lost_daemon ? ExitStatus::kNoDaemon : ExitStatus::kAnswerIsNo;
}

/// For people, `lead` comes first.
Result<ExitStatus> print_fold_root(const Program& program, const std::string& lead, bool json) {
  const crypto::Hash root = program.fold_root();
  ARBITER_TRY(json ? print_json({{"fold_root", root.hex()}})
                   : print_line(lead + ledger::fold_root_text(root)));
  return ExitStatus::kDone;
}

Result<ExitStatus> compile(const LuaOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Program program, read_program(options));
  std::error_code is_absent;
  if (std::filesystem::equivalent(options.file, options.output, is_absent)) {
    return invalid("{}: the output would replace the source", host::display_name(options.output));
  }
  ARBITER_TRY(write_lua_program(program, options.output));
  return print_fold_root(program, "", global.json);
}

Result<ExitStatus> lint(const LuaOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Program program, read_program(options));
  return print_fold_root(program, host::display_name(options.file) + ": ok, ", global.json);
}

Result<ExitStatus> disassemble(const LuaOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Program program, read_program(options));
  const std::string listing = echolua::elc::disassemble(program);
  ARBITER_TRY(global.json ? print_json({{"listing", listing}}) : print(listing));
  return ExitStatus::kDone;
}

/// Each subcommand takes a file and a profile.
Command on_file(Command command, const std::shared_ptr<LuaOptions>& options,
                Result<ExitStatus> (*action)(const LuaOptions&, const GlobalOptions&)) {
  command.parameters.insert(
      command.parameters.begin(),
      {{"FILE", "Lua source, or an .elc file", &options->file},
       {"--profile NAME", "fold (the default) or script", &options->profile}});
  command.run = run_with(options, action);
  return command;
}

}  // namespace

Command lua_command() {
  const auto options = std::make_shared<LuaOptions>();
  Command runner{
      .name = "run",
      .summary = "Run a chunk, and show what it prints",
      .examples = {"arbiter lua run sums.lua", "arbiter lua run --profile script scenario.lua"},
      .uses_daemon = true,
      .parameters = {
          {"ARGS", "The chunk's ...", &options->arguments},
          {"--fuel N",
           fmt::format("Stop after this much work (default: {} in a fold, no limit in a script)",
                       kDefaultFoldFuel),
           &options->fuel},
          {"--max-memory MIB",
           fmt::format("Stop at this much memory (default: {})", kDefaultMemoryMib),
           &options->memory_mib},
          {"--key FILE", "Sign sys.admit as this caller (default: $ARBITER_KEY)",
           &options->signing.key}}};
  Command compiler{.name = "compile",
                   .summary = "Write a chunk's ELC, and print its Fold-Root",
                   .examples = {"arbiter lua compile totals.lua -o totals.elc"},
                   .parameters = {{"-o,--output FILE", "The .elc file; line numbers go to FILE.map",
                                   &options->output}}};
  Command linter{.name = "lint",
                 .summary = "Report every error and warning in a chunk",
                 .examples = {"arbiter lua lint totals.lua"}};
  Command lister{.name = "disasm",
                 .summary = "Verify a chunk's ELC, and list it",
                 .examples = {"arbiter lua disasm totals.elc"}};
  return {.name = "lua",
          .summary = "Run, compile and check EchoLua",
          .examples = {"arbiter lua run sums.lua"},
          .subcommands = {on_file(std::move(runner), options, run),
                          on_file(std::move(compiler), options, compile),
                          on_file(std::move(linter), options, lint),
                          on_file(std::move(lister), options, disassemble)}};
}

}  // namespace arbiter::cli
