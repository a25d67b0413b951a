#include "daemon/fairness/fairness.h"

#include <bit>

#include <sodium.h>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kTokenBytes = 1024;
// These turn a key into that of another bucket.
constexpr uint64_t kForReads = 0x9E37'79B9'7F4A'7C15;
constexpr uint64_t kForActs = 0xC2B2'AE3D'27D4'EB4F;
constexpr uint64_t kForRepeats = 0x1656'67B1'9E37'79F9;

constexpr size_t slot_of(Limit limit) {
  return static_cast<size_t>(limit);
}

/// For each of these requests.
int64_t tokens_for(size_t size_bytes, size_t requests = 1) {
  const size_t each = (size_bytes / std::max<size_t>(requests, 1) + kTokenBytes - 1) / kTokenBytes;
  return std::max<int64_t>(static_cast<int64_t>(each), 1);
}

uint64_t pair_of(uint64_t client, uint64_t caller) {
  return std::rotl(client, 17) ^ caller;
}

uint64_t bucket_for(uint64_t client, std::span<const Demand> demands) {
  const auto is_act = [](const Demand& demand) { return demand.is_act; };
  return std::all_of(demands.begin(), demands.end(), is_act) ? client ^ kForActs : client;
}

std::string the_client(std::string_view client) {
  return fmt::format("the client {}", client);
}

std::string the_caller(std::string_view caller, std::string_view client) {
  return fmt::format("the caller {} at {}", diagnostics::quote(caller), client);
}

}  // namespace

Fairness::Fairness(const FairLimits& limits, const Secret& secret)
    : share_percent_(limits.client_share_percent),
      is_on_(share_percent_ < 100 || limits.caller_rate > 0 || limits.client_rate > 0 ||
             limits.caller_denial_rate > 0 || limits.client_denial_rate > 0),
      secret_(secret),
      caller_requests_(limits.caller_rate, limits.caller_burst),
      client_requests_(limits.client_rate, limits.client_burst),
      caller_denials_(limits.caller_denial_rate, limits.caller_denial_burst),
      client_denials_(limits.client_denial_rate, limits.client_denial_burst) {
  shares_.fill(SIZE_MAX);
}

Fairness::Secret Fairness::random_secret() {
  ARBITER_INVARIANT(sodium_init() >= 0);
  Secret secret;
  crypto_shorthash_keygen(secret.data());
  return secret;
}

void Fairness::set_whole(Limit limit, size_t amount) {
  shares_.at(slot_of(limit)) = share_of(amount, share_percent_);
}

uint64_t Fairness::key_of(Kind kind, std::string_view name) const {
  Secret secret = secret_;
  secret[0] ^= static_cast<unsigned char>(kind);
  std::array<unsigned char, crypto_shorthash_BYTES> digest{};
  crypto_shorthash(digest.data(),
                   reinterpret_cast<const unsigned char*>(name.empty() ? "" : name.data()),
                   name.size(), secret.data());
  return std::bit_cast<uint64_t>(digest);
}

const Fairness::Amounts& Fairness::held_by(uint64_t holder) const {
  static constexpr Amounts kNothing{};
  const auto found = holdings_.find(holder);
  return found == holdings_.end() ? kNothing : found->second;
}

void Fairness::add(uint64_t holder, const Amounts& amounts) {
  Amounts& held = holdings_[holder];
  for (size_t i = 0; i < held.size(); ++i) held[i] += amounts[i];
}

void Fairness::remove(uint64_t holder, const Amounts& amounts) {
  Amounts& held = holdings_[holder];
  for (size_t i = 0; i < held.size(); ++i) {
    ARBITER_INVARIANT(held[i] >= amounts[i]);
    held[i] -= amounts[i];
  }
  if (std::ranges::all_of(held, [](size_t amount) { return amount == 0; })) holdings_.erase(holder);
}

