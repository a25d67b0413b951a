#include "engine/ledger/request_ids.h"

#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

using crypto::Hash;

struct Claim {
  uint64_t index = 0;
  Hash content;
  int64_t expiry_ms = 0;
};

Hash hash_id(std::string_view caller, std::string_view id) {
  std::string bytes;
  codec::CborWriter(bytes).array(2).text(caller).text(id);
  return crypto::sha256(bytes);
}

std::string key_of(std::string_view id_hash) {
  return std::string(1, state::kRequestIdSpace).append(id_hash);
}

std::optional<Claim> read_claim(const state::View& state, std::string_view key) {
  const std::optional<std::string> bytes = state.get(key);
  if (!bytes) return std::nullopt;
  codec::CborReader in(*bytes);
  in.array_of(3);
  const Claim claim{in.unsigned_integer(), in.fixed<Hash>(), in.integer()};
  if (!in.finish()) throw state::DamagedRecord(key);
  return claim;
}

}  // namespace

std::optional<RequestIds::Earlier> RequestIds::claim(const Request& request, uint64_t index) {
  if (request.id.empty()) return std::nullopt;
  const Hash id_hash = hash_id(request.caller, request.id);
  std::string bytes;
  codec::CborWriter out(bytes);
  write_request(out, request);
  const Hash content = crypto::sha256(bytes);

  const std::string key = key_of(id_hash.view());
  if (const auto earlier = read_claim(state_, key); earlier && earlier->expiry_ms > now_ms_) {
    return Earlier{earlier->index, earlier->content == content};
  }
  bytes.clear();
  out.array(3).unsigned_integer(index).bytes(content.view()).integer(expiry_ms_);
  state_.put(key, std::move(bytes));
  claimed_.append(id_hash.view());
  return std::nullopt;
}

std::optional<uint64_t> RequestIds::find(const state::View& state, std::string_view caller,
                                         std::string_view id, int64_t now_ms) {
  const std::optional<Claim> claim = read_claim(state, key_of(hash_id(caller, id).view()));
  return claim && claim->expiry_ms > now_ms ? std::optional(claim->index) : std::nullopt;
}

void RequestIds::schedule_expiry(uint64_t round_id) {
  if (claimed_.empty()) return;
  state_.put(
      state::timed_key_prefix(expiry_ms_, state::kRequestIdSpace) + codec::to_big_endian(round_id),
      std::exchange(claimed_, {}));
}

size_t RequestIds::expire(std::string_view list, int64_t now_ms, state::Overlay& state) {
  for (size_t at = 0; at < list.size(); at += Hash::kSize) {
    const std::string key = key_of(list.substr(at, Hash::kSize));
    // The id may have been claimed again since.
    const std::optional<Claim> claim = read_claim(state, key);
    if (claim && claim->expiry_ms <= now_ms) state.erase(key);
  }
  return list.size() / Hash::kSize;
}

}  // namespace arbiter::ledger
