#include "engine/ledger/corpus_parity.h"

#include <algorithm>

#include "engine/ledger/sweep.h"

namespace arbiter::ledger {

/// Unlike an overlay, it keeps no way back and no trace of a key that came and went.
class CorpusParity::State final : public state::View {
 public:
  explicit State(const state::View& opening) : opening_(opening) {}

  std::optional<std::string> get(std::string_view key) const override {
    const auto changed = changes_.find(key);
    return changed != changes_.end() ? changed->second : opening_.get(key);
  }

  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override {
    return state::scan_through(changes_, opening_, from, to, limit);
  }

  void apply(state::Diff&& diff) {
    for (auto& [key, value] : diff) {
      if (value || opening_.get(key)) {
        changes_.insert_or_assign(key, std::move(value));
      } else {
        changes_.erase(key);
      }
    }
  }

 private:
  const state::View& opening_;
  state::Diff changes_;
};

CorpusParity::CorpusParity(const Genesis& genesis, const state::View& opening, int64_t start_ms,
                           Version before, Version after, Scope scope)
    : genesis_(genesis),
      state_(std::make_unique<State>(opening)),
      time_ms_(start_ms),
      before_(std::move(before)),
      after_(std::move(after)),
      parity_(std::move(scope)) {}

CorpusParity::~CorpusParity() = default;

void CorpusParity::add(const Request& request, int64_t time_ms) {
  const int64_t last_ms = time_ms_;
  time_ms_ = std::clamp(time_ms, last_ms, kMaxTimeMs);
  kappa::Context before = genesis_.context_at(time_ms_);
  kappa::Context after = before;
  before.mode = before_.mode;
  after.mode = after_.mode;

  state::Overlay state(*state_);
  parity_.judge(report().cases + 1, request, {*before_.rules, before}, {*after_.rules, after},
                state);
  if (time_ms_ > last_ms) sweep_timed_keys(state, last_ms, time_ms_);
  state_->apply(state.take_diff());
}

}  // namespace arbiter::ledger
