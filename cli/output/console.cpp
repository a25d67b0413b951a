#include "cli/output/console.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include <fcntl.h>
#include <unistd.h>

#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {
namespace {

Error output_error() {
  return error(ErrorCode::kIo, "cannot write to standard output: {}",
               std::generic_category().message(errno));
}

}  // namespace

Status check_output_is_open() {
  if (fcntl(STDOUT_FILENO, F_GETFD) < 0) return output_error();
  return {};
}

Status print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) return output_error();
  return {};
}

Status print_line(std::string_view text) {
  ARBITER_TRY(print(text));
  return print("\n");
}

Status print_json(codec::Map object) {
  return print_line(codec::to_json(std::move(object)));
}

Status flush_output() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) return output_error();
  return {};
}

void print_to_stderr(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void print_note(std::string_view text) {
  print_to_stderr("note: " + diagnostics::printable(text) + "\n");
}

void print_trace(std::string_view line) {
  std::string shown;
  for (size_t tab = 0; (tab = line.find('\t')) != line.npos; line.remove_prefix(tab + 1))
    shown += diagnostics::printable(line.substr(0, tab)) + '\t';
  print_to_stderr(shown + diagnostics::printable(line) + "\n");
}

void print_error(const Error& failure) {
  std::string_view rest = failure.message;
  // Rendered diagnostics carry their own labels.
  const bool is_rendered =
      rest.find(": error") != std::string_view::npos && rest.find(" | ") != std::string_view::npos;
  std::string text = is_rendered ? "" : "error: ";
  do {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    text += diagnostics::printable(line) + "\n";
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  } while (!rest.empty());
  print_to_stderr(text);
}

}  // namespace arbiter::cli
