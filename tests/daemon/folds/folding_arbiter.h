#pragma once

#include "daemon/folds/fold_reads.h"
#include "daemon/folds/fold_runner.h"
#include "storage/chain.h"
#include "storage/rocks_database.h"
#include "tests/support/test_folds.h"

namespace arbiter::testing {

/// The ledger of the first of some arbiters, on disk, with a runner whose clock moves a
/// millisecond each time it is read.
struct FoldingArbiter {
  explicit FoldingArbiter(std::vector<uint8_t> all = {0})
      : arbiters(std::move(all)),
        network(test_network(static_cast<uint8_t>(arbiters.size()), kFoldRules)) {
    restart_runner();
  }

  void restart_runner() {
    runner.emplace(*database, 0, [this] { return ++clock_ms; });
  }

  /// Gives whether each has an entry.
  bool record(const std::vector<ledger::Request>& requests, int64_t time_ms = kStartMs) {
    const auto staged = chain->stage(next_record(network, chain->tip(), chain->state(), time_ms,
                                                 items_of(requests), 0, arbiters),
                                     ledger::Signatures::kCheck);
    chain->certify(votes_of(chain->tip(), arbiters));
    chain->write();
    chain->publish();
    return staged->entries.size() == requests.size();
  }

  ledger::FoldRecord add_fold(const ledger::Registration& fold) {
    record({register_request(fold)});
    return *daemon::find_fold(chain->history(), fold.name);
  }

  bool work() { return runner->work(daemon::certified_entries(chain->history())); }

  using Outcome = Result<daemon::FoldJob::Done, daemon::Setback>;
  Outcome run(daemon::FoldJob job) {
    std::optional<Outcome> outcome;
    job.done = [&](Outcome given) { outcome = std::move(given); };
    runner->add(std::move(job));
    while (!outcome) ARBITER_INVARIANT(work() || outcome);
    return *std::move(outcome);
  }

  const std::vector<uint8_t> arbiters;
  const ledger::Network network;
  const TemporaryFolder folder;
  const std::unique_ptr<storage::Database> database = *storage::open_rocks_database(folder.path());
  const std::unique_ptr<storage::Chain> chain = *storage::Chain::open(*database, network);
  int64_t clock_ms = 0;
  std::optional<daemon::FoldRunner> runner;
};

}  // namespace arbiter::testing
