#include <atomic>
#include <csignal>

#include "cli/client.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/decision_report.h"
#include "cli/file_progress.h"
#include "cli/interruption.h"
#include "cli/parameters.h"

namespace arbiter::cli {
namespace {

struct AdmitOptions {
  input::RequestOptions requests;
  bool receipts = false;
  std::optional<std::string> finality;
  uint64_t skip = 0;
};

Result<uint64_t> ledger_size(const Client& client) {
  ARBITER_ASSIGN(const Record status, client.status());
  for (const auto& [name, value] : status) {
    if (name == "entries" && value.integer()) return static_cast<uint64_t>(*value.integer());
  }
  return error(ErrorCode::kUnavailable, "the daemon did not say how long its ledger is");
}

Status print_answers(std::span<const StreamedAnswer> answers, DecisionReport& report) {
  for (const StreamedAnswer& answer : answers)
    ARBITER_TRY(report.add(answer.line, answer.decision));
  return flush_output();
}

Result<ExitStatus> admit_file(const Client& client, const input::RequestSource& source, size_t skip,
                              const AdmitSettings& settings, DecisionReport& report) {
  ARBITER_ASSIGN(const uint64_t entries, ledger_size(client));
  FileProgress progress(source, skip, entries);
  Status printed;
  std::atomic<bool> has_lost_output = false;
  // Answers are collected even when they cannot be printed, so that nothing is left in doubt.
  const auto collect = [&](std::span<const StreamedAnswer> answers) -> Status {
    if (printed) printed = print_answers(answers, report);
    has_lost_output = !printed;
    for (const StreamedAnswer& answer : answers) progress.add(answer, static_cast<bool>(printed));
    return {};
  };
  catch_interruptions();
  const StreamEnd end = client.admit_all(source, skip, settings, collect,
                                         [&] { return has_lost_output || is_interrupted(); });
  if (!end.status) return progress.explain(end.status.error(), end.sent);
  if (!printed) return progress.explain(printed.error(), end.sent);
  if (!progress.is_complete()) return progress.explain(invalid("interrupted"), end.sent);

  Result<ExitStatus> finished = report.finish();
  if (const Status flushed = flush_output(); !flushed) finished = flushed.error();
  if (!finished) return progress.explain(finished.error(), end.sent);
  return finished;
}

void note_unused_id(const input::RequestSource& source) {
  const std::string& name = source.unused_id_field();
  if (name.empty()) return;
  print_note(
      source.is_file()
          ? fmt::format("the column {0} is an event field, so a retry is decided again; --id-field "
                        "{0} makes a retry safe",
                        name)
          : fmt::format(
                "{}= is an event field, so a retry is decided again; --id ID makes a retry safe",
                name));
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
  note_unused_id(source);
  if (source.is_file()) return admit_file(client, source, options.skip, settings, report);
  ARBITER_TRY(source.for_each([&](const input::LocatedRequest& located) {
    return admit_one(client, located.request, settings, report);
  }));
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
