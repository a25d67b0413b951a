#include <algorithm>

#include "cli/commands/activation_choice.h"
#include "cli/commands/arbiter_seat.h"
#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/documents/corpus_file.h"
#include "cli/output/console.h"
#include "cli/output/governance_report.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/parity.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

struct ProposeOptions {
  std::optional<std::string> rules;
  std::optional<std::string> rollback;
  input::RequestOptions corpus;
  bool no_corpus = false;
  std::optional<std::string> mode;
  std::optional<uint64_t> engine_version;
  std::optional<std::string> scope;
  std::optional<std::string> note;
  ActivationOptions activation;
  bool approve = false;
  SeatOptions seat;
};

/// The new texts, each read and checked.
struct ProposedTexts {
  std::optional<std::string> rules;
  std::optional<std::string> corpus;
};

Status check_proposed(const ProposeOptions& options) {
  const input::RequestOptions& corpus = options.corpus;
  if (!options.rules && !options.rollback && !corpus.file && !options.no_corpus && !options.mode &&
      !options.engine_version) {
    return invalid("say what to change: --rules, --rollback, --corpus, --mode or --engine-version");
  }
  if (options.rules && options.rollback) return invalid("give --rules or --rollback, not both");
  if (corpus.file && options.no_corpus) return invalid("give --corpus or --no-corpus, not both");
  if (!corpus.file && (corpus.caller_field || corpus.decimal_mark || !corpus.set.empty()))
    return invalid("--set, --caller-field and --decimal-mark are for reading a --corpus");
  const std::string mode = options.mode.value_or("normal");
  if (mode != "normal" && mode != "readonly" && mode != "admin")
    return invalid("--mode is normal, readonly or admin, not {}", diagnostics::quote(mode));
  ARBITER_TRY(engine_version_from(options.engine_version));
  return {};
}

Result<ProposedTexts> read_proposed(const ProposeOptions& options) {
  ProposedTexts texts;
  if (options.rules) {
    ARBITER_ASSIGN(texts.rules, host::read_rules_source(*options.rules));
  }
  if (options.corpus.file) {
    ARBITER_ASSIGN(texts.corpus, read_corpus_file(options.corpus));
  }
  if (options.no_corpus) texts.corpus = "";
  return texts;
}

/// A hash does not cover the mode, which a rollback restores too.
Result<ledger::Version> version_to_restore(std::span<const ledger::Version> versions,
                                           std::string_view name) {
  ARBITER_ASSIGN(const ledger::Version named, version_named(versions, name));
  if (name == std::to_string(named.number)) return named;
  for (const ledger::Version& twin : versions) {
    if (twin.rule_version != named.rule_version || twin.terms.mode == named.terms.mode) continue;
    return invalid("versions {} and {} have that hash, in the modes {} and {}; give a number",
                   twin.number, named.number, twin.terms.mode, named.terms.mode);
  }
  return named;
}

Result<ledger::Terms> proposed_terms(const ProposeOptions& options, const ProposedTexts& texts,
                                     std::span<const ledger::Version> versions) {
  ledger::Terms terms = versions.back().terms;
  if (options.rollback) {
    ARBITER_ASSIGN(const ledger::Version earlier, version_to_restore(versions, *options.rollback));
    // The corpus stays, so that going back never weakens the test of later changes unasked.
    terms = {earlier.terms.rules, terms.corpus, earlier.terms.mode, earlier.terms.engine_version};
  }
  if (options.mode) terms.mode = *options.mode;
  if (options.engine_version) terms.engine_version = static_cast<int>(*options.engine_version);
  if (texts.corpus) terms.corpus = ledger::TextId::of(*texts.corpus);
  if (!texts.rules) return terms;
  terms.rules = ledger::TextId::of(*texts.rules);
  // The arbiters would find the same, but only after it had been recorded.
  ARBITER_ASSIGN(const host::RulesFile file,
                 host::load_rules_source(*texts.rules, *options.rules,
                                         std::clamp(terms.engine_version, kappa::kEngineVersion,
                                                    kappa::kNewestEngineVersion)));
  if (file.ruleset->rule_count() == 0)
    return invalid("{} has no rules; to deny everything, write a `forbid`",
                   host::display_name(*options.rules));
  print_to_stderr(file.warnings);
  return terms;
}

Status upload_texts(const Client& client, const ProposedTexts& texts) {
  for (const std::optional<std::string>* text : {&texts.rules, &texts.corpus}) {
    if (!*text) continue;
    for (const ledger::Request& part : ledger::text_part_requests(**text)) {
      const Result<Decision> sent = client.admit(part, {.finality = consensus::Finality::kPending});
      // The state has the part already, or the proposal has ended, which shows next.
      if (!sent && exit_status_of(sent.error()) == ExitStatus::kNoDaemon) return sent.error();
    }
  }
  return {};
}

