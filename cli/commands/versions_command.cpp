#include "cli/commands/arbiter_seat.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/governance_report.h"

namespace arbiter::cli {
namespace {

struct VersionTextOptions {
  bool is_corpus = false;
  std::optional<std::string> version;
};

Result<ExitStatus> list_versions(const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const std::vector<ledger::Version> versions, client.versions());
  ARBITER_TRY(report_versions(versions, global.json));
  return ExitStatus::kDone;
}

Result<ExitStatus> show_version_text(const VersionTextOptions& options,
                                     const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  TextName name{.is_corpus = options.is_corpus};
  if (options.version) {
    ARBITER_ASSIGN(const std::vector<ledger::Version> versions, client.versions());
    ARBITER_ASSIGN(const ledger::Version version, version_named(versions, *options.version));
    name.version = version.number;
  }
  ARBITER_ASSIGN(const std::string text, client.text(name));
  if (text.empty() && options.is_corpus)
    print_note(
        "the corpus is empty, so parity proves nothing; `arbiter propose --corpus` sets one");
  ARBITER_TRY(report_text(options.is_corpus ? "corpus" : "source", text, global.json));
  return ExitStatus::kDone;
}

Command version_text_command(bool is_corpus) {
  const auto options = std::make_shared<VersionTextOptions>(VersionTextOptions{is_corpus});
  return {.name = is_corpus ? "corpus" : "source",
          .summary = is_corpus ? "Print a version's standing corpus, as JSON Lines"
                               : "Print a version's rules",
          .examples = {is_corpus ? "arbiter versions corpus > corpus.jsonl"
                                 : "arbiter versions source 0 > first.kappa"},
          .uses_daemon = true,
          .parameters = {{"VERSION", "Its number or rule_version_hash (default: the active one)",
                          &options->version}},
          .run = run_with(options, show_version_text)};
}

}  // namespace

Command versions_command() {
  const Command list{.name = "list",
                     .summary = "List every version, and when it was active",
                     .examples = {"arbiter versions list"},
                     .uses_daemon = true,
                     .run = list_versions};
  return {.name = "versions",
          .summary = "Show the rules that the network has, and has had",
          .examples = {"arbiter versions list", "arbiter versions source"},
          .uses_daemon = true,
          .subcommands = {list, version_text_command(false), version_text_command(true)}};
}

}  // namespace arbiter::cli
