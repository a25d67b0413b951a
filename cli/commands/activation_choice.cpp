#include "cli/commands/activation_choice.h"

#include <algorithm>
#include <charconv>

#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"

namespace arbiter::cli {
namespace {

using ledger::Activation;

/// About the pace at which an idle network makes empty rounds towards an activation.
constexpr uint64_t kIdleRoundsPerSecond = 10;
/// The pace is taken over this many rounds, where there are so many.
constexpr uint64_t kPaceRounds = 500;

/// Small enough that no sum or product here overflows.
std::optional<uint64_t> small_number(std::string_view text) {
  uint64_t number = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, number);
  if (parsed.ec != std::errc() || parsed.ptr != end || number >= uint64_t{1} << 50)
    return std::nullopt;
  return number;
}

Result<uint64_t> place_from(std::string_view text, std::string_view option, uint64_t present) {
  const bool is_relative = text.starts_with('+');
  const std::optional<uint64_t> number = small_number(text.substr(is_relative ? 1 : 0));
  if (number) return *number + (is_relative ? present : 0);
  return invalid("{} takes a number, or +N for N after the present {}, not {}", option, present,
                 diagnostics::quote(text));
}

Result<uint64_t> seconds_from(std::string_view text) {
  const char unit = text.empty() ? '\0' : text.back();
  const uint64_t scale = unit == 's' ? 1 : unit == 'm' ? 60 : unit == 'h' ? 3600 : 0;
  const std::optional<uint64_t> count = small_number(text.substr(0, text.size() - 1));
  if (count && *count * scale > 0) return *count * scale;
  return invalid("--in takes a time such as 90s, 10m or 2h, not {}", diagnostics::quote(text));
}

Result<uint64_t> rounds_per_second(const Client& client, uint64_t latest_id) {
  ARBITER_ASSIGN(const Record status, client.status());
  const auto held_from =
      static_cast<uint64_t>(*json_line(status).find("first_round_id")->integer());
  const uint64_t from_id = std::max(latest_id - std::min(latest_id, kPaceRounds), held_from + 1);
  if (from_id >= latest_id) return kIdleRoundsPerSecond;
  // A burst after a quiet time shows only in the shorter span.
  uint64_t pace = kIdleRoundsPerSecond;
  for (const uint64_t span : {latest_id - from_id, (latest_id - from_id + 9) / 10}) {
    ARBITER_ASSIGN(const Record round, client.round(latest_id - span));
    const int64_t elapsed_ms = host::wall_time_ms() - *json_line(round).find("time_ms")->integer();
    if (elapsed_ms > 0) pace = std::max(pace, span * 1000 / static_cast<uint64_t>(elapsed_ms));
  }
  return pace;
}

Result<Activation> activation_after(std::string_view delay, const Client& client,
                                    uint64_t latest_id) {
  ARBITER_ASSIGN(const uint64_t seconds, seconds_from(delay));
  ARBITER_ASSIGN(const uint64_t pace, rounds_per_second(client, latest_id));
  if (seconds > ledger::kMaxRoundsAhead / pace) {
    return invalid("--in {}: at {} rounds a second that is over {} rounds ahead; name an --epoch",
                   delay, pace, ledger::kMaxRoundsAhead);
  }
  const Activation chosen{Activation::Kind::kRound, latest_id + seconds * pace};
  print_note(fmt::format("the network is at round {}; at {} a second, round {} comes in {}",
                         latest_id, pace, chosen.at, delay));
  return chosen;
}

}  // namespace

Result<Activation> choose_activation(const ActivationOptions& options, const Client& client) {
  const int given = options.round.has_value() + options.epoch.has_value() +
                    static_cast<int>(options.delay.has_value());
  if (given == 0) return Activation();
  if (given > 1) return invalid("give only one of --round, --epoch and --in");
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  if (options.delay) return activation_after(*options.delay, client, facts.round_id);
  Activation chosen{options.round ? Activation::Kind::kRound : Activation::Kind::kEpoch};
  ARBITER_ASSIGN(chosen.at, options.round ? place_from(*options.round, "--round", facts.round_id)
                                          : place_from(*options.epoch, "--epoch", facts.epoch));
  return chosen;
}

}  // namespace arbiter::cli
