#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "engine/ledger/entry.h"
#include "engine/ledger/header.h"
#include "engine/ledger/network.h"

namespace arbiter::ledger {

/// The entry that answers a request.
struct Placement {
  uint64_t index = 0;
  bool repeated = false;  ///< Its id or its envelope was decided before.

  bool operator==(const Placement&) const = default;
};

struct Execution {
  int64_t time_ms = 0;
  RuleVersion rule_version;
  /// One for each request. An error is a refusal, which leaves no entry and changes nothing.
  /// They end early at a request about contracts for which the round has no gas left. The rest are
  /// undecided, and an envelope that was cut goes on from there when it runs again.
  std::vector<Result<Placement>> placements;
  std::vector<Entry> entries;  ///< With those of the triggers that fired between them.
  state::Diff diff;

  // From a record only.
  LogCursor input;
  crypto::PublicKey proposer;
  std::optional<consensus::ArbiterSet> next_arbiters;  ///< When the round changes them.
};

/// Is shown each request that the rules are about to judge, with the state that they will meet.
using Onlooker = std::function<void(uint64_t index, const Request&, const kappa::Ruleset&,
                                    const kappa::Context&, const state::View&)>;

/// Runs a record of the log on the state after `parent`. An error means that the record is junk
/// and makes no round: every arbiter with this state skips it for the same reason. It is kConflict
/// for a batch that is out of turn, as a repeat is. But kUnavailable means that the round needs an
/// engine version which this program lacks, so that it can go no further.
Result<Execution> execute(const Network& network, const Header& parent, const state::View& state,
                          const LogRecord& record, Signatures signatures,
                          const Onlooker& onlooker = {});

/// The same for items that come in no batch. Requires that the program has the engine version.
Execution execute_items(const Network& network, const Header& parent, const state::View& state,
                        int64_t time_ms, std::vector<BatchItem> items);

/// The time from which a round would fire a trigger, so that one is worth making on an idle
/// network.
std::optional<int64_t> trigger_due_ms(const state::View& state);

/// That of the proposer's last batch, or 0.
uint64_t last_sequence(const state::View& state, const crypto::PublicKey& proposer);

// An arbiter asks these before it takes a request, and every arbiter asks again in the round.
Status check_unsigned(const Genesis& genesis, const Request& request);
Status check_sealed(const Network& network, const BatchItem::Seal& seal,
                    std::span<const Request> requests, int64_t now_ms);

}  // namespace arbiter::ledger
