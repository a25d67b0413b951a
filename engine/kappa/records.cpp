#include "engine/kappa/records.h"

#include "engine/codec/cbor.h"
#include "engine/kappa/arithmetic.h"
#include "engine/state/key_spaces.h"
#include "engine/state/record.h"

namespace arbiter::kappa {
namespace {

using codec::CborReader;
using codec::CborWriter;

std::string with_names(std::string key, Names names) {
  CborWriter writer(key);
  for (const Operand& name : names) writer.text(name.view());
  return key;
}

template <typename T, typename Decode>
T read(const state::View& state, std::string_view key, T when_absent, Decode decode) {
  const std::optional<std::string> bytes = state.get(key);
  if (!bytes) return when_absent;
  return state::decode_record(key, *bytes, decode);
}

std::string encode_pair(int64_t first, int64_t second) {
  std::string bytes;
  CborWriter(bytes).array(2).integer(first).integer(second);
  return bytes;
}

}  // namespace

std::string record_key(Record record, Names names) {
  return with_names({state::kKappaSpace, static_cast<char>(record)}, names);
}

std::string window_key(Names names, int64_t window_ms, int64_t now_ms) {
  const uint64_t end_ms = static_cast<uint64_t>(now_ms - now_ms % window_ms) + window_ms;
  std::string key = state::timed_key_prefix(end_ms, state::kKappaSpace);
  CborWriter(key).integer(window_ms);
  return with_names(std::move(key), names);
}

int64_t read_integer(const state::View& state, std::string_view key) {
  return read(state, key, int64_t{0}, [](CborReader& in) { return in.integer(); });
}

codec::Value read_value(const state::View& state, std::string_view key) {
  return read(state, key, codec::Value(), [](CborReader& in) { return in.value(); });
}

Stake read_stake(const state::View& state, std::string_view key) {
  return read(state, key, Stake(), [](CborReader& in) {
    in.array_of(2);
    return Stake{in.integer(), in.integer()};
  });
}

int64_t read_score(const state::View& state, Names names, const Context& context) {
  return read(state, record_key(Record::kScore, names), int64_t{0}, [&](CborReader& in) {
    in.array_of(2);
    const int64_t score = in.integer();
    const int64_t idle_epochs = context.epoch - in.integer();
    if (idle_epochs <= 0) return score;
    const auto rate = context.decay.by_domain.find(names[1].view());
    const bool named = rate != context.decay.by_domain.end();
    return *decay(score, named ? rate->second : context.decay.otherwise, idle_epochs);
  });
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
  std::string bytes;
  if (number != 0) CborWriter(bytes).integer(number);
  return bytes;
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
