#include "cli/commands/arbiter_seat.h"
#include "cli/commands/commands.h"
#include "cli/output/governance_report.h"

namespace arbiter::cli {
namespace {

using ledger::Motion;

constexpr const char* kProposalIdHelp = "From `arbiter proposal list`";

struct ShowProposalOptions {
  uint64_t id = 0;
  bool wait = false;
};

struct ProposalTextOptions {
  uint64_t id = 0;
  bool is_corpus = false;
};

struct MotionOptions {
  Motion motion = Motion::kApprove;
  uint64_t id = 0;
  std::optional<std::string> reason;
  std::optional<std::string> digest;
  SeatOptions seat;
};

Result<ExitStatus> list_proposals(const bool& only_open, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const std::vector<ProposalView> views, client.proposals(only_open));
  ARBITER_TRY(report_proposals(views, global.json));
  return ExitStatus::kDone;
}

Result<ExitStatus> show_proposal(const ShowProposalOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const ProposalView view,
                 options.wait ? await_ending(client, options.id) : client.proposal(options.id));
  return report_proposal(view, global.json);
}

Result<ExitStatus> show_proposal_text(const ProposalTextOptions& options,
                                      const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const ProposalView view, client.proposal(options.id));
  ARBITER_ASSIGN(const std::string text,
                 client.text({.proposal_id = options.id, .is_corpus = options.is_corpus}));
  const ledger::Terms& terms = view.proposal.terms;
  if (ledger::TextId::of(text) != (options.is_corpus ? terms.corpus : terms.rules))
    return error(ErrorCode::kUnavailable, "the daemon gave another text than the proposal names");
  ARBITER_TRY(report_text(options.is_corpus ? "corpus" : "source", text, global.json));
  return ExitStatus::kDone;
}

Result<ExitStatus> make_motion(const MotionOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string reason,
                 text_from(options.reason, "--reason", ledger::kMaxNoteBytes));
  if (options.digest && !crypto::Hash::from_hex(*options.digest))
    return invalid("--digest takes all 64 hex digits");
  ARBITER_ASSIGN(const Seat seat, Seat::take(options.seat, global));
  ARBITER_ASSIGN(ProposalView view, seat.client.proposal(options.id));
  if (const std::string digest = view.proposal.digest().hex();
      options.digest.value_or(digest) != digest) {
    return invalid("--digest: proposal {} has another, {}", options.id, digest);
  }
  ARBITER_ASSIGN(view, seat.move(view, options.motion, reason));
  if (options.seat.wait) {
    ARBITER_ASSIGN(view, await_ending(seat.client, options.id));
  }
  ARBITER_ASSIGN(const ExitStatus status, report_proposal(view, global.json));
  // Whoever rejects or withdraws wants it to end.
  return options.motion == Motion::kApprove ? status : ExitStatus::kDone;
}

Command motion_command(Motion motion, const std::string& name, std::string summary) {
  const auto options = std::make_shared<MotionOptions>(MotionOptions{motion});
  return {.name = name,
          .summary = std::move(summary),
          .examples = {fmt::format("arbiter proposal {} 3 --key arbiter.key", name)},
          .uses_daemon = true,
          .parameters = with_seat_parameters(
              {{"ID", kProposalIdHelp, &options->id},
               {"--reason TEXT", "Why, for the record", &options->reason},
               {"--digest HEX", "Sign only if the proposal has this digest", &options->digest}},
              options->seat),
          .run = run_with(options, make_motion)};
}

Command proposal_text_command(bool is_corpus) {
  const auto options = std::make_shared<ProposalTextOptions>(ProposalTextOptions{0, is_corpus});
  const std::string name = is_corpus ? "corpus" : "source";
  return {.name = name,
          .summary = is_corpus ? "Print the corpus that a proposal would make the standing one"
                               : "Print a proposal's rules",
          .examples = {fmt::format("arbiter proposal {} 3", name)},
          .uses_daemon = true,
          .parameters = {{"ID", kProposalIdHelp, &options->id}},
          .run = run_with(options, show_proposal_text)};
}

}  // namespace

Command proposal_command() {
  const auto only_open = std::make_shared<bool>(false);
  const Command list{.name = "list",
                     .summary = "List the proposals",
                     .examples = {"arbiter proposal list --open"},
                     .uses_daemon = true,
                     .parameters = {{"--open", "Only those that have not ended", only_open.get()}},
                     .run = run_with(only_open, list_proposals)};
  const auto shown = std::make_shared<ShowProposalOptions>();
  const Command show{
      .name = "show",
      .summary = "Show a proposal's scope, parity with the failing cases, and who approved",
      .examples = {"arbiter proposal show 3 --wait"},
      .uses_daemon = true,
      .parameters = {{"ID", kProposalIdHelp, &shown->id},
                     {"--wait", "Wait until it has activated, or ended otherwise", &shown->wait}},
      .run = run_with(shown, show_proposal)};
  return {.name = "proposal",
          .summary = "Inspect, approve, reject or withdraw what `propose` has made",
          .examples = {"arbiter proposal list", "arbiter proposal approve 3 --key arbiter.key"},
          .uses_daemon = true,
          .subcommands = {
              list, show, proposal_text_command(false), proposal_text_command(true),
              motion_command(Motion::kApprove, "approve", "Approve a proposal, as an arbiter"),
              motion_command(Motion::kReject, "reject", "Reject a proposal, as an arbiter"),
              motion_command(Motion::kWithdraw, "withdraw", "Withdraw one's own proposal")}};
}

}  // namespace arbiter::cli