std::optional<Excess> Fairness::check_share(std::string_view client, Limit limit) const {
  const size_t share = shares_.at(slot_of(limit));
  if (share == SIZE_MAX || held_by(key_of(Kind::kClient, client))[slot_of(limit)] < share)
    return std::nullopt;
  return Excess::of_share(limit, the_client(client), share);
}

Fairness::Hold Fairness::hold(std::string_view client, Limit limit, size_t amount) {
  if (shares_.at(slot_of(limit)) == SIZE_MAX || amount == 0) return {};
  const uint64_t holder = key_of(Kind::kClient, client);
  holdings_[holder][slot_of(limit)] += amount;
  return {holder, limit, amount};
}

void Fairness::release(const Hold& hold) {
  if (hold.amount == 0) return;
  Amounts amounts{};
  amounts.at(slot_of(hold.limit)) = hold.amount;
  remove(hold.holder, amounts);
}

std::optional<Excess> Fairness::take_read(std::string_view client,
                                          std::optional<std::string_view> caller, size_t size_bytes,
                                          int64_t now_ms) {
  if (!is_on_) return std::nullopt;
  const uint64_t reader = key_of(Kind::kClient, client) ^ kForReads;
  if (const int64_t wait_ms = client_requests_.wait_ms(reader, 1, now_ms))
    return Excess::of_rate(Limit::kClientRate, the_client(client), client_requests_.rate(),
                           wait_ms);
  if (caller) {
    const uint64_t pair = pair_of(reader, key_of(Kind::kCaller, *caller));
    if (const int64_t wait_ms = caller_requests_.wait_ms(pair, 1, now_ms)) {
      return Excess::of_rate(Limit::kCallerRate, the_caller(*caller, client),
                             caller_requests_.rate(), wait_ms);
    }
    caller_requests_.take(pair, tokens_for(size_bytes), now_ms);
  }
  client_requests_.take(reader, tokens_for(size_bytes), now_ms);
  return std::nullopt;
}

std::optional<Excess> Fairness::check_demand(std::string_view client, const Demand& demand,
                                             bool is_http, int64_t now_ms) const {
  if (!is_on_ || demand.is_act) return std::nullopt;
  const uint64_t sender = key_of(Kind::kClient, client);
  const uint64_t caller = key_of(Kind::kCaller, demand.caller);
  const auto who = [&] { return the_caller(demand.caller, client); };
  if (const int64_t wait_ms = caller_denials_.wait_ms(caller, 1, now_ms))
    return Excess::of_rate(Limit::kCallerDenials, who(), caller_denials_.rate(), wait_ms);
  if (const int64_t wait_ms = client_denials_.wait_ms(sender, 1, now_ms)) {
    return Excess::of_rate(Limit::kClientDenials, the_client(client), client_denials_.rate(),
                           wait_ms);
  }
  const Amounts& held = held_by(pair_of(sender, caller));
  const auto unpaid = static_cast<int64_t>(held[slot_of(Limit::kCallerRate)]);
  if (const int64_t wait_ms = caller_requests_.wait_ms(caller, unpaid + 1, now_ms))
    return Excess::of_rate(Limit::kCallerRate, who(), caller_requests_.rate(), wait_ms);
  // Half of its client's, which may be a proxy for many.
  for (const Limit limit : {Limit::kQueue, Limit::kQueueBytes, Limit::kHttpCalls}) {
    const size_t share = std::max<size_t>(shares_[slot_of(limit)] / 2, 1);
    if (held[slot_of(limit)] >= share && (is_http || limit != Limit::kHttpCalls))
      return Excess::of_share(limit, who(), share);
  }
  return std::nullopt;
}

