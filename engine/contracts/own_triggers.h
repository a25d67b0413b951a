#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/contracts/run_scene.h"
#include "engine/ivm/schema/decoded.h"

/// A contract's triggers: those that its code declares, and those that it has created.
namespace arbiter::contracts {

inline constexpr uint64_t kMaxCreatedTriggers = 100'000;
inline constexpr size_t kMaxCreatedTriggerBytes = size_t{32} << 10;

struct OwnTrigger {
  ivm::Trigger terms;
  bool is_created = false;
  /// Framed. They are what a trigger with no entrypoint runs.
  std::vector<std::string> instructions = {};
};

std::optional<OwnTrigger> read_created_trigger(const state::View& state, std::string_view contract,
                                               std::string_view name);
inline KeySet created_triggers(std::string_view contract) {
  return KeySet(key_of(Table::kIndex, "triggers", contract));
}

class OwnTriggers {
 public:
  /// `interface` may be null. All must outlive this.
  OwnTriggers(std::string_view contract, const ivm::Interface* interface, Store& store,
              Agenda& agenda)
      : contract_(contract), interface_(interface), store_(store), agenda_(agenda) {}
  explicit OwnTriggers(const RunScene& scene)
      : OwnTriggers(scene.contract, scene.interface, scene.store, scene.agenda) {}

  Trapping<OwnTrigger> find(std::string_view name) const;
  /// By the name after `execute trigger`. A created one answers to its own.
  Trapping<OwnTrigger> find_by_call(std::string_view name) const;
  TriggerRecord record_of(std::string_view name) const;

  /// It outlasts the call, so it acts for the contract alone, or for an account that has granted
  /// the contract `trigger`.
  Trapping<> create(OwnTrigger trigger, World& world);
  /// Finishing a created one frees its name.
  Trapping<> set_status(std::string_view name, TriggerRecord::Status status);
  /// `change` may be negative. A trigger with no repeats left is finished.
  Trapping<> add_repeats(std::string_view name, int64_t change);
  /// After a firing.
  void forget_if_finished(const OwnTrigger& trigger);

 private:
  const ivm::Trigger* declared(std::string ivm::Trigger::*field, std::string_view name) const;
  void forget(const ivm::Trigger& trigger);

  std::string_view contract_;
  const ivm::Interface* interface_;
  Store& store_;
  Agenda& agenda_;
};

// In trigger_forms.cpp.

/// The argument of `create_trigger`: as a manifest has it, or as upstream's `Trigger`.
Trapping<OwnTrigger> trigger_from_json(const codec::Value& json, const Accounts& accounts);
Trapping<OwnTrigger> trigger_from_upstream(ivm::schema::Decoded trigger);
/// As JSON for the shape `Trigger`.
Trapping<codec::Value> trigger_to_upstream(const OwnTrigger& trigger, const TriggerRecord& record,
                                           const AccountId& authority);

}  // namespace arbiter::contracts
