#include <csignal>

#include "cli/client.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/decision_report.h"
#include "cli/parameters.h"

namespace arbiter::cli {
namespace {

struct AdmitOptions {
  input::RequestOptions requests;
  bool receipts = false;
  std::optional<std::string> finality;
  uint64_t skip = 0;
};

/// How far a file came, counted from its first request.
struct Progress {
  size_t answered = 0;
  size_t sent = 0;
  size_t refused = 0;
  uint64_t next_index = 0;  ///< Past every entry that was reported.
};

Error with_way_to_resume(Error failure, const input::RequestSource& source,
                         const Progress& progress) {
  failure.message +=
      fmt::format("\n{} of {} requests were answered", progress.answered, source.size());
  if (progress.refused > 0) {
    failure.message += fmt::format(", {} of them with no decision", progress.refused);
  }
  if (source.all_have_ids()) {
    failure.message +=
        ". Each has an id, so run the same command again: none will be decided twice.";
  } else if (progress.sent == progress.answered) {
    failure.message += fmt::format(". To send the rest, add --skip {}.", progress.answered);
  } else {
    failure.message += fmt::format(
        ". Of the rest, up to {} may have been recorded, and without ids they would be decided "
        "again.\nCount them in `arbiter ledger --from {}`, and send the file with --skip {} plus "
        "that count. With --id-prefix from the start, a file is safe to send again.",
        progress.sent - progress.answered, progress.next_index, progress.answered);
  }
  return failure;
}

Status admit_file(const Client& client, const input::RequestSource& source, size_t skip,
                  const AdmitSettings& settings, DecisionReport& report) {
  Progress progress{.answered = skip};
  const StreamEnd end =
      client.admit_all(source, skip, settings, [&](std::span<const StreamedAnswer> answers) {
        // An answer counts only once it is out, so that none is lost by resuming after it.
        Progress after = progress;
        for (const StreamedAnswer& answer : answers) {
          if (Status added = report.add(answer.line, answer.decision); !added) return added;
          ++after.answered;
          if (answer.decision) {
            after.next_index = std::max(after.next_index, answer.decision->placement->index + 1);
          } else {
            ++after.refused;
          }
        }
        Status flushed = flush_output();
        if (flushed) progress = after;
        return flushed;
      });
  if (end.status) return {};
  progress.sent = skip + end.sent;
  return with_way_to_resume(end.status.error(), source, progress);
}

Status admit_one(const Client& client, const ledger::Request& request,
                 const AdmitSettings& settings, DecisionReport& report) {
  const Result<Decision> decision = client.admit(request, settings);
  if (decision) return report.add(0, decision);
  Error failure = decision.error();
  if (failure.code == ErrorCode::kUnavailable) {
    failure.message +=
        request.id.empty()
            ? "\nThe request may have been recorded: look in `arbiter ledger` before "
              "you send it again. With --id, a request is safe to send again."
            : "\nThe request has an id, so it is safe to send again.";
  }
  return failure;
}

Result<ExitStatus> admit(const AdmitOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto finality, finality_from(options.finality));
  const AdmitSettings settings{finality, options.receipts};
  ARBITER_ASSIGN(const auto source, input::RequestSource::open(options.requests));
  if (options.skip >= source.size()) {
    return invalid("--skip {} leaves none of the {} to send", options.skip, source.size());
  }
  // A reader that goes away must not end the process before it says how far it came.
  std::signal(SIGPIPE, SIG_IGN);
  ARBITER_ASSIGN(const Client client, Client::connect(global));

  DecisionReport report(source, {global.json, options.receipts, options.skip});
  if (source.is_file()) {
    ARBITER_TRY(admit_file(client, source, options.skip, settings, report));
  } else {
    ARBITER_TRY(source.for_each([&](const input::LocatedRequest& located) {
      return admit_one(client, located.request, settings, report);
    }));
  }
  return report.finish();
}

}  // namespace

Command admit_command() {
  const auto options = std::make_shared<AdmitOptions>();
  return {.name = "admit",
          .summary = "Decide requests, apply their effects and record them",
          .examples = {"arbiter admit caller=alice tool=search query=cats",
                       "arbiter admit --file calls.csv --id-prefix may- --json --receipts"},
          .uses_daemon = true,
          .parameters = with_request_parameters(
              {{"--receipts", "Print each receipt; with --json, for `arbiter verify`",
                &options->receipts},
               finality_parameter(options->finality),
               {"--skip N", "Leave out the first N requests, to resume a file", &options->skip}},
              options->requests),
          .run = run_with(options, admit)};
}

}  // namespace arbiter::cli
