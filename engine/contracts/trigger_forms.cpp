// A trigger as upstream writes it, and as we keep it.

#include <algorithm>

#include "engine/contracts/metadata.h"
#include "engine/contracts/own_triggers.h"
#include "engine/ivm/schema/schema.h"

namespace arbiter::contracts {
namespace {

namespace schema = ivm::schema;
using schema::Decoded;

/// In the metadata of a trigger whose executable is `Ivm`.
constexpr std::string_view kEntrypointKey = "contract_entrypoint";
/// In the order of `Filter`, from kPipelineTransaction.
constexpr std::array<std::string_view, 4> kPipelineKinds = {"Transaction", "Block", "Merge",
                                                            "Witness"};
constexpr auto kFirstPipeline = static_cast<size_t>(Filter::kPipelineTransaction);

Trapping<> read_filter(Decoded filter, ivm::Trigger& terms) {
  const Decoded content = filter.content();
  if (filter.kind() == "Data") {
    terms.filter = Filter::kDataAny;
  } else if (filter.kind() == "Pipeline") {
    const auto position =
        std::ranges::find(kPipelineKinds, content.kind()) - kPipelineKinds.begin();
    terms.filter = static_cast<Filter>(kFirstPipeline + position);
  } else if (filter.kind() == "ExecuteTrigger") {
    terms.filter = Filter::kExecute;
    if (!content["trigger_id"].is_null()) terms.executed_as = content["trigger_id"].text();
    const Decoded executor = content["authority"];
    if (!executor.is_null() && executor.as<AccountId>() != terms.authority)
      return trap(TrapCode::kUnsupported, "who may execute a trigger is a matter of grants");
  } else if (content.kind() == "Schedule") {
    terms.filter = Filter::kSchedule;
    terms.start_ms = content.content()["start_ms"].clamped();
    if (const Decoded period = content.content()["period_ms"]; !period.is_null())
      terms.period_ms = period.clamped();
    if (terms.period_ms == 0) return trap(TrapCode::kBadCall, "a trigger's period is not 0");
  }
  return {};
}

codec::Value filter_value(const ivm::Trigger& terms) {
  using schema::variant;
  switch (terms.filter) {
    case Filter::kPreCommit:
      return variant("Time", "PreCommit");
    case Filter::kSchedule: {
      codec::Map schedule{{"start_ms", terms.start_ms}};
      if (terms.period_ms) schedule.set("period_ms", *terms.period_ms);
      return variant("Time", variant("Schedule", std::move(schedule)));
    }
    case Filter::kExecute:
      return variant("ExecuteTrigger", codec::Map{{"trigger_id", terms.executed_as}});
    case Filter::kDataAny:
      return variant("Data", "Any");
    default:
      return variant("Pipeline",
                     variant(kPipelineKinds.at(static_cast<size_t>(terms.filter) - kFirstPipeline),
                             codec::Map()));
  }
}

}  // namespace

Trapping<OwnTrigger> trigger_from_upstream(Decoded trigger) {
  const Decoded action = trigger["action"];
  OwnTrigger made{{.name = trigger["id"].text(),
                   .authority = action["authority"].as<AccountId>(),
                   .metadata = action["metadata"].map()},
                  true};
  if (const Decoded repeats = action["repeats"]; repeats.kind() == "Exactly")
    made.terms.repeats = static_cast<uint32_t>(repeats.content().clamped());
  ARBITER_TRY(read_filter(action["filter"], made.terms));

  const Decoded executable = action["executable"];
  if (executable.kind() == "Instructions") {
    for (const Decoded& instruction : executable.content().items()) {
      ARBITER_ASSIGN(made.instructions.emplace_back(),
                     schema::encode(**schema::find("InstructionBox"), instruction.value()));
    }
    if (!made.instructions.empty()) return made;
    return trap(TrapCode::kBadCall, "the trigger has no instructions");
  }
  // Code comes only by a request, which the rules judge.
  const codec::Value* entrypoint = made.terms.metadata.find(kEntrypointKey);
  if (!executable.content().bytes().empty() || entrypoint == nullptr || !entrypoint->text()) {
    return trap(TrapCode::kUnsupported,
                "a trigger brings no code: leave `Ivm` empty, and name a function of the contract "
                "in the metadata's {}",
                kEntrypointKey);
  }
  made.terms.entrypoint = *entrypoint->text();
  made.terms.metadata.erase(kEntrypointKey);
  return made;
}

Trapping<OwnTrigger> trigger_from_json(const codec::Value& json, const Accounts& accounts) {
  const auto read_account = [&](std::string_view text) { return accounts.parse(text); };
  if (json.map() != nullptr && json.map()->find("action") != nullptr) {
    ARBITER_ASSIGN(const std::string body, schema::encode_body("Trigger", json, read_account));
    ARBITER_ASSIGN(const codec::Value decoded, schema::decode_body("Trigger", body));
    return trigger_from_upstream(Decoded(decoded));
  }
  codec::Value resolved = json;
  codec::Value* authority = resolved.map() != nullptr ? resolved.map()->find("authority") : nullptr;
  if (authority != nullptr && authority->text() != nullptr) {
    const Result<AccountId> account = read_account(*authority->text());
    if (!account) return trap(TrapCode::kNoritoInvalid, "authority: {}", account.error().message);
    *authority = schema::spelled(*account);
  }
  Result<ivm::Trigger> terms = ivm::trigger_from_value(resolved);
  if (!terms) return ivm::Trap{TrapCode::kNoritoInvalid, terms.error().message};
  return OwnTrigger{*std::move(terms), true};
}

Trapping<codec::Value> trigger_to_upstream(const OwnTrigger& trigger, const TriggerRecord& record,
                                           const AccountId& authority) {
  codec::Map metadata = as_metadata(trigger.terms.metadata);
  codec::Value executable = schema::variant("Ivm", "0x");
  if (trigger.instructions.empty()) {
    metadata.set(kEntrypointKey, trigger.terms.entrypoint);
  } else {
    codec::List instructions;
    for (const std::string& framed : trigger.instructions) {
      ARBITER_ASSIGN(instructions.emplace_back(),
                     schema::decode(**schema::find("InstructionBox"), framed));
    }
    executable = schema::variant("Instructions", std::move(instructions));
  }
  codec::Map action{{"executable", std::move(executable)},
                    {"authority", schema::spelled(authority)},
                    {"filter", filter_value(trigger.terms)},
                    {"metadata", std::move(metadata)}};
  if (record.repeats_left) action.set("repeats", schema::variant("Exactly", *record.repeats_left));
  return codec::Value(codec::Map{{"id", trigger.terms.name}, {"action", std::move(action)}});
}

}  // namespace arbiter::contracts
