#include "engine/ledger/versions.h"

#include "engine/ledger/proposals.h"
#include "engine/ledger/ruleset_shelf.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

std::string version_key(uint64_t number) {
  return state::governance_key('v', codec::to_big_endian(number));
}

std::optional<Version> read_version_at(const state::View& state, const std::string& key) {
  const std::optional<std::string> bytes = state.get(key);
  if (!bytes) return std::nullopt;
  codec::CborReader in(*bytes);
  in.array_of(6);
  Version version{in.unsigned_integer(), read_terms(in), in.fixed<RuleVersion>(),
                  in.unsigned_integer(), in.integer(),   in.unsigned_integer()};
  if (!in.finish()) throw state::DamagedRecord(key);
  return version;
}

}  // namespace

void write_terms(codec::CborWriter& out, const Terms& terms) {
  write_text_id(out.array(4), terms.rules);
  write_text_id(out, terms.corpus);
  out.text(terms.mode).integer(terms.engine_version);
}

Terms read_terms(codec::CborReader& in) {
  in.array_of(4);
  Terms terms{read_text_id(in), read_text_id(in), std::string(in.text())};
  const int64_t engine_version = in.integer();
  if (engine_version < kappa::kEngineVersion || engine_version > INT32_MAX) {
    in.fail("the engine version is out of range");
  } else {
    terms.engine_version = static_cast<int>(engine_version);
  }
  return terms;
}

std::optional<Version> find_active_version(const state::View& state) {
  return read_version_at(state, state::governance_key('a'));
}

Version read_active_version(const state::View& state) {
  std::optional<Version> version = find_active_version(state);
  if (!version) throw state::DamagedRecord(state::governance_key('a'));
  return *std::move(version);
}

std::optional<Version> read_version(const state::View& state, uint64_t number) {
  return read_version_at(state, version_key(number));
}

Version version_of_round(const state::View& state, uint64_t round_id) {
  Version version = read_active_version(state);
  while (version.first_round > round_id && version.number > 0) {
    std::optional<Version> earlier = read_version(state, version.number - 1);
    if (!earlier) throw state::DamagedRecord(version_key(version.number - 1));
    version = *std::move(earlier);
  }
  return version;
}

void write_version(const Version& version, state::Overlay& state) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_terms(out.array(6).unsigned_integer(version.number), version.terms);
  out.bytes(version.rule_version.view()).unsigned_integer(version.first_round);
  out.integer(version.first_time_ms).unsigned_integer(version.proposal_id);
  state.put(version_key(version.number), bytes);
  state.put(state::governance_key('a'), std::move(bytes));
}

void write_founding_version(const Network& network, uint64_t round_id, state::Overlay& state) {
  for (ProposalRecord& record : read_open_proposals(state))
    close_proposal(record, ProposalStatus::kStale, "it was made before the fork", round_id, state);
  const Genesis& genesis = network.genesis;
  const std::optional<Version> parent = find_active_version(state);
  write_version({.number = parent ? parent->number + 1 : 0,
                 .terms = {store_text(genesis.rules, state), store_text(genesis.corpus, state),
                           genesis.mode, genesis.engine_version},
                 .rule_version = network.ruleset->version(),
                 .first_round = round_id,
                 .first_time_ms = genesis.opening_time_ms()},
                state);
}

kappa::Context ActiveRules::context_at(const Genesis& genesis, int64_t now_ms) const {
  kappa::Context context = genesis.context_at(now_ms);
  context.mode = mode;
  return context;
}

Status check_engine(const Network& network, int engine_version) {
  if (engine_version <= network.max_engine_version) return {};
  return error(ErrorCode::kUnavailable,
               "it needs engine version {}, and this program supports versions up to {}; {}",
               engine_version, network.max_engine_version,
               engine_version <= kappa::kNewestEngineVersion
                   ? "raise its setting max_engine_version"
                   : "upgrade it");
}

Result<RulesetShelf::Rules> load_rules(const Network& network, const Terms& terms,
                                       std::string_view source) {
  ARBITER_TRY(check_engine(network, terms.engine_version));
  const RulesetShelf::Label label{terms.rules, terms.engine_version};
  if (RulesetShelf::Rules rules = network.shelf->find(label)) return rules;
  // Rounds will believe the label.
  ARBITER_INVARIANT(TextId::of(source) == terms.rules);
  kappa::Ruleset::Loaded loaded = kappa::Ruleset::load(source, terms.engine_version);
  if (!loaded.ruleset) {
    std::erase_if(loaded.diagnostics, [](const diagnostics::Diagnostic& one) {
      return one.severity != diagnostics::Severity::kError;
    });
    std::string rendered = diagnostics::render(loaded.diagnostics, "rules", source);
    if (rendered.ends_with('\n')) rendered.pop_back();
    return invalid("its rules do not load:\n{}", rendered);
  }
  network.shelf->add(label, loaded.ruleset);
  return std::move(loaded.ruleset);
}

Result<RulesetShelf::Rules> load_rules(const Network& network, const Terms& terms,
                                       const state::View& state) {
  ARBITER_TRY(check_engine(network, terms.engine_version));
  if (RulesetShelf::Rules rules = network.shelf->find({terms.rules, terms.engine_version}))
    return rules;
  return load_rules(network, terms, read_text(state, terms.rules));
}

Result<ActiveRules> active_rules(const Network& network, const state::View& state) {
  Version version = read_active_version(state);
  Result<RulesetShelf::Rules> rules = load_rules(network, version.terms, state);
  if (rules && (*rules)->version() == version.rule_version)
    return ActiveRules{*std::move(rules), std::move(version.terms.mode)};
  if (!rules && rules.error().code == ErrorCode::kUnavailable) return rules.error();
  return error(ErrorCode::kUnavailable,
               "its rules have the version {}, which this program does not give them: it has "
               "another engine",
               version.rule_version.hex());
}

}  // namespace arbiter::ledger
