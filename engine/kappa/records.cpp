#include "engine/kappa/records.h"

#include "engine/codec/cbor.h"
#include "engine/kappa/arithmetic.h"
#include "engine/state/record.h"

namespace arbiter::kappa {
namespace {

using codec::CborReader;
using codec::CborWriter;

constexpr char kPairHead = '\x82';

template <typename T, typename Decode>
T read(const state::View& state, std::string_view key, T when_absent, Decode decode) {
  std::string spare;
  const std::string_view bytes = state.peek(key, spare);
  if (bytes.empty()) return when_absent;
  return state::decode_record(key, bytes, decode);
}

/// Zeros when absent.
[[gnu::always_inline]] inline std::pair<int64_t, int64_t> read_pair(const state::View& state,
                                                                    std::string_view key) {
  std::string spare;
  std::string_view bytes = state.peek(key, spare);
  std::pair<int64_t, int64_t> pair;
  if (bytes.empty()) return pair;
  const bool is_pair = bytes.front() == kPairHead;
  bytes.remove_prefix(1);
  if (is_pair && take_integer(bytes, pair.first) && take_integer(bytes, pair.second) &&
      bytes.empty()) {
    return pair;
  }
  throw state::DamagedRecord(key);
}

[[gnu::noinline]] int64_t decayed(int64_t score, std::string_view domain, int64_t idle_epochs,
                                  const DecayRates& rates) {
  const auto rate = rates.by_domain.find(domain);
  return *decay(score, rate != rates.by_domain.end() ? rate->second : rates.otherwise, idle_epochs);
}

std::string encode_pair(int64_t first, int64_t second) {
  return std::string(CborBuffer().array(2).integer(first).integer(second).view());
}

}  // namespace

Key::Key(Names names, int64_t window_ms, int64_t now_ms) {
  const uint64_t end_ms = static_cast<uint64_t>(now_ms - now_ms % window_ms) + window_ms;
  bytes_.encoded(state::timed_key_prefix(end_ms, state::kKappaSpace)).integer(window_ms);
  for (const Operand& name : names) bytes_.text(name.view());
}

std::string record_key(Record record, Names names) {
  return std::string(Key(record, names));
}

std::string window_key(Names names, int64_t window_ms, int64_t now_ms) {
  return std::string(Key(names, window_ms, now_ms));
}

bool read_if_integer(const state::View& state, std::string_view key, int64_t& number) {
  std::string spare;
  std::string_view bytes = state.peek(key, spare);
  number = 0;
  return bytes.empty() || (take_integer(bytes, number) && bytes.empty());
}

[[gnu::flatten]] bool read_if_integer(const state::View& state, Record record, Names names,
                                      int64_t& number) {
  return read_if_integer(state, Key(record, names), number);
}

int64_t read_integer(const state::View& state, std::string_view key) {
  int64_t number = 0;
  if (!read_if_integer(state, key, number)) throw state::DamagedRecord(key);
  return number;
}

codec::Value read_value(const state::View& state, std::string_view key) {
  return read(state, key, codec::Value(), [](CborReader& in) { return in.value(); });
}

Stake read_stake(const state::View& state, std::string_view key) {
  const auto [available, frozen] = read_pair(state, key);
  return {available, frozen};
}

[[gnu::flatten]] Stake read_stake(const state::View& state, const Operand& actor) {
  return read_stake(state, Key(Record::kStake, {&actor, 1}));
}

int64_t read_score(const state::View& state, Names names, const Context& context) {
  const auto [score, epoch] = read_pair(state, Key(Record::kScore, names));
  const int64_t idle_epochs = context.epoch - epoch;
  if (score == 0 || idle_epochs <= 0) return score;
  return decayed(score, names[1].view(), idle_epochs, context.decay);
}

std::string read_status(const state::View& state, std::string_view key) {
  return read(state, key, std::string(kFirstStatus),
              [](CborReader& in) { return std::string(in.text()); });
}

std::optional<Obligation> read_obligation(const state::View& state, std::string_view key) {
  return read(state, key, std::optional<Obligation>(), [](CborReader& in) {
    in.array_of(3);
    return Obligation{std::string(in.text()), in.integer(), in.boolean()};
  });
}

std::string encode_integer(int64_t number) {
  return number == 0 ? std::string() : std::string(CborBuffer().integer(number).view());
}

std::string encode_text(std::string_view text, std::string_view when_absent) {
  std::string bytes;
  if (text != when_absent) CborWriter(bytes).text(text);
  return bytes;
}

std::string encode_stake(Stake stake) {
  return stake.available == 0 && stake.frozen == 0 ? ""
                                                   : encode_pair(stake.available, stake.frozen);
}

std::string encode_score(int64_t score, int64_t epoch) {
  return score == 0 ? "" : encode_pair(score, epoch);
}

std::string encode_obligation(const Obligation& obligation) {
  std::string bytes;
  CborWriter writer(bytes);
  writer.array(3).text(obligation.holder).integer(obligation.deadline_ms).boolean(obligation.open);
  return bytes;
}

}  // namespace arbiter::kappa
