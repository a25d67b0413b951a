#include <algorithm>

#include "daemon/page/fields.h"
#include "daemon/page/reads.h"
#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/draw.h"
#include "engine/ledger/versions.h"
#include "host/clock.h"

namespace arbiter::daemon::page {
namespace {

constexpr size_t kMaxDraftBytes = size_t{64} << 10;
constexpr size_t kMaxShownTraces = 100;

struct Attempt {
  std::optional<std::string> draft;
  ledger::Request request;
};

Result<Attempt> attempt_of(std::string_view body) {
  const auto document = codec::parse_json(body, 1);
  if (!document) return document.error().located(body);
  codec::FieldReader fields(*document);
  Attempt attempt{fields.text("rules")};
  const std::string caller = fields.text("caller").value_or("");
  const std::string tool = fields.text("tool").value_or("");
  const std::string event = fields.text("event_json").value_or("");
  ARBITER_TRY(fields.finish());
  if (attempt.draft && attempt.draft->size() > kMaxDraftBytes) {
    return invalid(
        "rules: they have {} bytes, and the playground takes {}; use `arbiter rules run`",
        attempt.draft->size(), kMaxDraftBytes);
  }
  ARBITER_ASSIGN(attempt.request, ledger::parse_request({caller, tool, "", event}));
  if (is_act(attempt.request))
    return invalid("tool: those that start with {} are reserved", ledger::kActPrefix);
  return attempt;
}

codec::Map diagnostic_of(const diagnostics::Diagnostic& found, std::string_view source) {
  const diagnostics::Position position = diagnostics::position_of(source, found.span.begin);
  return {{"is_error", found.severity == diagnostics::Severity::kError},
          {"line", position.line},
          {"column", position.column},
          {"text", render(found, "draft", source)}};
}

codec::Map trace_of(const kappa::RuleTrace& trace) {
  codec::List values;
  for (const kappa::RuleTrace::TracedValue& value : trace.values)
    values.emplace_back(codec::Map{{"expression", value.expression}, {"value", value.value}});
  return {{"rule", trace.rule},
          {"line", trace.line},
          {"result", name_of(trace.result)},
          {"term", trace.term},
          {"values", std::move(values)}};
}

/// κ's verdict alone: no contract runs, and no fold is registered. The last rules tried are shown,
/// as the one that decided is among them.
codec::Map judge(const ledger::Network& network, const ledger::ActiveRules& rules,
                 const ledger::Request& request, const state::View& state, int64_t now_ms) {
  kappa::Explanation explanation;
  state::Overlay scratch(state);
  const std::optional<kappa::Decision> refusal = refuse_false_draw(network, request, state);
  codec::Map reply = outcome_of(
      refusal ? *refusal
              : rules.ruleset->explain(request.inputs(), rules.context_at(network.genesis, now_ms),
                                       scratch, explanation));
  const size_t left_out = explanation.size() - std::min(explanation.size(), kMaxShownTraces);
  codec::List traces;
  for (size_t i = left_out; i < explanation.size(); ++i)
    traces.emplace_back(trace_of(explanation[i]));
  reply.set("traces", std::move(traces));
  reply.set("traces_left_out", left_out);
  return reply;
}

}  // namespace

/// Judges a request by the active rules, and by the draft if there is one, on the same state.
Result<codec::Map> try_draft(const Sources& sources, const HttpRequest& request) {
  ARBITER_ASSIGN(const Attempt attempt, attempt_of(request.body));
  const ledger::Network& network = sources.history.network();
  const storage::History::Pinned state(sources.history);
  const int64_t now_ms = std::max(host::wall_time_ms(), state.header().time_ms);
  const ledger::Version version = ledger::read_active_version(state);
  ARBITER_ASSIGN(const ledger::ActiveRules active, active_rules(network, state));
  codec::Map reply{{"round_id", state.header().round_id},
                   {"version", version.number},
                   {"active", judge(network, active, attempt.request, state, now_ms)}};
  if (!attempt.draft) return reply;

  const kappa::Ruleset::Loaded draft =
      kappa::Ruleset::load(*attempt.draft, version.terms.engine_version);
  codec::List found;
  for (const diagnostics::Diagnostic& diagnostic : draft.diagnostics)
    found.emplace_back(diagnostic_of(diagnostic, *attempt.draft));
  reply.set("diagnostics", std::move(found));
  if (draft.ruleset)
    reply.set("draft",
              judge(network, {draft.ruleset, active.mode}, attempt.request, state, now_ms));
  return reply;
}

}  // namespace arbiter::daemon::page
