#include "tests/engine/kotodama/sandbox.h"

#include "tests/support/test_data.h"

namespace arbiter::kotodama {

Sandbox::Sandbox(std::string source, const Options& options)
    : source_(std::move(source)), compilation_(compile(source_, options)) {
  if (compilation_.artifact) program_ = *ivm::Program::load(compilation_.artifact->bytes);
}

std::string Sandbox::report() const {
  return diagnostics::render(compilation_.diagnostics, "test.ko", source_);
}

std::string Sandbox::first_code() const {
  return compilation_.diagnostics.empty() ? "" : compilation_.diagnostics[0].code;
}

std::vector<std::string> Sandbox::transcript(std::string entrypoint, std::string_view arguments,
                                             uint64_t gas_limit) {
  if (!is_compiled()) return {report()};
  host_.calls.clear();
  const ivm::Invocation invocation{std::move(entrypoint), *testing::json(arguments).list(),
                                   gas_limit};
  return transcript_of(run(*program_, invocation, host_), host_);
}

std::string repeated(std::string_view text, size_t count) {
  std::string result;
  for (size_t turn = 0; turn < count; ++turn) {
    for (const char c : text) c == '$' ? result += std::to_string(turn) : result += c;
  }
  return result;
}

}  // namespace arbiter::kotodama
