#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/contracts/agenda.h"
#include "engine/contracts/world.h"

namespace arbiter::contracts {

/// In one request or firing.
inline constexpr size_t kMaxExecutions = 16;

/// A by-call trigger that an instruction has asked for. It runs when the asking run has ended.
struct Execution {
  std::string contract;
  std::string trigger;
  codec::Map arguments;
  AccountId caller;
};

/// What one run of one contract acts on. All must outlive the run.
struct RunScene {
  std::string_view contract;
  const ivm::Interface* interface = nullptr;
  Store& store;
  World& world;
  Agenda& agenda;
  const Accounts& accounts;
  std::vector<Execution>& executions;
  int64_t now_ms = 0;
  bool read_only = false;
  /// What `trigger_event()` gives. Null outside a firing.
  const codec::Map* event = nullptr;
  const ivm::Trigger* trigger = nullptr;  ///< The one that fired.
};

/// Collects what the store is owed, and fails when the gas has run out.
using Settle = std::function<Trapping<>()>;

}  // namespace arbiter::contracts
