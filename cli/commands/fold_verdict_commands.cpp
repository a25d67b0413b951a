#include <filesystem>

#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/commands/single_request.h"
#include "cli/documents/export_file.h"
#include "cli/documents/founding.h"
#include "cli/documents/proof_file.h"
#include "cli/output/console.h"
#include "cli/output/fold_report.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/folds/offline_verifier.h"
#include "host/files.h"
#include "host/random.h"

namespace arbiter::cli {
namespace {

using ledger::ProofRecord;

struct SubmitOptions {
  std::string proof;
  bool wait = false;
  OperationOptions operation;
};

struct ResultOptions {
  uint64_t proof_id = 0;
  bool wait = false;
  bool receipt = false;
};

struct ListOptions {
  std::optional<std::string> name;
  uint64_t limit = 100;
  bool follow = false;
};

struct VerifyProofOptions {
  std::string proof;
  std::string exported;
  std::optional<std::string> genesis;
};

ExitStatus status_of(const ledger::Verdict& verdict) {
  return verdict.kind == ledger::Verdict::Kind::kVerified ? ExitStatus::kDone
                                                          : ExitStatus::kAnswerIsNo;
}

Result<ExitStatus> print_result(const Client& client, const ResultOptions& options, bool json) {
  const Result<ProofRecord> proof = options.wait || options.receipt
                                        ? client.await_result(options.proof_id)
                                        : client.result(options.proof_id);
  if (!proof) return proof.error().at(fmt::format("proof {}", options.proof_id));
  codec::Map line = json_line(*proof);
  std::string text = readable(*proof);
  if (options.receipt) {
    ARBITER_ASSIGN(const Decision settling,
                   client.receipt({*proof->settled_index}, consensus::Finality::kQuorum));
    line.set("receipt", codec::to_base64(settling.receipt));
    text += "\n  receipt: " + codec::to_base64(settling.receipt);
  }
  ARBITER_TRY(json ? print_json(std::move(line)) : print_line(text));
  return proof->verdict ? status_of(*proof->verdict) : ExitStatus::kDone;
}

Result<ExitStatus> submit_proof(const SubmitOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::FoldProof proof, read_proof_file(options.proof));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Decision decision,
                 send_operation(client, submission_request(proof), options.operation));
  codec::Map line = json_line(decision);
  if (!decision.outcome.admitted) {
    ARBITER_TRY(global.json ? print_json(std::move(line)) : print_line(readable(decision, true)));
    return ExitStatus::kAnswerIsNo;
  }
  const uint64_t proof_id = decision.placement->index;
  if (options.wait) return print_result(client, {proof_id, true}, global.json);
  line.set("proof_id", proof_id);
  ARBITER_TRY(global.json ? print_json(std::move(line))
                          : print_line(fmt::format("submitted as proof {0}; `arbiter fold result "
                                                   "{0} --wait` gives the verdict",
                                                   proof_id)));
  return ExitStatus::kDone;
}

Result<ExitStatus> result(const ResultOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  return print_result(client, options, global.json);
}

Result<ExitStatus> list_verdicts(const ListOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string name,
                 options.name ? fold_name_from(*options.name) : std::string());
  if (options.limit == 0 || options.limit > 1024) return invalid("--limit is from 1 to 1024");
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  bool is_empty = true;
  const auto print_all = [&](std::span<const ProofRecord> proofs) -> Status {
    is_empty = is_empty && proofs.empty();
    for (const ProofRecord& proof : proofs)
      ARBITER_TRY(global.json ? print_json(json_line(proof)) : print_line(readable(proof)));
    return flush_output();
  };
  ARBITER_TRY(
      client.read_results(name, static_cast<uint32_t>(options.limit), options.follow, print_all));
  if (is_empty) print_note("no such proof has been submitted; `arbiter fold list` names the folds");
  return ExitStatus::kDone;
}

