#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/documents/proof_file.h"
#include "cli/output/console.h"
#include "cli/output/fold_report.h"

namespace arbiter::cli {
namespace {

struct WindowOptions {
  std::string name;
  uint64_t from = 0;
  std::optional<uint64_t> to;
  std::optional<std::string> out;
};

Status print_proof(const ledger::FoldProof& proof, bool json) {
  return json ? print_json(*proof.to_value().map()) : print_line(proof.to_trailers());
}

Result<ExitStatus> list_folds(const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const std::vector<FoldStatus> folds, client.folds());
  if (!global.json) ARBITER_TRY(print_line(readable(folds)));
  for (const FoldStatus& status : folds) {
    if (global.json) ARBITER_TRY(print_json(json_line(status)));
  }
  return ExitStatus::kDone;
}

Result<ExitStatus> prove(const WindowOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, fold_name_from(options.name));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const ledger::FoldProof proof, client.prove_fold(name, options.from, options.to));
  if (options.out) ARBITER_TRY(write_proof_file(*options.out, proof));
  ARBITER_TRY(print_proof(proof, global.json));
  if (proof.skipped > 0)
    print_note("the fold failed on some entries; `arbiter fold list` shows the last failure");
  return ExitStatus::kDone;
}

Result<ExitStatus> print_state(const WindowOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name, fold_name_from(options.name));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const std::string json, client.fold_state(name, options.to));
  ARBITER_TRY(print_line(json));
  return ExitStatus::kDone;
}

Result<ExitStatus> show(const std::string& path, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::FoldProof proof, read_proof_file(path));
  ARBITER_TRY(print_proof(proof, global.json));
  return ExitStatus::kDone;
}

Command list_command() {
  return {.name = "list",
          .summary = "List the registered folds, how far each has come, and its last failure",
          .examples = {"arbiter fold list"},
          .uses_daemon = true,
          .run = list_folds};
}

Command prove_command() {
  const auto options = std::make_shared<WindowOptions>();
  return {.name = "prove",
          .summary = "Have the daemon fold a window of the ledger, and sign the result",
          .examples = {"arbiter fold prove ratings -o proof.json",
                       "arbiter fold prove ratings --from 1000 --to 1999 -o proof.json"},
          .uses_daemon = true,
          .parameters = {{"NAME", "A registered fold", &options->name},
                         {"--from I", "The first entry (default: 0)", &options->from},
                         {"--to J", "The last entry (default: the last certified)", &options->to},
                         {"-o,--out PROOF", "Where to write the proof", &options->out}},
          .run = run_with(options, prove)};
}

Command state_command() {
  const auto options = std::make_shared<WindowOptions>();
  return {.name = "state",
          .summary = "Print the canonical JSON of a fold's last proved state",
          .examples = {"arbiter fold state ratings", "arbiter fold state ratings --to 999"},
          .uses_daemon = true,
          .parameters = {{"NAME", "A registered fold", &options->name},
                         {"--to J", "Print the state after this entry instead", &options->to}},
          .run = run_with(options, print_state)};
}

Command show_proof_command() {
  const auto path = std::make_shared<std::string>();
  return {.name = "show",
          .summary = "Print a proof as git-style trailers, offline",
          .examples = {"arbiter fold show proof.json"},
          .parameters = {{"PROOF", "From `arbiter fold prove`", path.get()}},
          .run = run_with(path, show)};
}

}  // namespace

Command fold_command() {
  return {
      .name = "fold",
      .summary = "Compute results from the ledger with Lua, and prove them",
      .examples = {"arbiter fold register ratings examples/ratings.lua",
                   "arbiter fold prove ratings -o proof.json",
                   "arbiter fold submit proof.json --wait"},
      .uses_daemon = true,
      .subcommands = {fold_run_command(), fold_register_command(), list_command(), prove_command(),
                      state_command(), show_proof_command(), fold_submit_command(),
                      fold_result_command(), fold_results_command(), fold_verify_command()}};
}

}  // namespace arbiter::cli
