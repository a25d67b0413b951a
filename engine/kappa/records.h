#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/kappa/inputs.h"
#include "engine/kappa/operand.h"
#include "engine/kappa/short_cbor.h"
#include "engine/state/key_spaces.h"
#include "engine/state/view.h"

/// κ's keys and values in the state, as docs/formats.md specifies them. A record that holds only
/// what an absent one reads as is erased, so equal states have equal roots.
namespace arbiter::kappa {

enum class Record : char {
  kStake = 's',
  kScore = 'r',
  kToken = 't',
  kValue = 'v',
  kStatus = 'p',
  kObligation = 'o',
  kOpenObligations = 'c',
  kSeal = 'f',
  kFoldResult = 'F',
  kFoldPage = 'P',
};

inline constexpr std::string_view kFirstStatus = "PENDING";

/// Texts, or the parts of a key.
using Names = std::span<const Operand>;

/// A key for a read or a write that is about to be made. It seldom needs the heap.
class Key {
 public:
  [[gnu::always_inline]] Key(Record record, Names names) {
    const std::array prefix = {state::kKappaSpace, static_cast<char>(record)};
    bytes_.encoded({prefix.data(), prefix.size()});
    for (const Operand& name : names) bytes_.text(name.view());
  }
  /// The counter of the window that holds `now_ms`. Requires `window_ms > 0`.
  Key(Names names, int64_t window_ms, int64_t now_ms);

  operator std::string_view() const { return bytes_.view(); }

 private:
  CborBuffer bytes_;
};

// The same keys, to be kept.
std::string record_key(Record record, Names names);
std::string window_key(Names names, int64_t window_ms, int64_t now_ms);

struct Stake {
  int64_t available = 0;
  int64_t frozen = 0;
};

struct Obligation {
  std::string holder;
  int64_t deadline_ms = 0;
  bool open = false;
};

int64_t read_integer(const state::View& state, std::string_view key);
/// False when the key holds anything else.
bool read_if_integer(const state::View& state, std::string_view key, int64_t& number);
bool read_if_integer(const state::View& state, Record record, Names names, int64_t& number);
/// Null when absent.
codec::Value read_value(const state::View& state, std::string_view key);
Stake read_stake(const state::View& state, std::string_view key);
Stake read_stake(const state::View& state, const Operand& actor);
/// After decay. `names` are the actor and the domain.
int64_t read_score(const state::View& state, Names names, const Context& context);
std::string read_status(const state::View& state, std::string_view key);
std::optional<Obligation> read_obligation(const state::View& state, std::string_view key);

// Each is empty when the record is to be erased.
std::string encode_integer(int64_t number);
std::string encode_text(std::string_view text, std::string_view when_absent);
std::string encode_stake(Stake stake);
std::string encode_score(int64_t score, int64_t epoch);
std::string encode_obligation(const Obligation& obligation);

}  // namespace arbiter::kappa
