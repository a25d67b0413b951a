#include "tests/fuzz/target.h"

#include "engine/codec/text.h"
#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {

std::vector<Target>& targets() {
  static std::vector<Target> linked;
  return linked;
}

Inputs findings_of(const Target& target) {
  return files_in({"tests/fuzz/findings"}, "." + std::string(target.name));
}

void check_diagnostics(std::span<const diagnostics::Diagnostic> all, std::string_view source,
                       bool is_accepted) {
  ARBITER_INVARIANT(diagnostics::has_errors(all) != is_accepted);
  for (const diagnostics::Diagnostic& one : all) {
    ARBITER_INVARIANT(one.span.begin <= one.span.end && one.span.end <= source.size());
    ARBITER_INVARIANT(!one.message.empty());
  }
  // Showing one takes far longer than finding it.
  const std::string shown = render(all.first(std::min<size_t>(all.size(), 2)), "input", source);
  ARBITER_INVARIANT(!codec::find_invalid_utf8(shown) && shown.find('\x1b') == std::string::npos);
}

}  // namespace arbiter::fuzz
