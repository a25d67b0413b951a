#include "daemon/etcd/endpoints.h"

#include <algorithm>

namespace arbiter::daemon::etcd {
namespace {

constexpr std::chrono::milliseconds kBackoffStep(100);
constexpr int64_t kMaxBackoffSteps = 10;
/// A failure after this long starts the backoff anew.
constexpr std::chrono::seconds kCalm(5);

}  // namespace

Endpoints::Endpoints(const EtcdSettings& settings)
    : settings_(settings), failures_(settings.endpoints.size()) {
  ARBITER_INVARIANT(!settings.endpoints.empty());
  member_ = dial(settings_, settings_.endpoints[index_]);
}

std::chrono::milliseconds Endpoints::fail_over(std::string cause) {
  failures_[index_] = std::move(cause);
  index_ = (index_ + 1) % failures_.size();
  // Each attempt looks the name up and connects anew, which may take longer than a probe waits.
  // Only every other pass allows for that, so that a member that is back is still found soon.
  unanswered_ = has_answered(*member_) ? 0 : unanswered_ + 1;
  const bool is_patient = unanswered_ / failures_.size() % 2 == 1;
  member_ = dial(settings_, settings_.endpoints[index_], is_patient ? kWorkTimeout : kProbeTimeout);

  const auto now = std::chrono::steady_clock::now();
  if (now - std::exchange(last_failure_, now) > kCalm) failures_in_a_row_ = 0;
  if (++failures_in_a_row_ % failures_.size() != 0) return {};
  const auto passes = static_cast<int64_t>(failures_in_a_row_ / failures_.size());
  return kBackoffStep * std::min(passes, kMaxBackoffSteps);
}

void Endpoints::forget_failures() {
  for (std::string& failure : failures_) failure.clear();
}

std::string Endpoints::failures() const {
  std::string text;
  for (size_t i = 0; i < failures_.size(); ++i) {
    if (failures_[i].empty()) continue;
    text += fmt::format("{}{}: {}", text.empty() ? "" : "; ", name_of(i), failures_[i]);
  }
  return text;
}

std::string Endpoints::name_of(size_t index) const {
  return "etcd at " + settings_.endpoints[index].text();
}

}  // namespace arbiter::daemon::etcd
