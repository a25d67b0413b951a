#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/crypto/identifiers.h"
#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/program.h"
#include "engine/echolua/vm/failure.h"

namespace arbiter::echolua {

/// The `Fold-Engine`, `Fold-Math` and `Fold-RNG` of a proof.
inline constexpr std::string_view kFoldEngine = "echo@1+elc@1+num=q32.32+rng=pcg32@1";
inline constexpr std::string_view kFoldMath = "fixed-q32.32@1";
inline constexpr std::string_view kFoldRng = "pcg32@1";

/// What a result depends on, beside the program and the entries.
struct FoldLimits {
  /// The module's chunk and `init` each have as much again.
  uint64_t fuel_per_entry = 1'000'000;
  /// Of its canonical JSON.
  uint64_t max_state_bytes = uint64_t{4} << 20;

  bool operator==(const FoldLimits&) const = default;
};

/// What no result depends on.
struct FoldHost {
  /// A secret one keeps a program from choosing keys that collide.
  uint64_t hash_seed = 0;
  size_t max_memory_bytes = size_t{2} << 30;
  /// Takes each line of `print`, without its end. May be empty.
  std::function<void(std::string_view)> trace;
  /// Names the path in a state that is refused, which takes time in proportion to the state.
  bool explains_states = true;
  /// Collects at every chance, which is slow: for testing the VM.
  bool collects_always = false;
};

/// A ledger entry as `step` sees it. An empty `rule` or `reason` arrives as nil.
struct FoldEntry {
  uint64_t index = 0;
  uint64_t round_id = 0;
  int64_t time_ms = 0;
  std::string_view caller;
  std::string_view tool;
  const codec::Map& event;
  bool admitted = false;
  std::string_view rule;
  std::string_view reason;
  /// For `rng.seed()`: the entry's encoding, whose leaf hash it takes, and the round's rules.
  std::string_view encoded;
  RuleVersion rule_version;
};

/// A fold part of the way through a ledger. One that is opened from `state_json()` goes on exactly
/// as the one that gave it would. For one thread at a time.
class Fold {
 public:
  /// Runs the module's chunk, and then starts from `state_json`, or without it from `init()`.
  static Result<Fold, vm::Failure> open(const elc::Program& program, FoldLimits limits,
                                        FoldHost host,
                                        std::optional<std::string_view> state_json = {});
  Fold(Fold&&) noexcept;
  Fold& operator=(Fold&&) noexcept;
  ~Fold();

  /// Takes time in proportion to the entry's fuel, however large the state is. A failure leaves the
  /// state as it was. After `Cause::kMemory`, which must not count as a skip, open the fold anew.
  std::optional<vm::Failure> step(const FoldEntry& entry);

  /// Canonical JSON. Its BLAKE3 is the `State-Root`. Fails only for want of memory.
  Result<std::string, vm::Failure> state_json();
  /// The size of that, at no cost.
  uint64_t state_bytes() const;
  /// By all steps since it was opened, failed ones too.
  uint64_t fuel_used() const;

 private:
  class Run;
  explicit Fold(std::unique_ptr<Run> run);

  std::unique_ptr<Run> run_;
};

}  // namespace arbiter::echolua