Result<uint64_t> hand_in(const Seat& seat, const ledger::Proposal& proposal,
                         const ProposedTexts& texts) {
  const Result<Decision> decision =
      seat.client.admit(proposal_request(seat.key, seat.network_id, proposal), {});
  if (!decision) {
    if (exit_status_of(decision.error()) != ExitStatus::kNoDaemon) return decision.error();
    return error(decision.error().code,
                 "{}\nIt may have been proposed, and has not been approved. Look in `arbiter "
                 "proposal list --open` before you propose it again.",
                 decision.error().message);
  }
  const codec::List& effects = decision->outcome.effects;
  const codec::List* effect = effects.empty() ? nullptr : effects.front().list();
  if (effect == nullptr || effect->size() != 3 || (*effect)[1].integer() == nullptr) {
    return error(ErrorCode::kUnavailable,
                 "the reply does not name the proposal; is the daemon of another version?");
  }
  const auto id = static_cast<uint64_t>(*(*effect)[1].integer());
  if ((*effect)[2] != codec::Value(name_of(ledger::ProposalStatus::kUploading))) return id;
  if (const Status sent = upload_texts(seat.client, texts); !sent) {
    return error(sent.error().code,
                 "{}\nProposal {} lacks parts of its texts. Withdraw it, and propose again.",
                 sent.error().message, id);
  }
  return id;
}

bool is_examined(const ProposalView& view) {
  const auto has_reported = [](const BallotView& ballot) { return !ballot.verdict.empty(); };
  return std::count_if(view.ballots.begin(), view.ballots.end(), has_reported) >= view.quorum;
}

Result<ExitStatus> propose(const ProposeOptions& options, const GlobalOptions& global) {
  ARBITER_TRY(check_proposed(options));
  ledger::Proposal proposal;
  ARBITER_ASSIGN(proposal.scope, text_from(options.scope, "--scope", ledger::kMaxScopeBytes));
  ARBITER_ASSIGN(proposal.note, text_from(options.note, "--note", ledger::kMaxNoteBytes));
  ARBITER_TRY(ledger::load_scope(proposal.scope));
  ARBITER_ASSIGN(const ProposedTexts texts, read_proposed(options));

  ARBITER_ASSIGN(const Seat seat, Seat::take(options.seat, global));
  ARBITER_ASSIGN(const std::vector<ledger::Version> versions, seat.client.versions());
  ARBITER_ASSIGN(proposal.terms, proposed_terms(options, texts, versions));
  ARBITER_ASSIGN(proposal.activation, choose_activation(options.activation, seat.client));
  proposal.proposer = seat.key.public_key();
  proposal.time_ms = host::wall_time_ms();
  proposal.base = versions.back().number;
  ARBITER_ASSIGN(const uint64_t id, hand_in(seat, proposal, texts));

  if (options.mode) print_note("a mode does nothing by itself: the rules must test `mode`");
  const Result<ProposalView> examined = seat.client.await_proposal(id, is_examined);
  if (!examined)
    return examined.error().at(fmt::format("proposal {} is recorded, and not yet approved", id));
  ProposalView view = *examined;
  if (options.approve && view.is_open()) {
    ARBITER_ASSIGN(view, seat.move(view, ledger::Motion::kApprove, ""));
  }
  if (options.seat.wait) {
    ARBITER_ASSIGN(view, await_ending(seat.client, id));
  }
  return report_proposal(view, global.json);
}

}  // namespace

Command propose_command() {
  const auto options = std::make_shared<ProposeOptions>();
  return {
      .name = "propose",
      .summary = "Propose other rules, corpus, mode or engine, and show what the arbiters find",
      .examples = {"arbiter propose --key arbiter.key --rules new.kappa --scope 'tool == \"rate\"' "
                   "--in 10m",
                   "arbiter propose --key arbiter.key --rollback 2 --scope true --approve --wait",
                   "arbiter propose --key arbiter.key --corpus requests.jsonl"},
      .uses_daemon = true,
      .parameters = with_seat_parameters(
          {{"--rules FILE", "New rules", &options->rules},
           {"--rollback VERSION", "The rules, mode and engine of this version, by number or hash",
            &options->rollback},
           {"--corpus FILE", "A new standing corpus, in a format that `admit` takes",
            &options->corpus.file},
           {"--set name=value", "Add a value to every case", &options->corpus.set},
           {"--caller-field NAME", "Take each case's caller from this field",
            &options->corpus.caller_field},
           {"--decimal-mark MARK", "point or comma, for CSV", &options->corpus.decimal_mark},
           {"--no-corpus", "Empty the standing corpus", &options->no_corpus},
           {"--mode MODE", "normal, readonly or admin", &options->mode},
           {"--engine-version N", "Another engine version", &options->engine_version},
           {"--scope COND", "The requests whose decision may change (default: none)",
            &options->scope},
           {"--round N", "Activate at this round, or +N on (default: once approved)",
            &options->activation.round},
           {"--epoch N", "Or at this epoch, or +N on", &options->activation.epoch},
           {"--in TIME", "Or at the round due in that time, such as 10m",
            &options->activation.delay},
           {"--note TEXT", "Why, for the other arbiters", &options->note},
           {"--approve", "Approve it too", &options->approve}},
          options->seat),
      .run = run_with(options, propose)};
}

}  // namespace arbiter::cli
