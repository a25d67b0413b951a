#include "engine/kappa/ruleset.h"

#include <set>

#include "engine/codec/cbor.h"
#include "engine/codec/text.h"
#include "engine/crypto/sha256.h"
#include "engine/kappa/axioms.h"
#include "engine/kappa/certain_faults.h"
#include "engine/kappa/conflicts.h"
#include "engine/kappa/effect_log.h"
#include "engine/kappa/exit.h"
#include "engine/kappa/machine.h"
#include "engine/kappa/meaning.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/printer.h"
#include "engine/kappa/resolver.h"
#include "engine/kappa/rule_index.h"
#include "engine/kappa/rule_table.h"
#include "engine/kappa/tracer.h"
#include "engine/kappa/unfed_counts.h"
#include "engine/kappa/unguarded_folds.h"
#include "engine/kappa/unknown_modes.h"

namespace arbiter::kappa {
namespace {

RuleVersion version_of(const Module& module, int engine_version) {
  std::string bytes;
  codec::CborWriter writer(bytes);
  writer.array(7).text("kappa").integer(engine_version).text(codec::kUnicodeVersion);
  writer.integer(kMaxIntegerOps).unsigned_integer(kMaxCallDepth).unsigned_integer(kMaxArgCount);
  writer.text(print(module));
  return {crypto::sha256(bytes).bytes};
}

/// Flattened, as the string's calls would cost more than its bytes.
[[gnu::flatten]] void name_rule(std::string_view name, Decision& decision) {
  decision.rule.append(name);
}

/// One request, put to rules in turn until one of them decides.
class Trial {
 public:
  Trial(const Inputs& inputs, const Context& context, state::Overlay& state, Tracer* tracer)
      : inputs_(inputs),
        context_(context),
        state_(state),
        tracer_(tracer),
        is_exit_(inputs.tool == kExitTool),
        machine_(inputs, context, state) {}

  bool is_exit() const { return is_exit_; }

  /// False when the guard is, so that the next rule has its turn.
  bool decides(const CompiledRule& compiled) {
    stop_ = machine_.run(compiled.program);
    if (stop_ == Machine::Stop::kFalseTerm) {
      if (tracer_) {
        tracer_->stopped(*compiled.rule, machine_.stopped_at(), RuleTrace::Result::kFailed);
      }
      return false;
    }
    decider_ = &compiled;
    return true;
  }

  Decision finish(int engine_version) {
    Decision decision;  // With braces, GCC would first clear it with a slow `rep stos`.
    decision.reason = Reason::kNoRuleMatched;
    if (decider_ != nullptr) name_rule(decider_->name, decision);
    if (is_exit_) {
      leave(decision);
    } else if (decider_ == nullptr) {
      if (engine_version >= 2)
        decision.detail = fmt::format("no rule matches this request for \"{}\"", inputs_.tool);
    } else if (stop_ == Machine::Stop::kFinished && machine_.effects().empty()) {
      match(decision);
    } else {
      EffectLog effects(context_, state_);
      carry_out(effects, decision);
      effects.write_to(decision);
    }
    return decision;
  }

 private:
  void leave(Decision& decision) {
    EffectLog effects(context_, state_);
    if (decider_ != nullptr) {
      carry_out(effects, decision);
      if (!decision.admitted()) {
        decision.detail = fmt::format("{} was passed over: {}", decision.rule, decision.detail);
        decision.rule.clear();
      }
    }
    decision.reason = Reason::kNone;
    effects.withdraw_available_stake(inputs_.caller);
    effects.write_to(decision);
  }

  void carry_out(EffectLog& effects, Decision& decision) {
    if (stop_ == Machine::Stop::kFault) {
      return fail(machine_.stopped_at(), std::move(machine_.fault()), decision);
    }
    // Withdrawn first as well as last, so that no effect can freeze it or pass it on.
    if (is_exit_) effects.withdraw_available_stake(inputs_.caller);
    if (auto failure = effects.apply(machine_.effects(), machine_.effect_arguments())) {
      return fail(decider_->rule->effects[failure->effect], std::move(failure->fault), decision);
    }
    match(decision);
  }

  void match(Decision& decision) {
    decision.reason = decider_->denial ? Reason::kRuleRejected : Reason::kNone;
    if (decider_->denial) decision.detail = *decider_->denial;
    if (tracer_) tracer_->matched(*decider_->rule);
  }

