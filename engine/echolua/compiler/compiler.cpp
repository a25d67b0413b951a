#include "engine/echolua/compiler/compiler.h"

#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/linker.h"
#include "engine/echolua/compiler/lint.h"
#include "engine/echolua/compiler/lowering.h"
#include "engine/echolua/compiler/normaliser.h"
#include "engine/echolua/compiler/parser.h"
#include "engine/echolua/elc/encoding.h"

namespace arbiter::echolua::compiler {
namespace {

/// The limits on a whole module, which the verifier would refuse in its own terms.
void check_size(const elc::Module& module, Report& report) {
  size_t instructions = 0;
  for (const elc::Function& function : module.functions) instructions += function.code.size();
  if (instructions > elc::kMaxInstructions) {
    refuse_long_code(report, {});
  } else if (module.constants.size() > elc::kMaxConstants) {
    report.error({}, fmt::format("too many constants (limit is {})", elc::kMaxConstants));
  } else if (const Status fits = elc::check_encoded_size(module); !fits) {
    report.error({}, "the program is too large: " + fits.error().message);
  }
}

void report_refusal(const Error& refusal, Report& report) {
  // The verifier bounds its own work, and very large code in very deep loops can pass that bound.
  if (refusal.message.ends_with("too tangled to verify")) {
    report.error({}, "control structure too complex: " + refusal.message,
                 "move the inner loops to functions of their own");
  } else {
    report.error({}, "compiler bug: the verifier refused its output: " + refusal.message,
                 "the source is not at fault; please report this along with it");
  }
}

std::optional<Linked> translate(std::string_view source, Profile profile, Report& report) {
  if (source.size() > kMaxSourceBytes) {
    report.error({}, fmt::format("the source is too large (limit is {} bytes)", kMaxSourceBytes));
    return std::nullopt;
  }
  Tree tree{.source = source, .profile = profile};
  Parser(tree, report).parse_chunk();
  if (report.has_errors()) return std::nullopt;
  normalise(tree, report);
  lint(tree, report);
  if (report.has_errors()) return std::nullopt;
  std::vector<Draft> drafts = lower(tree, report);
  if (report.has_errors()) return std::nullopt;
  return link(tree, std::move(drafts));
}

std::optional<elc::Program> verify(Linked linked, std::string_view name, Report& report) {
  check_size(linked.module, report);
  if (report.has_errors()) return std::nullopt;
  linked.map.source_name = name;
  auto program = elc::Program::from_module(std::move(linked.module), std::move(linked.map));
  if (program) return *std::move(program);
  report_refusal(program.error(), report);
  return std::nullopt;
}

}  // namespace

Compilation compile(std::string_view source, std::string_view name, Profile profile) {
  Report report;
  Compilation compilation;
  if (auto linked = translate(source, profile, report)) {
    compilation.program = verify(*std::move(linked), name, report);
  }
  compilation.diagnostics = std::move(report).finish();
  return compilation;
}

}  // namespace arbiter::echolua::compiler
