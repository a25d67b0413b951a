#include "engine/kotodama/compiler.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "engine/codec/text.h"
#include "engine/kotodama/emission/emitter.h"
#include "engine/kotodama/lowering/lowering.h"
#include "engine/kotodama/manifest.h"
#include "engine/kotodama/syntax/parser.h"

namespace arbiter::kotodama {
namespace {

using diagnostics::Diagnostic;
using diagnostics::Severity;

bool is_acceptable(std::string_view source, const Options& options, Report& report) {
  if (source.size() > kMaxSourceBytes) {
    report.error(Code::kLimit, {}, fmt::format("a source has at most {} bytes", kMaxSourceBytes));
  } else if (const auto offset = codec::find_invalid_utf8(source)) {
    const auto begin = static_cast<uint32_t>(*offset);
    report.error(Code::kSyntax, {begin, begin + 1}, "the source is not UTF-8");
  } else if (options.vector_length > ivm::kMaxVectorLanes ||
             options.max_cycles > std::numeric_limits<int64_t>::max()) {
    report.error(Code::kBadMeta, {}, "the vector length or max_cycles is out of range");
  }
  return !report.failed();
}

ivm::Header header_for(const Meta& meta, const Options& options) {
  const uint64_t max_cycles = meta.max_cycles != 0 ? meta.max_cycles : options.max_cycles;
  return {.zk = meta.zk.value_or(options.zk),
          .vector = meta.vector.value_or(options.vector),
          .vector_length = meta.vector_length != 0 ? meta.vector_length : options.vector_length,
          .max_cycles = max_cycles != 0 ? max_cycles : ivm::kDefaultMaxCycles};
}

/// `main`, else `hajimari`, else the first public function, else any entrypoint.
size_t default_entrypoint(const Analysis& analysis) {
  using Kind = ivm::Entrypoint::Kind;
  const auto rank = [](const Function& function) {
    if (!function.entry) return 4;
    if (function.name == "main") return 0;
    return function.entry == Kind::kHajimari ? 1 : function.entry == Kind::kPublic ? 2 : 3;
  };
  return std::ranges::min_element(analysis.functions, {}, rank) - analysis.functions.begin();
}

std::optional<Artifact> generate(const Tree& tree, Analysis& analysis, const Options& options,
                                 Report& report) {
  ivm::Assembly assembly{header_for(tree.meta, options)};
  std::optional<LoweredProgram> program = lower(analysis, assembly.header.zk, report);
  if (!program) return std::nullopt;
  if (program->needs_vector_mode && tree.meta.vector == false) {
    report.error(Code::kBadMeta, tree.meta.span, "`vector` is false, but `setvl` needs that mode");
    return std::nullopt;
  }
  assembly.header.vector |= program->needs_vector_mode;
  assembly.literals = std::move(program->literals);
  assembly.interface.emplace();
  std::optional<MachineCode> code =
      emit(program->functions, default_entrypoint(analysis), ivm::literal_addresses(assembly));
  const Span whole = tree.contracts.empty() ? Span() : tree.contracts[0].span;
  if (!code) {
    report.error(Code::kLimit, whole, "the program's code is over 1 MiB");
    return std::nullopt;
  }
  assembly.interface = describe_interface(tree, analysis, code->starts);
  assembly.code = std::move(code->words);
  Result<std::string> bytes = ivm::write_container(assembly);
  if (!bytes) {
    report.error(Code::kLimit, whole, "the IVM would not load this: " + bytes.error().message);
    return std::nullopt;
  }
  codec::Value manifest = make_manifest(tree, analysis, *ivm::load_container(*bytes));
  return Artifact{*std::move(bytes), std::move(manifest)};
}

/// `ja-JP` falls back on `ja`. The compiler's own words, which name the cause, become the help.
void localise(const Tree& tree, std::string_view language, std::vector<Diagnostic>& all) {
  const std::string_view primary = language.substr(0, language.find_first_of("-_"));
  for (Diagnostic& diagnostic : all) {
    const Translation* best = nullptr;
    for (const Translation& each : tree.translations) {
      if (each.message_id != diagnostic.code) continue;
      if (each.language == language || (each.language == primary && best == nullptr)) best = &each;
    }
    if (best == nullptr) continue;
    diagnostic.help = diagnostic.message + (diagnostic.help.empty() ? "" : "\n") + diagnostic.help;
    diagnostic.message = diagnostics::printable(best->text);
  }
}

}  // namespace

Compilation compile(std::string_view source, const Options& options) {
  Report report;
  Tree tree;
  Analysis analysis;
  Compilation result;
  if (is_acceptable(source, options, report)) Parser(source, tree, report).parse_file();
  if (!report.failed()) analyse(tree, analysis, report);
  if (!report.failed()) result.artifact = generate(tree, analysis, options, report);

  result.diagnostics = report.take();
  if (options.lints == Lints::kSkip) {
    std::erase_if(result.diagnostics,
                  [](const Diagnostic& each) { return each.severity == Severity::kWarning; });
  } else if (options.lints == Lints::kDeny && !result.diagnostics.empty()) {
    for (Diagnostic& each : result.diagnostics) each.severity = Severity::kError;
    result.artifact.reset();
  }
  std::ranges::stable_sort(result.diagnostics, {},
                           [](const Diagnostic& each) { return each.span.begin; });
  localise(tree, options.language, result.diagnostics);
  return result;
}

}  // namespace arbiter::kotodama
