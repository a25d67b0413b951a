#include "cli/documents/koto_file.h"

#include <algorithm>
#include <cstdlib>

#include "engine/codec/text.h"
#include "engine/ivm/format/container.h"
#include "host/files.h"
#include "host/source_file.h"

namespace arbiter::cli {
namespace {

Result<CompiledSource> compile_koto_bytes(const std::filesystem::path& path, std::string bytes,
                                          const kotodama::Options& options) {
  const std::string name = host::display_name(path);
  if (ivm::is_container(bytes))
    return invalid("{}: this is compiled already; give its source", name);
  Result<std::string> source = codec::decode_text_file(std::move(bytes));
  if (!source) return source.error().at(name);
  CompiledSource result{*std::move(source)};
  result.compilation = kotodama::compile(result.source, options);
  result.report = diagnostics::render(result.compilation.diagnostics, name, result.source);
  return result;
}

}  // namespace

std::string preferred_language() {
  for (const char* variable : {"LC_ALL", "LC_MESSAGES", "LANG"}) {
    const char* locale = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe)
    if (locale == nullptr || *locale == '\0') continue;
    std::string tag = locale;
    tag.resize(std::min(tag.find_first_of(".@"), tag.size()));
    std::ranges::replace(tag, '_', '-');
    return tag == "C" || tag == "POSIX" ? "en" : tag;
  }
  return "en";
}

Result<CompiledSource> compile_koto_file(const std::filesystem::path& path,
                                         const kotodama::Options& options) {
  ARBITER_ASSIGN(std::string bytes, host::read_source_file(path, kotodama::kMaxSourceBytes));
  return compile_koto_bytes(path, std::move(bytes), options);
}

Result<std::string> read_contract_file(const std::filesystem::path& path) {
  ARBITER_ASSIGN(std::string bytes, host::read_source_file(path, kotodama::kMaxSourceBytes));
  if (ivm::is_container(bytes)) return bytes;
  if (path.extension() == ".to") {
    return invalid("{}: not an IVM program: it does not start with `IVM`",
                   host::display_name(path));
  }
  const kotodama::Options options{kotodama::Lints::kSkip, preferred_language()};
  ARBITER_ASSIGN(CompiledSource compiled, compile_koto_bytes(path, std::move(bytes), options));
  if (!compiled.compilation.artifact) return Error{ErrorCode::kInvalid, std::move(compiled.report)};
  return std::move(compiled.compilation.artifact->bytes);
}

}  // namespace arbiter::cli
