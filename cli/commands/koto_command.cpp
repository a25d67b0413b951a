#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/documents/koto_file.h"
#include "cli/documents/output_file.h"
#include "cli/output/console.h"
#include "engine/codec/json.h"
#include "engine/ivm/format/disassembler.h"
#include "engine/kotodama/syntax/codes.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

struct KotoCompileOptions {
  std::optional<std::string> file;
  std::optional<std::string> output;
  std::optional<std::string> manifest;
  std::optional<std::string> explain;
  std::optional<std::string> language;
  std::optional<std::string> lint_format;
  std::optional<uint64_t> abi;
  std::optional<uint64_t> vector_length;
  std::optional<uint64_t> max_cycles;
  std::optional<uint64_t> iteration_cap;
  bool force_zk = false;
  bool force_vector = false;
  bool lint = false;
  bool no_lint = false;
  bool deny_warnings = false;
};

struct KotoLintOptions {
  std::vector<std::string> files;
  std::optional<std::string> language;
  std::optional<std::string> format;
  bool implied = false;  ///< For the flags that ask for what is done anyway.
};

Parameter language_parameter(std::optional<std::string>& language) {
  return {"--lang TAG", "Take messages in this language from `kotoba` (default: the locale's)",
          &language};
}

codec::List diagnostics_as_json(const CompiledSource& compiled) {
  codec::List list;
  for (const diagnostics::Diagnostic& each : compiled.compilation.diagnostics) {
    const diagnostics::Position at = diagnostics::position_of(compiled.source, each.span.begin);
    list.emplace_back(codec::Map{
        {"severity", each.severity == diagnostics::Severity::kError ? "error" : "warning"},
        {"code", each.code},
        {"line", at.line},
        {"column", at.column},
        {"message", each.message},
        {"help", each.help}});
  }
  return list;
}

Result<ExitStatus> explain_code(std::string_view name, bool json) {
  const kotodama::CodeEntry* entry = kotodama::find_code(name);
  if (entry == nullptr) {
    std::string known;
    for (const kotodama::CodeEntry& each : kotodama::code_table()) (known += ' ') += each.name;
    return invalid("there is no code {}; the codes are{}", diagnostics::quote(name), known);
  }
  ARBITER_TRY(json ? print_json({{"code", entry->name}, {"explanation", entry->explanation}})
                   : print_line(fmt::format("{}: {}", entry->name, entry->explanation)));
  return ExitStatus::kDone;
}

Result<kotodama::Options> compiler_options(const KotoCompileOptions& given) {
  if (given.abi.value_or(ivm::kAbiVersion) != ivm::kAbiVersion) {
    return invalid("--abi must be {}", ivm::kAbiVersion);
  }
  if (given.vector_length > ivm::kMaxVectorLanes) {
    return invalid("--vl is from 0 to {}", ivm::kMaxVectorLanes);
  }
  if (given.lint_format.value_or("human") != "human") {
    return invalid("--lint-format must be human; for JSON, use --json");
  }
  if (given.no_lint && (given.lint || given.deny_warnings)) {
    return invalid("--no-lint goes with neither --lint nor --deny-lint-warnings");
  }
  if (given.iteration_cap) print_note("--iter-cap has no effect: a loop runs to its own bound");
  return kotodama::Options{.lints = given.no_lint         ? kotodama::Lints::kSkip
                                    : given.deny_warnings ? kotodama::Lints::kDeny
                                                          : kotodama::Lints::kWarn,
                           .language = given.language.value_or(preferred_language()),
                           .max_cycles = given.max_cycles.value_or(0),
                           .vector_length = static_cast<uint8_t>(given.vector_length.value_or(0)),
                           .zk = given.force_zk,
                           .vector = given.force_vector};
}

Status check_different_files(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::filesystem::path> seen;
  for (const std::filesystem::path& path : paths) {
    if (path == "-") continue;
    std::error_code failure;
    const auto real = std::filesystem::weakly_canonical(absolute(path, failure), failure);
    if (!failure && std::ranges::count(seen, real) > 0) {
      return invalid("{}: the source, the output and the manifest need a file each",
                     host::display_name(path));
    }
    seen.push_back(real);
  }
  return {};
}

/// Neither file appears unless both could be started and written.
Status write_artifact(const kotodama::Artifact& artifact, const std::filesystem::path& output,
                      const std::string& manifest_path) {
  ARBITER_ASSIGN(const auto program, OutputFile::start(output));
  ARBITER_TRY(program->write(artifact.bytes));
  if (manifest_path != "-") {
    ARBITER_ASSIGN(const auto manifest, OutputFile::start(manifest_path));
    ARBITER_TRY(manifest->write(codec::to_indented_json(artifact.manifest) + "\n"));
    ARBITER_TRY(manifest->finish());
  }
  return program->finish();
}

