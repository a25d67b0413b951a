#include <algorithm>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/commands/signing.h"
#include "cli/output/console.h"
#include "cli/output/membership_report.h"
#include "cli/output/readable.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"
#include "host/key_file.h"

namespace arbiter::cli {
namespace {

using diagnostics::quote;
using ledger::Arbiter;

struct ApproveOptions {
  std::string key;
  std::vector<std::string> added;
  std::vector<std::string> removed;
  std::optional<std::string> genesis;
};

struct Tally {
  int64_t approvals = 0;
  int64_t quorum = 0;
  bool has_changed = false;
};

Result<ExitStatus> list_arbiters(const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Membership membership, client.arbiters());
  ARBITER_TRY(report_membership(membership, global.json));
  return ExitStatus::kDone;
}

Result<std::vector<Arbiter>> changed(std::vector<Arbiter> arbiters,
                                     const std::vector<Arbiter>& added,
                                     const std::vector<std::string>& removed) {
  for (const std::string& given : removed) {
    const std::string name = codec::find_invalid_utf8(given) ? given : codec::to_nfc(given);
    const auto is_meant = [&](const Arbiter& one) {
      return one.actor() == name || one.public_key.hex() == name;
    };
    if (std::erase_if(arbiters, is_meant) == 0) {
      return invalid("--remove {}: no arbiter has that name or key; see `arbiter arbiters list`",
                     quote(name));
    }
  }
  for (const Arbiter& next : added) {
    for (const Arbiter& present : arbiters) {
      if (present.public_key == next.public_key) {
        return invalid("--add {}: that key is an arbiter's already, as {}", quote(next.name),
                       quote(present.actor()));
      }
      if (present.name == next.name) {
        return invalid(
            "--add {0}: an arbiter has that name; to give it a new key, add --remove {0}",
            quote(next.name));
      }
    }
    arbiters.push_back(next);
  }
  if (arbiters.empty()) return invalid("that would leave no arbiter");
  return ledger::read_arbiters(ledger::to_list(arbiters));
}

/// An approval replaces only an earlier one, even when this clock is behind.
int64_t approval_time_ms(const Membership& membership, const crypto::PublicKey& approver) {
  int64_t time_ms = host::wall_time_ms();
  for (const ledger::StandingApproval& standing : membership.approvals) {
    if (standing.approver != approver) continue;
    time_ms = std::max(time_ms, std::min(standing.time_ms, INT64_MAX - 1) + 1);
  }
  return time_ms;
}

Result<Tally> tally_of(const Outcome& outcome) {
  const codec::List* first = outcome.effects.empty() ? nullptr : outcome.effects.front().list();
  if (first == nullptr || first->size() != 3 || !(*first)[1].integer() || !(*first)[2].integer()) {
    return error(ErrorCode::kUnavailable,
                 "the reply does not count the approvals; is the daemon of another version?");
  }
  return Tally{*(*first)[1].integer(), *(*first)[2].integer(), outcome.effects.size() > 1};
}

std::string readable_approval(const std::string& change, const Tally& tally,
                              const Decision& decision) {
  const uint64_t index = decision.placement->index;
  if (change.empty())
    return fmt::format("Withdrew this arbiter's approval, if it had one, in entry {}.", index);
  return fmt::format("Approved, in entry {}: {}\n{} of {} approvals needed agree. {}", index,
                     change, tally.approvals, tally.quorum,
                     tally.has_changed ? fmt::format("The arbiters have changed, from round {} on.",
                                                     decision.placement->round_id + 1)
                                       : "The arbiters have not changed yet.");
}

Result<ExitStatus> approve(const ApproveOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const crypto::SigningKey key, host::read_key_file(options.key));
  ARBITER_ASSIGN(const auto added, named_keys_from(options.added, "--add"));
  ARBITER_ASSIGN(const auto genesis, genesis_to_sign_for(options.genesis));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const NetworkId network_id, network_id_to_sign(genesis, client));
  ARBITER_ASSIGN(const Membership membership, client.arbiters());
  const ledger::Roster& roster = membership.roster;
  ARBITER_ASSIGN(const auto next, changed(roster.arbiters, added, options.removed));

  const ledger::Request approval = ledger::approval_request(
      key, network_id, roster.generation, next, approval_time_ms(membership, key.public_key()));
  ARBITER_ASSIGN(const Decision decision, client.admit(approval, {}));
  ARBITER_ASSIGN(const Tally tally, tally_of(decision.outcome));
  const std::string change = readable_change(roster.arbiters, next);
  ARBITER_TRY(global.json
                  ? print_json({{"approvals", change.empty() ? 0 : tally.approvals},
                                {"quorum", tally.quorum},
                                {"changed", tally.has_changed},
                                {"withdrawn", change.empty()},
                                {"generation", roster.generation + (tally.has_changed ? 1 : 0)},
                                {"arbiters", ledger::to_list(next)},
                                {"round_id", decision.placement->round_id},
                                {"index", decision.placement->index}})
                  : print_line(readable_approval(change, tally, decision)));
  return ExitStatus::kDone;
}

Command approve_command() {
  const auto options = std::make_shared<ApproveOptions>();
  return {
      .name = "approve",
      .summary = "Approve a change of the arbiters; with no change, withdraw an approval",
      .examples = {"arbiter arbiters approve --key arbiter.key --add dave=3b6a...",
                   "arbiter arbiters approve --key arbiter.key --remove bob --add bob=8a88..."},
      .uses_daemon = true,
      .parameters = {{"--key FILE", "The approving arbiter's key", &options->key},
                     {"--add NAME=PUBLIC_KEY", "A new arbiter; may be repeated", &options->added},
                     {"--remove NAME_OR_KEY", "An arbiter to retire; may be repeated",
                      &options->removed},
                     {"--genesis FILE", "Sign only for this network (default: the daemon's)",
                      &options->genesis}},
      .run = run_with(options, approve)};
}

}  // namespace

Command arbiters_command() {
  const Command list_command{
      .name = "list",
      .summary = "Show the arbiters, and the changes that some have approved",
      .examples = {"arbiter arbiters list"},
      .uses_daemon = true,
      .run = list_arbiters};
  return {.name = "arbiters",
          .summary = "List the arbiters, or approve a change of them",
          .examples = {"arbiter arbiters list"},
          .uses_daemon = true,
          .subcommands = {list_command, approve_command()}};
}

}  // namespace arbiter::cli
