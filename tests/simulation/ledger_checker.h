#pragma once

#include <map>
#include <set>

#include "engine/ledger/auditor.h"
#include "engine/ledger/versions.h"
#include "tests/simulation/vote_checker.h"

namespace arbiter::simulation {

/// Builds the one true ledger from what honest nodes certify, and holds each of them to it.
class LedgerChecker {
 public:
  LedgerChecker(World& world, const Scenario& scenario, Nodes& nodes, VoteChecker& votes);

  /// Reads what the node has published since the last look.
  void watch(const Node& node);
  /// Before each step of time.
  void read_clocks();
  /// A caller was told that this request is not recorded.
  void rule_out(int64_t serial);
  void check_end();

  const ledger::Header& head() const { return auditor_.head(); }
  const std::vector<ledger::Entry>& entries() const { return entries_; }
  ledger::Roster roster() const { return ledger::read_roster(auditor_.state()); }
  bool is_held_by(const Node& node) const;

 private:
  struct Seen {
    uint64_t folder = 0;
    uint64_t head_id = 0;
    uint64_t certified_id = 0;
  };

  void see_certified(const Node& node, uint64_t round_id);
  void audit(const ledger::CertifiedBatch& round);
  void check_version(const std::vector<ledger::Entry>& entries);
  void check_entry(const ledger::Entry& entry);
  void count_ends_of_proposals();
  void expect(const std::string& expression, int64_t value, std::string_view check);

  World& world_;
  const Scenario& scenario_;
  Nodes& nodes_;
  VoteChecker& votes_;
  ledger::Auditor auditor_;
  std::vector<ledger::Header> headers_;
  std::vector<ledger::Entry> entries_;
  ledger::Version version_ = ledger::read_active_version(auditor_.state());
  std::vector<Seen> seen_;
  int64_t latest_honest_clock_ms_ = 0;
  std::set<int64_t> serials_;
  std::set<int64_t> ruled_out_;
  std::set<size_t> offenders_;
  int64_t total_ = 0;
};

}  // namespace arbiter::simulation
