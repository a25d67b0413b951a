#pragma once

#include <filesystem>
#include <string>

#include "engine/diagnostics/result.h"
#include "engine/kotodama/compiler.h"

namespace arbiter::cli {

/// The language of the user's locale, such as `ja-JP`, or else `en`.
std::string preferred_language();

struct CompiledSource {
  std::string source;  ///< As UTF-8 with `\n` line ends, which the diagnostics point into.
  kotodama::Compilation compilation;
  std::string report;  ///< The diagnostics, rendered.
};

/// Fails only when the file cannot be read as text.
Result<CompiledSource> compile_koto_file(const std::filesystem::path& path,
                                         const kotodama::Options& options);

/// The bytes of a `.to`: the file itself if it starts as one does, or else what its Kotodama source
/// compiles to. Lints are not run. The compiler's errors come rendered, in the Error's message.
Result<std::string> read_contract_file(const std::filesystem::path& path);

}  // namespace arbiter::cli
