#include <algorithm>
#include <filesystem>

#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/documents/output_file.h"
#include "cli/output/console.h"
#include "engine/authoring/formatter.h"
#include "engine/kappa/limits.h"
#include "host/files.h"
#include "host/source_file.h"

namespace arbiter::cli {
namespace {

struct RulesFmtOptions {
  std::string first;
  std::vector<std::string> more;
  bool checks = false;
  bool writes = false;
};

/// Through any link, and whole or not at all.
Status replace_rules_file(const std::string& path, std::string_view text) {
  if (::access(path.c_str(), W_OK) != 0) return host::system_error(path, "write");
  std::error_code failure;
  const std::filesystem::path target = std::filesystem::canonical(path, failure);
  if (failure) return invalid("{}: {}", host::display_name(path), failure.message());
  ARBITER_ASSIGN(const auto file, OutputFile::start(target));
  ARBITER_TRY(file->write(text));
  return file->finish();
}

/// Tells whether formatting changes it.
Result<bool> format_rules_file(const std::string& path, const RulesFmtOptions& options, bool json) {
  ARBITER_ASSIGN(const std::string source, host::read_source_text(path, kappa::kMaxSourceBytes));
  const std::string name = host::display_name(path);
  const auto formatted = authoring::format_rules(source);
  if (!formatted) {
    return Error{ErrorCode::kInvalid, diagnostics::render(formatted.error(), name, source)};
  }
  const bool changes = *formatted != source;
  const bool prints = !options.checks && !options.writes;
  if (changes && options.writes) ARBITER_TRY(replace_rules_file(path, *formatted));
  if (json) {
    codec::Map line{{"file", name}, {"changed", changes}};
    if (prints) line.set("source", *formatted);
    ARBITER_TRY(print_json(std::move(line)));
  } else if (prints) {
    ARBITER_TRY(print(*formatted));
  } else if (changes && options.writes) {
    ARBITER_TRY(print_line(name + ": formatted"));
  } else if (changes) {
    const auto first =
        std::mismatch(source.begin(), source.end(), formatted->begin(), formatted->end()).first;
    ARBITER_TRY(print_line(
        fmt::format("{}:{}: not formatted", name, 1 + std::count(source.begin(), first, '\n'))));
  }
  return changes;
}

Result<ExitStatus> format_rules_files(const RulesFmtOptions& options, const GlobalOptions& global) {
  std::vector<std::string> paths = options.more;
  paths.insert(paths.begin(), options.first);
  if (options.checks && options.writes) return invalid("give --check or --write, not both");
  if (!options.checks && !options.writes && paths.size() > 1) {
    return invalid("more than one file needs --check or --write");
  }
  if (options.writes && std::find(paths.begin(), paths.end(), "-") != paths.end()) {
    return invalid("--write cannot replace standard input");
  }
  ExitStatus status = ExitStatus::kDone;
  for (const std::string& path : paths) {
    const Result<bool> changes = format_rules_file(path, options, global.json);
    if (!changes) {
      print_error(changes.error());
      status = ExitStatus::kBadInput;
    } else if (*changes && options.checks) {
      status = std::max(status, ExitStatus::kAnswerIsNo);
    }
  }
  return status;
}

}  // namespace

Command rules_fmt_command() {
  const auto options = std::make_shared<RulesFmtOptions>();
  return {
      .name = "fmt",
      .summary = "Print a ruleset in the standard layout, with its comments and its hash",
      .examples = {"arbiter rules fmt --write limits.kappa", "arbiter rules fmt --check *.kappa"},
      .parameters = {{"FILE", "A file of kappa rules", &options->first},
                     {"MORE", "More files, with --check or --write", &options->more},
                     {"--check", "Name the files that would change, and then exit 1",
                      &options->checks},
                     {"--write", "Replace the files that change", &options->writes}},
      .run = run_with(options, format_rules_files)};
}

}  // namespace arbiter::cli
