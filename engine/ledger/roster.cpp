#include "engine/ledger/roster.h"

#include "engine/codec/fields.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

constexpr size_t kMaxKeyNameBytes = 128;

std::string roster_key() {
  return state::network_key("arbiters");
}

std::string member_key(const crypto::PublicKey& key) {
  return state::network_key("member", key.view());
}

Result<Arbiter> read_arbiter(const codec::Value& value, std::string path) {
  codec::FieldReader fields(value, std::move(path));
  Arbiter arbiter{fields.text("name").value_or(""), fields.hex<crypto::PublicKey>("public_key")};
  if (!crypto::is_valid(arbiter.public_key))
    fields.fail("public_key", "this is not an Ed25519 public key");
  if (const Status named = check_key_name(arbiter.name); !named)
    fields.fail("name", named.error().message);
  ARBITER_TRY(fields.finish());
  return arbiter;
}

}  // namespace

codec::List to_list(const std::vector<Arbiter>& arbiters) {
  codec::List list;
  for (const Arbiter& arbiter : arbiters) {
    list.emplace_back(codec::Map{{"name", arbiter.name}, {"public_key", arbiter.public_key.hex()}});
  }
  return list;
}

Result<std::vector<Arbiter>> read_arbiters(const codec::List& list) {
  if (list.empty() || list.size() > kMaxArbiters) {
    return invalid("arbiters: expected 1 to {}, but found {}", kMaxArbiters, list.size());
  }
  std::vector<Arbiter> arbiters;
  for (const codec::Value& item : list) {
    const std::string path = fmt::format("arbiters[{}]", arbiters.size());
    ARBITER_ASSIGN(Arbiter arbiter, read_arbiter(item, path));
    for (const Arbiter& earlier : arbiters) {
      if (earlier.public_key == arbiter.public_key) return invalid("{}: its key is repeated", path);
      if (!arbiter.name.empty() && earlier.name == arbiter.name) {
        return invalid("{}: its name is repeated", path);
      }
    }
    arbiters.push_back(std::move(arbiter));
  }
  return arbiters;
}

Status check_key_name(std::string_view name) {
  if (crypto::PublicKey::from_hex(name)) return invalid("a name may not be 64 hex digits");
  if (name.size() > kMaxKeyNameBytes)
    return invalid("a name has at most {} bytes", kMaxKeyNameBytes);
  return {};
}

consensus::ArbiterSet set_of(const std::vector<Arbiter>& arbiters) {
  std::vector<crypto::PublicKey> keys;
  for (const Arbiter& arbiter : arbiters) keys.push_back(arbiter.public_key);
  return consensus::ArbiterSet(std::move(keys));
}

void write_arbiters(codec::CborWriter& out, const std::vector<Arbiter>& arbiters) {
  out.array(arbiters.size());
  for (const Arbiter& arbiter : arbiters)
    out.array(2).text(arbiter.name).bytes(arbiter.public_key.view());
}

std::vector<Arbiter> read_arbiters(codec::CborReader& in) {
  std::vector<Arbiter> arbiters;
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(2);
    arbiters.push_back({std::string(in.text()), in.fixed<crypto::PublicKey>()});
  }
  return arbiters;
}

Roster read_roster(const state::View& state) {
  const std::string bytes = state.get(roster_key()).value_or("");
  codec::CborReader in(bytes);
  in.array_of(2);
  Roster roster{in.unsigned_integer(), read_arbiters(in)};
  if (!in.finish()) throw state::DamagedRecord(roster_key());
  return roster;
}

void write_roster(const Roster& roster, state::Overlay& state) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_arbiters(out.array(2).unsigned_integer(roster.generation), roster.arbiters);
  state.put(roster_key(), std::move(bytes));
  for (const Arbiter& arbiter : roster.arbiters)
    state.put(member_key(arbiter.public_key), arbiter.actor());
}

std::optional<std::string> actor_of_member(const state::View& state, const crypto::PublicKey& key) {
  return state.get(member_key(key));
}

}  // namespace arbiter::ledger
