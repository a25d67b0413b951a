#pragma once

#include <memory>
#include <string>

#include "engine/ledger/genesis.h"
#include "engine/ledger/parity.h"

namespace arbiter::ledger {

/// Parity on a corpus, fed a case at a time. It keeps only what the old version has changed in the
/// state. Every request is a case, whatever its id. Callers and draws are taken on trust, and what
/// folds and contracts would do is left out: rules cannot read it. Not thread-safe.
class CorpusParity {
 public:
  struct Version {
    std::shared_ptr<const kappa::Ruleset> rules;
    std::string mode;
  };

  /// `genesis` gives the epochs and decay. The first case meets `opening`, whose time is
  /// `start_ms`. Both must outlive this, and not change.
  CorpusParity(const Genesis& genesis, const state::View& opening, int64_t start_ms, Version before,
               Version after, Scope scope);
  ~CorpusParity();

  /// Cases are numbered from 1. A time before the last one, such as 0, counts as the last one.
  void add(const Request& request, int64_t time_ms);

  const ParityReport& report() const { return parity_.report(); }
  const Parity& parity() const { return parity_; }

 private:
  class State;

  const Genesis& genesis_;
  std::unique_ptr<State> state_;
  int64_t time_ms_;
  Version before_;
  Version after_;
  Parity parity_;
};

}  // namespace arbiter::ledger