Result<ledger::Network> network_of(const VerifyProofOptions& options) {
  if (options.genesis) return read_network(*options.genesis);
  ARBITER_ASSIGN(LineReader lines, LineReader::open(options.exported, kMaxExportLineBytes));
  Result<ledger::Genesis> genesis = read_export_genesis(lines);
  Result<ledger::Network> network =
      genesis ? ledger::Network::found(*std::move(genesis)) : genesis.error();
  if (!network) return network.error().at(host::display_name(options.exported));
  return network;
}

Result<ExitStatus> verify_proof(const VerifyProofOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::FoldProof proof, read_proof_file(options.proof));
  std::error_code ignored;
  if (options.exported == "-" || std::filesystem::is_other(options.exported, ignored))
    return invalid("--ledger must be a file, since it is read more than once");
  ARBITER_ASSIGN(const ledger::Network network, network_of(options));
  const auto read = [&](const std::function<Status(const ledger::CertifiedBatch&)>& visit) {
    Result<LineReader> lines = LineReader::open(options.exported, kMaxExportLineBytes);
    if (!lines) return Status(lines.error());
    const Status all = read_export(*lines, network.network_id, visit);
    return all ? all : all.error().at(host::display_name(options.exported));
  };
  ARBITER_ASSIGN(const ledger::Verdict verdict,
                 folds::verify_offline(proof, network, read, host::random_number()));
  codec::Map line = json_line(verdict);
  line.set("fork_id", network.fork_id.hex());
  line.set("network_id", network.network_id.hex());
  ARBITER_TRY(global.json ? print_json(std::move(line))
                          : print_line(fmt::format("{}\n  on the network {}", readable(verdict),
                                                   network.network_id.hex())));
  return status_of(verdict);
}

}  // namespace

Command fold_submit_command() {
  const auto options = std::make_shared<SubmitOptions>();
  return {.name = "submit",
          .summary = "Ask the arbiters to verify a proof, or an unsigned claim",
          .examples = {"arbiter fold submit proof.json --wait"},
          .uses_daemon = true,
          .parameters = with_operation_parameters(
              {{"PROOF", "From `arbiter fold prove`", &options->proof},
               {"--wait", "Print the verdict, once it has settled", &options->wait}},
              options->operation),
          .run = run_with(options, submit_proof)};
}

Command fold_result_command() {
  const auto options = std::make_shared<ResultOptions>();
  return {.name = "result",
          .summary = "Print the verdict on a submitted proof",
          .examples = {"arbiter fold result 42 --wait --json --receipt > verdict.jsonl"},
          .uses_daemon = true,
          .parameters = {{"ID", "From `arbiter fold submit`", &options->proof_id},
                         {"--wait", "Wait until it has settled", &options->wait},
                         {"--receipt,--receipts",
                          "Wait, and print the receipt; with --json, for `arbiter verify`",
                          &options->receipt}},
          .run = run_with(options, result)};
}

Command fold_results_command() {
  const auto options = std::make_shared<ListOptions>();
  return {.name = "results",
          .summary = "List the pending proofs and the latest verdicts",
          .examples = {"arbiter fold results ratings --follow"},
          .uses_daemon = true,
          .parameters = {{"NAME", "Only those of this fold", &options->name},
                         {"--limit N", "How many verdicts (default: 100)", &options->limit},
                         {"--follow", "Keep printing verdicts as they settle", &options->follow}},
          .run = run_with(options, list_verdicts)};
}

Command fold_verify_command() {
  const auto options = std::make_shared<VerifyProofOptions>();
  return {.name = "verify",
          .summary = "Verify a proof offline, by running its fold over an exported ledger",
          .examples = {"arbiter fold verify proof.json --ledger ledger.jsonl"},
          .parameters = {{"PROOF", "From `arbiter fold prove`", &options->proof},
                         {"--ledger EXPORT", "From `arbiter export`", &options->exported},
                         {"--genesis FILE", "Take only this network (default: the export's own)",
                          &options->genesis}},
          .run = run_with(options, verify_proof)};
}

}  // namespace arbiter::cli