std::optional<Excess> Fairness::check_client(std::string_view client,
                                             std::span<const Demand> demands,
                                             int64_t now_ms) const {
  if (!is_on_) return std::nullopt;
  const uint64_t sender = key_of(Kind::kClient, client);
  const uint64_t bucket = bucket_for(sender, demands);
  if (const int64_t wait_ms = client_denials_.wait_ms(bucket ^ kForRepeats, 1, now_ms)) {
    return Excess::of_rate(Limit::kClientRepeats, the_client(client), client_denials_.rate(),
                           wait_ms);
  }
  if (const int64_t wait_ms = client_requests_.wait_ms(bucket, 1, now_ms))
    return Excess::of_rate(Limit::kClientRate, the_client(client), client_requests_.rate(),
                           wait_ms);
  const Amounts& held = held_by(sender);
  for (const Limit limit : {Limit::kQueue, Limit::kQueueBytes}) {
    if (held[slot_of(limit)] >= shares_[slot_of(limit)])
      return Excess::of_share(limit, the_client(client), shares_[slot_of(limit)]);
  }
  return std::nullopt;
}

Fairness::Amounts Fairness::amounts_of(const Tab::Line& line, bool is_http_call) {
  Amounts amounts{};
  amounts[slot_of(Limit::kQueue)] = line.requests;
  amounts[slot_of(Limit::kQueueBytes)] = line.size_bytes;
  amounts[slot_of(Limit::kHttpCalls)] = is_http_call ? 1 : 0;
  amounts[slot_of(Limit::kCallerRate)] = line.requests * tokens_for(line.size_bytes, line.requests);
  return amounts;
}

Fairness::Tab Fairness::open(std::string_view client, std::span<const Demand> demands, bool is_http,
                             int64_t now_ms) {
  Tab tab{.client = key_of(Kind::kClient, client), .is_http = is_http};
  tab.bucket = bucket_for(tab.client, demands);
  tab.lines.reserve(demands.size());
  size_t tokens = 0;
  for (const Demand& demand : demands) {
    const Tab::Line line{demand.is_act ? 0 : key_of(Kind::kCaller, demand.caller), demand.requests,
                         demand.size_bytes, demand.is_signed};
    const Amounts amounts = amounts_of(line, false);
    tokens += amounts[slot_of(Limit::kCallerRate)];
    add(tab.client, amounts);
    add(pair_of(tab.client, line.caller), amounts_of(line, is_http && tab.lines.empty()));
    tab.lines.push_back(line);
  }
  client_requests_.take(tab.bucket, static_cast<int64_t>(tokens), now_ms);
  return tab;
}

void Fairness::settle(const Tab& tab, std::span<const Fate> fates, int64_t now_ms) {
  for (const Tab::Line& line : tab.lines) {
    remove(tab.client, amounts_of(line, false));
    remove(pair_of(tab.client, line.caller),
           amounts_of(line, tab.is_http && &line == &tab.lines.front()));
    ARBITER_INVARIANT(fates.size() >= line.requests);
    const std::span own = fates.first(line.requests);
    fates = fates.subspan(line.requests);
    const auto tokens_of = [&](Fate fate) {
      return std::count(own.begin(), own.end(), fate) * tokens_for(line.size_bytes, line.requests);
    };
    // A deadline that hides the outcome must not make a denial free. But it could also hide that
    // another has sent a caller's envelope again.
    const int64_t unknown = tokens_of(Fate::kUnknown);
    const int64_t repeats = tokens_of(Fate::kNoNewEntry) + (line.caller == 0 ? unknown : 0);
    if (repeats > 0) client_denials_.take(tab.bucket ^ kForRepeats, repeats, now_ms);
    if (line.caller == 0) continue;
    const int64_t denied = tokens_of(Fate::kDenied);
    const int64_t callers_denied = denied + (line.is_signed ? 0 : unknown);
    caller_requests_.take(line.caller, tokens_of(Fate::kAdmitted) + callers_denied, now_ms);
    if (callers_denied > 0) caller_denials_.take(line.caller, callers_denied, now_ms);
    if (denied + unknown > 0) client_denials_.take(tab.client, denied + unknown, now_ms);
  }
}

}  // namespace arbiter::daemon
