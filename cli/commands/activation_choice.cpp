#include "cli/commands/activation_choice.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <thread>

#include "cli/output/console.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {
namespace {

using ledger::Activation;

/// About the pace at which an idle network makes empty rounds towards an activation.
constexpr uint64_t kIdleRoundsPerSecond = 10;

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

Result<Activation> activation_after(std::string_view delay, const Client& client,
                                    uint64_t earlier_id) {
  ARBITER_ASSIGN(const uint64_t seconds, seconds_from(delay));
  // Measured now, since past rounds may be those of a burst that is over.
  std::this_thread::sleep_for(std::chrono::seconds(1));
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  const uint64_t latest_id = std::max(facts.round_id, earlier_id);
  const uint64_t pace = std::max(latest_id - earlier_id, kIdleRoundsPerSecond);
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
