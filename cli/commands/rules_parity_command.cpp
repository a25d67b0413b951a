#include <filesystem>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/documents/export_file.h"
#include "cli/documents/founding.h"
#include "cli/input/moment.h"
#include "cli/output/console.h"
#include "cli/output/parity_report.h"
#include "cli/output/progress_bar.h"
#include "engine/ledger/corpus_parity.h"
#include "engine/ledger/history_parity.h"
#include "host/clock.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

struct ParityOptions {
  std::string first;
  std::optional<std::string> second;
  std::optional<std::string> scope;
  input::RequestOptions corpus{.takes_time = true};
  std::optional<std::string> exported;
  bool live = false;
  std::optional<std::string> genesis;
  std::optional<uint64_t> from;
  std::optional<uint64_t> to;
  std::optional<std::string> since;
  std::optional<std::string> until;
};

struct ParityChange {
  std::shared_ptr<const kappa::Ruleset> before;  ///< Null for whichever was active.
  std::shared_ptr<const kappa::Ruleset> after;
  ledger::Scope scope;
};

Status check_parity_usage(const ParityOptions& options, const GlobalOptions& global) {
  const input::RequestOptions& corpus = options.corpus;
  const bool is_live = options.live || (!corpus.file && !options.exported && global.client.address);
  if (int{corpus.file.has_value()} + int{options.exported.has_value()} + int{is_live} != 1)
    return invalid("give one of --corpus FILE, --ledger EXPORT and --live");
  if (!corpus.file) {
    if (corpus.set.empty() && !corpus.caller_field && !corpus.decimal_mark) return {};
    return invalid("--set, --caller-field and --decimal-mark are only for --corpus");
  }
  if (!options.second) return invalid("a corpus needs two rulesets: the old, then the new");
  if (options.from || options.to || options.since || options.until)
    return invalid("--from, --to, --since and --until are only for --ledger and --live");
  return {};
}

Result<ParityChange> load_parity_change(const ParityOptions& options) {
  ParityChange change;
  if (options.second) {
    ARBITER_ASSIGN(change.before, load_rules(options.first));
  }
  ARBITER_ASSIGN(change.after, load_rules(options.second.value_or(options.first)));
  ARBITER_ASSIGN(change.scope, ledger::load_scope(options.scope.value_or("")));
  return change;
}

Result<ledger::EntryRange> parity_range(const ParityOptions& options) {
  ledger::EntryRange range{options.from.value_or(0), options.to.value_or(UINT64_MAX)};
  const int64_t now_ms = host::wall_time_ms();
  for (const auto& [name, text, time_ms] :
       {std::tuple("--since", options.since, &range.since_ms),
        std::tuple("--until", options.until, &range.until_ms)}) {
    const Result<int64_t> parsed = text ? input::parse_moment(*text, now_ms) : *time_ms;
    if (!parsed) return parsed.error().at(name);
    *time_ms = *parsed;
  }
  if (range.from >= range.to) return invalid("--from must be less than --to");
  if (range.since_ms >= range.until_ms) return invalid("--since must come before --until");
  return range;
}

