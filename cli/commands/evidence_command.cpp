#include <algorithm>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/documents/round_lines.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

struct EvidenceOptions {
  std::string first;
  std::string second;
  std::string genesis;  ///< Only to verify.
};

/// Says so when there is none.
Result<std::vector<consensus::Evidence>> evidence_in(const EvidenceOptions& options,
                                                     const ForkId& fork_id) {
  ARBITER_ASSIGN(auto votes, read_votes(options.first, fork_id));
  ARBITER_ASSIGN(const auto more, read_votes(options.second, fork_id));
  votes.insert(votes.end(), more.begin(), more.end());
  std::vector<consensus::Evidence> found = find_evidence(std::move(votes));
  if (found.empty())
    print_note("no key has a valid signature on two different results of one round");
  return found;
}

std::string accusation(const consensus::Evidence& evidence) {
  return fmt::format("{} signed two results of round {}", evidence.offender().hex(),
                     evidence.votes[0].ballot.round_id);
}

Status print_evidence(const consensus::Evidence& evidence, const ledger::Genesis& genesis,
                      bool json) {
  const auto founder = std::find_if(
      genesis.arbiters.begin(), genesis.arbiters.end(),
      [&](const ledger::Arbiter& one) { return one.public_key == evidence.offender(); });
  const bool is_founder = founder != genesis.arbiters.end();
  const std::string first_root = evidence.votes[0].ballot.merkle_root.hex();
  const std::string second_root = evidence.votes[1].ballot.merkle_root.hex();
  if (json) {
    return print_json({{"public_key", evidence.offender().hex()},
                       {"founder", is_founder},
                       {"name", is_founder ? founder->name : ""},
                       {"round_id", evidence.votes[0].ballot.round_id},
                       {"merkle_roots", codec::List{first_root, second_root}}});
  }
  return print_line(fmt::format(
      "{}:\n  {}\n  {}\n  {}", accusation(evidence), first_root, second_root,
      is_founder
          ? "The key is that of the founder " + diagnostics::quote(founder->actor()) + "."
          : "The key is no founder's, and the genesis cannot tell whether it became an arbiter."));
}

Result<ExitStatus> verify_evidence(const EvidenceOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::Genesis genesis, host::read_genesis_file(options.genesis));
  ARBITER_ASSIGN(const auto found, evidence_in(options, genesis.fork_id()));
  for (const consensus::Evidence& evidence : found)
    ARBITER_TRY(print_evidence(evidence, genesis, global.json));
  return found.empty() ? ExitStatus::kAnswerIsNo : ExitStatus::kDone;
}

Result<ExitStatus> submit_evidence(const EvidenceOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  ARBITER_ASSIGN(const auto found, evidence_in(options, facts.fork_id));
  ExitStatus status = found.empty() ? ExitStatus::kAnswerIsNo : ExitStatus::kDone;
  for (const consensus::Evidence& evidence : found) {
    const auto decision =
        client.admit(ledger::evidence_request(evidence), {.with_receipts = global.json});
    if (decision) {
      ARBITER_TRY(global.json
                      ? print_json(json_line(*decision))
                      : print_line(accusation(evidence) + ": " + readable(*decision, true)));
      continue;
    }
    const Error refusal = decision.error().at(evidence.offender().hex());
    if (exit_status_of(refusal) == ExitStatus::kNoDaemon) return refusal;
    // A key is penalised once, and someone else was first.
    if (refusal.code == ErrorCode::kConflict) {
      print_note(refusal.message);
      continue;
    }
    print_error(refusal);
    status = ExitStatus::kBadInput;
  }
  return status;
}

std::vector<Parameter> file_parameters(EvidenceOptions& options) {
  return {{"A", "Lines from `arbiter round N --json`", &options.first},
          {"B", "The same, from elsewhere", &options.second}};
}

Command submit_command() {
  const auto options = std::make_shared<EvidenceOptions>();
  return {.name = "submit",
          .summary = "Record evidence against each key that signed two results of a round",
          .examples = {"arbiter evidence submit ours.jsonl theirs.jsonl --json > evidence.jsonl"},
          .uses_daemon = true,
          .parameters = file_parameters(*options),
          .run = run_with(options, submit_evidence)};
}

Command verify_subcommand() {
  const auto options = std::make_shared<EvidenceOptions>();
  std::vector<Parameter> parameters = file_parameters(*options);
  parameters.push_back({"--genesis FILE", "The network's genesis.json", &options->genesis});
  return {.name = "verify",
          .summary = "Name, offline, each key that signed two results of a round",
          .examples = {"arbiter evidence verify --genesis genesis.json ours.jsonl theirs.jsonl"},
          .parameters = std::move(parameters),
          .run = run_with(options, verify_evidence)};
}

}  // namespace

Command evidence_command() {
  return {.name = "evidence",
          .summary = "Check or hand in proof that an arbiter signed twice",
          .examples = {"arbiter evidence submit ours.jsonl theirs.jsonl"},
          .uses_daemon = true,
          .subcommands = {submit_command(), verify_subcommand()}};
}

}  // namespace arbiter::cli