Result<ExitStatus> compile_contract(const KotoCompileOptions& given, const GlobalOptions& global) {
  if (given.explain) return explain_code(*given.explain, global.json);
  if (!given.file) return invalid("give a .ko file, or --explain CODE");
  if (given.output.value_or(*given.file) == "-") return invalid("give -o FILE for the program");
  ARBITER_ASSIGN(const kotodama::Options options, compiler_options(given));
  const std::filesystem::path output =
      given.output.value_or(std::filesystem::path(*given.file).replace_extension(".to"));
  ARBITER_ASSIGN(const CompiledSource compiled, compile_koto_file(*given.file, options));
  print_to_stderr(compiled.report);
  codec::Map summary{{"diagnostics", diagnostics_as_json(compiled)}};
  const std::optional<kotodama::Artifact>& artifact = compiled.compilation.artifact;
  if (!artifact) {
    if (global.json) ARBITER_TRY(print_json(std::move(summary)));
    return ExitStatus::kBadInput;
  }
  const std::string manifest_path = given.manifest.value_or("-");
  ARBITER_TRY(check_different_files({*given.file, output, manifest_path}));
  ARBITER_TRY(write_artifact(*artifact, output, manifest_path));

  const codec::Map& manifest = *artifact->manifest.map();
  for (const codec::Value& name : *manifest.find("unsupported")->list()) {
    print_note(fmt::format("{} is not supported, so this cannot be deployed", *name.text()));
  }
  summary.set("code_hash", *manifest.find("code_hash"));
  summary.set("abi_hash", *manifest.find("abi_hash"));
  summary.set("size_bytes", artifact->bytes.size());
  if (given.manifest == "-") {
    ARBITER_TRY(global.json ? print_json(manifest) : print_line(codec::to_indented_json(manifest)));
  } else if (global.json) {
    ARBITER_TRY(print_json(std::move(summary)));
  } else {
    ARBITER_TRY(
        print_line(fmt::format("{}: {} bytes, code_hash {}", host::display_name(output),
                               artifact->bytes.size(), *manifest.find("code_hash")->text())));
  }
  return ExitStatus::kDone;
}

Result<ExitStatus> lint_contracts(const KotoLintOptions& given, const GlobalOptions& global) {
  if (given.files.empty()) return invalid("give one or more .ko files");
  const std::string format = given.format.value_or("text");
  if (format != "text" && format != "json") return invalid("--format is text or json");
  const kotodama::Options options{.language = given.language.value_or(preferred_language())};
  ExitStatus worst = ExitStatus::kDone;
  for (const std::string& file : given.files) {
    const Result<CompiledSource> compiled = compile_koto_file(file, options);
    if (!compiled) print_error(compiled.error());
    if (!compiled || !compiled->compilation.artifact) worst = ExitStatus::kBadInput;
    if (!compiled) continue;
    const bool is_clean = compiled->report.empty();
    if (!is_clean) worst = std::max(worst, ExitStatus::kAnswerIsNo);
    const std::string name = host::display_name(file);
    if (global.json || format == "json") {
      ARBITER_TRY(print_json({{"file", name}, {"diagnostics", diagnostics_as_json(*compiled)}}));
    } else {
      print_to_stderr(compiled->report);
      if (is_clean) ARBITER_TRY(print_line(name + ": ok"));
    }
  }
  return worst;
}

Result<ExitStatus> list_contract(const std::string& file, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string bytes, read_contract_file(file));
  const Result<ivm::Container> container = ivm::load_container(bytes);
  if (!container) return container.error().at(host::display_name(file));
  const std::string listing = ivm::disassemble(*container);
  ARBITER_TRY(global.json
                  ? print_json({{"code_hash", container->code_hash.hex()}, {"listing", listing}})
                  : print(listing));
  return ExitStatus::kDone;
}

}  // namespace

Command koto_compile_command() {
  const auto options = std::make_shared<KotoCompileOptions>();
  return {.name = "compile",
          .summary = "Compile a Kotodama contract to IVM bytecode",
          .examples = {"arbiter koto compile till.ko -o till.to --manifest till.json",
                       "arbiter koto compile --explain E_UNBOUNDED_ITERATION"},
          .parameters =
              {{"FILE", "The .ko source", &options->file},
               {"-o,--out,--output FILE", "The program (default: the source's name, with .to)",
                &options->output},
               {"--manifest,--manifest-out FILE", "Also write the manifest; - prints it",
                &options->manifest},
               {"--explain CODE", "Say what an error's or a lint's code means", &options->explain},
               language_parameter(options->language),
               {"--lint", "Report lints (the default)", &options->lint},
               {"--no-lint", "Report only errors", &options->no_lint},
               {"--deny-lint-warnings", "Fail on any lint", &options->deny_warnings},
               {"--lint-format NAME", "human (the only one)", &options->lint_format},
               {"--abi N", "The ABI's version (1, the only one)", &options->abi},
               {"--vl N", "The vector length, unless `meta` gives it", &options->vector_length},
               {"--max-cycles N", "The limit on cycles, unless `meta` gives it (default: 1000000)",
                &options->max_cycles},
               {"--force-zk", "Set ZK mode, unless `meta` turns it off", &options->force_zk},
               {"--force-vector", "Set vector mode, likewise", &options->force_vector},
               {"--iter-cap N", "Accepted for Iroha's scripts, and without effect",
                &options->iteration_cap}},
          .run = run_with(options, compile_contract)};
}

Command koto_lint_command() {
  const auto options = std::make_shared<KotoLintOptions>();
  return {.name = "lint",
          .summary = "Report the errors (exit 2) and lints (exit 1) in Kotodama sources",
          .examples = {"arbiter koto lint till.ko"},
          .parameters = {{"FILES", "The .ko sources", &options->files},
                         language_parameter(options->language),
                         {"--format NAME", "text (the default) or json", &options->format},
                         {"--lint,--lint-only,--static,--text", "Accepted for Iroha's scripts",
                          &options->implied}},
          .run = run_with(options, lint_contracts)};
}

Command koto_command() {
  const auto file = std::make_shared<std::string>();
  Command lister{.name = "disasm",
                 .summary = "List a contract's header, literals and instructions",
                 .examples = {"arbiter koto disasm till.to"},
                 .parameters = {{"FILE", "A .to program, or a .ko source", file.get()}},
                 .run = run_with(file, list_contract)};
  return {.name = "koto",
          .summary = "Compile, check and run Kotodama contracts, with no daemon",
          .examples = {"arbiter koto compile till.ko"},
          .subcommands = {koto_compile_command(), koto_lint_command(), std::move(lister),
                          koto_run_command(), koto_encode_command(), koto_decode_command()}};
}

}  // namespace arbiter::cli
