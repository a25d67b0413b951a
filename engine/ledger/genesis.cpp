#include "engine/ledger/genesis.h"

#include <algorithm>

#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/limits.h"
#include "engine/ledger/fork.h"

namespace arbiter::ledger {
namespace {

using codec::FieldReader;
using codec::Value;

Status read_caller_names(const codec::Map& names, Genesis& genesis) {
  for (const auto& [name, value] : names) {
    const std::string path = "caller_names." + diagnostics::printable(name);
    if (name.empty()) return invalid("caller_names: a name is empty");
    if (const Status named = check_key_name(name); !named) return named.error().at(path);
    const auto key = crypto::PublicKey::from_hex(value.text() != nullptr ? *value.text() : "");
    if (!key || !crypto::is_valid(*key)) {
      return invalid("{}: expected an Ed25519 public key, as 64 lower-case hex digits", path);
    }
    if (!genesis.caller_names.emplace(*key, name).second)
      return invalid("{}: its key has another name too", path);
  }
  return {};
}

Status read_draw_keys(const codec::Map& keys, Genesis& genesis) {
  const consensus::ArbiterSet arbiters = genesis.arbiter_set();
  for (const auto& [name, value] : keys) {
    const std::string path = "draw_keys." + diagnostics::printable(name);
    if (name.empty()) return invalid("draw_keys: a name is empty");
    if (const Status named = check_key_name(name); !named) return named.error().at(path);
    const auto key = crypto::PublicKey::from_hex(value.text() != nullptr ? *value.text() : "");
    if (!key || !crypto::is_valid(*key)) {
      return invalid("{}: expected an Ed25519 public key, as 64 lower-case hex digits", path);
    }
    // Proofs and signatures derive their nonces alike, so one key should not make both.
    if (arbiters.contains(*key) || genesis.caller_names.contains(*key)) {
      return invalid("{}: this key also signs, as an arbiter or a caller; make one for draws",
                     path);
    }
    genesis.draw_keys.emplace(name, *key);
  }
  return {};
}

Status read_decay(const Value& value, kappa::DecayRates& rates) {
  FieldReader fields(value, "decay_bps");
  rates.otherwise = fields.integer("default", 0, kappa::kWholeBps).value_or(rates.otherwise);
  const codec::Map* domains = fields.map("domains");
  ARBITER_TRY(fields.finish());
  if (domains == nullptr) return {};
  for (const auto& [domain, rate] : *domains) {
    if (rate.integer() == nullptr || *rate.integer() < 0 || *rate.integer() > kappa::kWholeBps) {
      return invalid("decay_bps.domains.{}: expected an integer from 0 to {}",
                     diagnostics::printable(domain), kappa::kWholeBps);
    }
    rates.by_domain[domain] = *rate.integer();
  }
  return {};
}

Status read_gas(const Value& value, contracts::GasLimits& limits) {
  FieldReader fields(value, "gas");
  for (const auto& [name, limit] :
       {std::pair("call", &limits.call), std::pair("round", &limits.round),
        std::pair("trigger", &limits.trigger), std::pair("trigger_round", &limits.trigger_round)}) {
    *limit = fields.integer(name, 1, contracts::kMaxGasLimit).value_or(*limit);
  }
  if (limits.round < limits.call)
    fields.fail("round", fmt::format("{} is less than gas.call", limits.round));
  if (limits.trigger_round < 2 * limits.trigger) {
    fields.fail("trigger_round",
                fmt::format("{} is less than twice gas.trigger", limits.trigger_round));
  }
  return fields.finish();
}

void read_choice(FieldReader& fields, std::string_view name,
                 std::initializer_list<std::string_view> choices, std::string& choice) {
  choice = fields.text(name).value_or(choice);
  if (std::find(choices.begin(), choices.end(), choice) != choices.end()) return;
  std::string listed;
  for (const std::string_view one : choices) listed.append(listed.empty() ? "" : ", ").append(one);
  fields.fail(name, fmt::format("{} is not one of: {}", diagnostics::quote(choice), listed));
}

}  // namespace

Value Genesis::to_value() const {
  codec::Map fields = own_fields();
  if (fork) fields.set("ancestors", ancestors_of(*this));
  return fields;
}

codec::Map Genesis::own_fields() const {
  std::vector<Arbiter> members = arbiters;
  for (Arbiter& member : members) member.name = codec::to_nfc(member.name);
  codec::Map names;
  for (const auto& [key, caller] : caller_names) names.set(codec::to_nfc(caller), key.hex());
  codec::Map drawers;
  for (const auto& [drawer, key] : draw_keys) drawers.set(codec::to_nfc(drawer), key.hex());
  codec::Map domains;
  for (const auto& [domain, rate] : decay.by_domain) domains.set(domain, rate);
  // A JSON reader makes text NFC, and the network id must not change on the way through a file.
  codec::Map fields{{"format", kGenesisFormat},
                    {"name", codec::to_nfc(name)},
                    {"time_ms", time_ms},
                    {"arbiters", to_list(members)},
                    {"caller_names", std::move(names)},
                    {"callers", callers},
                    {"draw_keys", std::move(drawers)},
                    {"rules", codec::to_nfc(rules)},
                    {"corpus", codec::to_nfc(corpus)},
                    {"engine_version", int64_t{engine_version}},
                    {"mode", mode},
                    {"epoch_ms", epoch_ms},
                    {"dispute_window_ms", dispute_window_ms},
                    {"request_id_ttl_ms", request_id_ttl_ms},
                    {"decay_bps", codec::Map{{"default", decay.otherwise}, {"domains", domains}}},
                    {"state", state},
                    {"gas", codec::Map{{"call", gas.call},
                                       {"round", gas.round},
                                       {"trigger", gas.trigger},
                                       {"trigger_round", gas.trigger_round}}},
                    {"contracts", contracts}};
  if (fork) fields.set("fork", fork->statement());
  return fields;
}

NetworkId Genesis::network_id() const {
  return {crypto::sha256(codec::to_json(own_fields())).bytes};
}

ForkId Genesis::fork_id() const {
  return fork ? fork->id() : network_id();
}

uint64_t Genesis::opening_round_id() const {
  return fork ? fork->round.header.round_id + 1 : 0;
}

int64_t Genesis::opening_time_ms() const {
  return fork ? fork->round.header.time_ms : time_ms;
}

std::string Genesis::caller_of(const crypto::PublicKey& key) const {
  const auto named = caller_names.find(key);
  return named != caller_names.end() ? named->second : key.hex();
}

kappa::Context Genesis::context_at(int64_t now_ms) const {
  return {mode, now_ms, std::max<int64_t>(now_ms - time_ms, 0) / epoch_ms, decay};
}

Result<Genesis> read_genesis(const Value& document) {
  ARBITER_ASSIGN(Genesis genesis, read_own_fields(document));
  ARBITER_TRY(read_ancestry(document, genesis));
  return genesis;
}

Result<Genesis> read_own_fields(const Value& document) {
  FieldReader fields(document);
  // A later format has other fields, which must not hide the cause.
  if (const auto format = fields.integer("format", 0, INT64_MAX); format > kGenesisFormat) {
    return invalid("this genesis has format {}, and this version reads format {}", *format,
                   kGenesisFormat);
  }
  fields.integer("format", kGenesisFormat, kGenesisFormat);
  for (const auto* name : {"format", "time_ms", "arbiters", "rules"}) fields.require(name);

  Genesis genesis;
  const auto duration = [&](std::string_view name, int64_t min, int64_t& value) {
    value = fields.integer(name, min, kMaxTimeMs).value_or(value);
  };
  genesis.name = fields.text("name").value_or("");
  genesis.rules = fields.text("rules").value_or("");
  genesis.corpus = fields.text("corpus").value_or("");
  genesis.engine_version = static_cast<int>(
      fields.integer("engine_version", kappa::kEngineVersion, INT32_MAX).value_or(1));
  read_choice(fields, "callers", {"vouched", "signed"}, genesis.callers);
  read_choice(fields, "mode", {"normal", "readonly", "admin"}, genesis.mode);
  duration("time_ms", 0, genesis.time_ms);
  duration("epoch_ms", 1, genesis.epoch_ms);
  duration("dispute_window_ms", 0, genesis.dispute_window_ms);
  duration("request_id_ttl_ms", 1, genesis.request_id_ttl_ms);
  if (const codec::Map* state = fields.map("state")) genesis.state = *state;
  if (const codec::Map* opening = fields.map("contracts")) genesis.contracts = *opening;
  const Value* gas = fields.any("gas");
  const codec::List* arbiters = fields.list("arbiters");
  const codec::Map* caller_names = fields.map("caller_names");
  const codec::Map* draw_keys = fields.map("draw_keys");
  const Value* decay = fields.any("decay_bps");
  fields.map("fork");
  fields.list("ancestors");
  ARBITER_TRY(fields.finish());

  ARBITER_ASSIGN(genesis.arbiters, read_arbiters(*arbiters));
  if (caller_names != nullptr) ARBITER_TRY(read_caller_names(*caller_names, genesis));
  if (draw_keys != nullptr) ARBITER_TRY(read_draw_keys(*draw_keys, genesis));
  if (decay != nullptr) ARBITER_TRY(read_decay(*decay, genesis.decay));
  if (gas != nullptr) ARBITER_TRY(read_gas(*gas, genesis.gas));
  return genesis;
}

Result<Genesis> complete_genesis(Value draft, const Genesis& founding) {
  codec::Map* fields = draft.map();
  if (fields == nullptr) return read_genesis(draft);
  if (fields->find("fork") != nullptr)
    return invalid("this is the genesis of a fork, which lacks its state and so is no draft");
  const Value defaults = founding.to_value();
  for (const auto* name : {"format", "time_ms", "arbiters", "rules"}) {
    if (fields->find(name) == nullptr) fields->set(name, *defaults.map()->find(name));
  }
  return read_genesis(draft);
}

}  // namespace arbiter::ledger
