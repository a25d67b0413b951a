#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/kotodama/compiler.h"
#include "tests/engine/ivm/vm/recording_host.h"

namespace arbiter::kotodama {

/// A compiled source, and state that lasts from call to call.
class Sandbox {
 public:
  explicit Sandbox(std::string source, const Options& options = {.lints = Lints::kSkip});

  const Compilation& compilation() const { return compilation_; }
  bool is_compiled() const { return program_ != nullptr; }
  const ivm::Container& container() const { return program_->container(); }
  /// The diagnostics, rendered.
  std::string report() const;
  /// The code of the first diagnostic, or empty.
  std::string first_code() const;

  /// As `ivm::transcript_of` gives it. If the source did not compile, the first line says why.
  std::vector<std::string> transcript(std::string entrypoint, std::string_view arguments = "[]",
                                      uint64_t gas_limit = 100'000'000);
  /// The result as JSON, or the trap.
  std::string call(std::string entrypoint, std::string_view arguments = "[]") {
    return transcript(std::move(entrypoint), arguments)[0];
  }

 private:
  std::string source_;
  Compilation compilation_;
  std::shared_ptr<const ivm::Program> program_;
  ivm::RecordingHost host_;
};

/// `text`, `count` times. Each `$` becomes the number of the turn, from 0.
std::string repeated(std::string_view text, size_t count);

}  // namespace arbiter::kotodama