  void fail(const Expr& part, Fault fault, Decision& decision) {
    decision.reason = fault.reason;
    decision.detail = std::move(fault.detail);
    if (tracer_) tracer_->stopped(*decider_->rule, part, RuleTrace::Result::kError);
  }

  const Inputs& inputs_;
  const Context& context_;
  state::Overlay& state_;
  Tracer* tracer_;
  bool is_exit_;
  Machine::Stop stop_ = Machine::Stop::kFalseTerm;
  const CompiledRule* decider_ = nullptr;
  Machine machine_;
};

}  // namespace

struct Ruleset::Compiled {
  std::string source;
  Module module;  ///< All below point into it.
  int engine_version = kEngineVersion;
  RuleVersion version;
  RuleTable rules;  ///< In trial order.
  std::vector<uint32_t> exit_rules;
  RuleIndex index;

  Decision decide(const Inputs& inputs, const Context& context, state::Overlay& state,
                  Tracer* tracer) const {
    if (inputs.pinned_version && *inputs.pinned_version != version) {
      return {.reason = Reason::kRuleVersionMismatch,
              .detail = "the active rule version is " + version.hex()};
    }
    Trial trial(inputs, context, state, tracer);
    if (trial.is_exit()) {
      for (const uint32_t position : exit_rules) {
        if (trial.decides(rules[position])) break;
      }
    } else if (tracer != nullptr) {
      for (size_t position = 0; position < rules.size(); ++position) {
        if (trial.decides(rules[position])) break;
      }
    } else {
      RuleIndex::Candidates candidates = index.find(inputs, context);
      while (const std::optional<uint32_t> position = candidates.next()) {
        if (trial.decides(rules[*position])) break;
      }
    }
    return trial.finish(engine_version);
  }
};

Ruleset::Loaded Ruleset::load(std::string_view source, int engine_version) {
  ARBITER_INVARIANT(engine_version >= kEngineVersion && engine_version <= kNewestEngineVersion);
  Report report;
  if (!check_source(source, kMaxSourceBytes, report)) return {nullptr, report.take()};
  auto compiled = std::make_unique<Compiled>();
  Module& module = compiled->module = parse_module(source, report);
  resolve(module, report);
  number_meanings(module);
  const std::vector<const Rule*> order = in_trial_order(module);
  for (const Rule* rule : order) {
    check_axioms(*rule, report);
    warn_of_certain_faults(*rule, report);
    warn_of_unknown_modes(*rule, report);
  }
  check_conflicts(order, report);
  if (report.error_count() > 0) return {nullptr, report.take()};

  warn_of_unfed_counts(module, report);
  warn_of_unguarded_folds(module, report);
  compiled->source = source;
  compiled->engine_version = engine_version;
  compiled->version = version_of(module, engine_version);
  for (uint32_t position = 0; position < order.size(); ++position) {
    compiled->rules.add(*order[position]);
    if (names_exit(*order[position])) compiled->exit_rules.push_back(position);
  }
  compiled->index = RuleIndex(order);
  return {std::shared_ptr<const Ruleset>(new Ruleset(std::move(compiled))), report.take()};
}

Ruleset::Ruleset(std::unique_ptr<const Compiled> compiled) : compiled_(std::move(compiled)) {}

Ruleset::~Ruleset() = default;

const RuleVersion& Ruleset::version() const {
  return compiled_->version;
}

const std::string& Ruleset::source() const {
  return compiled_->source;
}

size_t Ruleset::rule_count() const {
  return compiled_->rules.size();
}

std::vector<std::vector<std::string>> Ruleset::fields_read() const {
  std::set<std::vector<std::string>> paths;
  const auto collect = [&](const Expr& part) {
    if (part.kind == Expr::Kind::kField) paths.insert(part.path);
  };
  for (const Rule& rule : compiled_->module.rules) {
    for (const Expr& term : rule.terms) for_each_part(term, collect);
    for (const Expr& effect : rule.effects) for_each_part(effect, collect);
  }
  return {paths.begin(), paths.end()};
}

Decision Ruleset::decide(const Inputs& inputs, const Context& context,
                         state::Overlay& state) const {
  return compiled_->decide(inputs, context, state, nullptr);
}

Decision Ruleset::explain(const Inputs& inputs, const Context& context, state::Overlay& state,
                          Explanation& explanation) const {
  Tracer tracer(compiled_->source, inputs, context, state, explanation);
  return compiled_->decide(inputs, context, state, &tracer);
}

}  // namespace arbiter::kappa