Result<ExitStatus> report_parity(const ledger::Parity& parity, std::string_view noun, bool json) {
  const ledger::ParityReport& report = parity.report();
  if (report.cases == 0) return invalid("the ledger has no request in this range");
  if (parity.admitted() == 0)
    print_note(
        "the old rules admit none of these requests; are their fields the ones that rules read?");
  if (json) {
    codec::Map line = report.to_map();
    codec::List examples;
    for (const ledger::ParityCase& one : parity.examples()) examples.emplace_back(to_map(one));
    line.set("examples", std::move(examples));
    line.set("old_admitted", parity.admitted());
    ARBITER_TRY(print_json(std::move(line)));
  } else {
    ARBITER_TRY(
        print_line(fmt::format("The old rules admit {} of {}.", parity.admitted(), report.cases)));
    ARBITER_TRY(print_parity_report(report, parity.examples(), noun));
  }
  return report.passed() ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

Result<ExitStatus> parity_on_corpus(const ParityOptions& options, const ParityChange& change,
                                    bool json) {
  ARBITER_ASSIGN(Draft draft, read_draft(options.genesis));
  draft.fields.erase("rules");
  ARBITER_ASSIGN(const auto network, found_network(draft, *change.before, unused_key(), 0));
  const ledger::Genesis& genesis = network.genesis;
  state::MemoryState opening;
  opening.apply(network.opening_state());

  ledger::CorpusParity run(genesis, opening, genesis.time_ms, {change.before, genesis.mode},
                           {change.after, genesis.mode}, change.scope);
  const auto add = [&](const input::LocatedRequest& located) {
    run.add(located.request, located.time_ms.value_or(0));
    return Status();
  };
  ARBITER_ASSIGN(const auto notes, input::RequestSource::stream(options.corpus, add));
  for (const std::string& note : notes) print_note(note);
  return report_parity(run.parity(), "case", json);
}

/// Gives a network's rounds in turn, until the visitor fails.
using RoundVisitor = std::function<Status(const ledger::CertifiedBatch&)>;
using RoundFeed = std::function<Status(const RoundVisitor&)>;

Result<ExitStatus> parity_on_history(const ledger::Network& network, const RoundFeed& feed,
                                     const ledger::EntryRange& range, const ParityChange& change,
                                     bool json) {
  ledger::Auditor auditor(network);
  ledger::HistoryParity run(auditor, change.before, change.after, change.scope, range);
  bool has_enough = false;
  const Status fed = feed([&](const ledger::CertifiedBatch& round) -> Status {
    ARBITER_TRY(run.add(round));
    has_enough = run.is_past_range();
    return has_enough ? invalid("the range has ended") : Status();
  });
  if (!fed && !has_enough) return fed.error();
  return report_parity(run.parity(), "entry", json);
}

Result<ledger::Network> exported_network(const ParityOptions& options) {
  if (options.genesis) return read_network(*options.genesis);
  std::error_code ignored;
  if (options.exported == "-" || std::filesystem::is_other(*options.exported, ignored))
    return invalid("an export that comes through a pipe needs --genesis FILE");
  ARBITER_ASSIGN(LineReader lines, LineReader::open(*options.exported, kMaxExportLineBytes));
  Result<ledger::Genesis> genesis = read_export_genesis(lines);
  auto network = genesis ? ledger::Network::found(*std::move(genesis)) : genesis.error();
  if (!network) return network.error().at(host::display_name(*options.exported));
  return network;
}

Status feed_export(const std::string& path, const NetworkId& network_id,
                   const RoundVisitor& visit) {
  ARBITER_ASSIGN(LineReader lines, LineReader::open(path, kMaxExportLineBytes));
  ProgressBar progress(lines.size_bytes(), false, "bytes");
  const Status read = read_export(lines, network_id, [&](const ledger::CertifiedBatch& round) {
    progress.show(lines.read_bytes());
    return visit(round);
  });
  if (!read) return read.error().at(host::display_name(path));
  return {};
}

Status feed_from_daemon(const Client& client, const NetworkId& network_id,
                        const RoundVisitor& visit) {
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  if (facts.network_id != network_id) {
    return invalid("the daemon is of the network {}, and the genesis of {}", facts.network_id.hex(),
                   network_id.hex());
  }
  ProgressBar progress(facts.certified_round_id, false, "rounds");
  uint64_t last_round_id = 0;
  ARBITER_TRY(client.export_rounds([&](std::string_view bytes) -> Status {
    ARBITER_ASSIGN(const ledger::CertifiedBatch round, ledger::decode_certified_batch(bytes));
    last_round_id = round.round.header.round_id;
    progress.show(last_round_id);
    return visit(round);
  }));
  if (last_round_id >= facts.certified_round_id) return {};
  return error(ErrorCode::kUnavailable, "the daemon sent {} of its {} certified rounds",
               last_round_id, facts.certified_round_id);
}

Result<ledger::Network> live_network(const ParityOptions& options, const Client& client) {
  if (options.genesis) return read_network(*options.genesis);
  ARBITER_ASSIGN(ledger::Genesis genesis, client.genesis());
  return ledger::Network::found(std::move(genesis));
}

Result<ExitStatus> run_parity(const ParityOptions& options, const GlobalOptions& global) {
  ARBITER_TRY(check_parity_usage(options, global));
  ARBITER_ASSIGN(const ParityChange change, load_parity_change(options));
  if (options.corpus.file) return parity_on_corpus(options, change, global.json);

  ARBITER_ASSIGN(const ledger::EntryRange range, parity_range(options));
  if (options.exported) {
    ARBITER_ASSIGN(const ledger::Network network, exported_network(options));
    const auto feed = [&](const RoundVisitor& visit) {
      return feed_export(*options.exported, network.network_id, visit);
    };
    return parity_on_history(network, feed, range, change, global.json);
  }
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const ledger::Network network, live_network(options, client));
  const auto feed = [&](const RoundVisitor& visit) {
    return feed_from_daemon(client, network.network_id, visit);
  };
  return parity_on_history(network, feed, range, change, global.json);
}

}  // namespace

Command rules_parity_command() {
  const auto options = std::make_shared<ParityOptions>();
  input::RequestOptions& corpus = options->corpus;
  return {
      .name = "parity",
      .summary = "Show what new rules would decide otherwise, on a corpus or a ledger",
      .examples = {"arbiter rules parity old.kappa new.kappa --corpus calls.jsonl --scope 'tool == "
                   "\"search\"'",
                   "arbiter rules parity new.kappa --live --since 7d"},
      .uses_daemon = true,
      .parameters =
          {{"OLD", "The old rules; leave them out for those that a ledger ran", &options->first},
           {"NEW", "The new rules", &options->second},
           {"--scope COND", "The requests on which they may disagree (default: none)",
            &options->scope},
           {"--corpus FILE", "Requests as JSON Lines, a JSON array or CSV; - is standard input",
            &corpus.file},
           {"--ledger EXPORT", "Or the requests of a ledger, from `arbiter export`",
            &options->exported},
           {"--live", "Or those of the daemon's ledger", &options->live},
           {"--genesis FILE", "A corpus's opening state and settings, or the ledger's genesis",
            &options->genesis},
           {"--from I", "The first entry of a ledger", &options->from},
           {"--to J", "The entry after the last", &options->to},
           {"--since TIME", "Such as 7d, 2026-01-31 or 2026-01-31T09:30:00Z", &options->since},
           {"--until TIME", "The same, for the end", &options->until},
           {"--set name=value", "Add a value to every request of a corpus", &corpus.set},
           {"--caller-field NAME", "Take the caller from this event field", &corpus.caller_field},
           {"--decimal-mark MARK", "point or comma, for CSV numbers such as 1,5 or 1.500",
            &corpus.decimal_mark}},
      .run = run_with(options, run_parity)};
}

}  // namespace arbiter::cli
