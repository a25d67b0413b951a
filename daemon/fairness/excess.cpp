#include "daemon/fairness/excess.h"

#include <atomic>
#include <charconv>

#include "daemon/log/log.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kLogPauseMs = 60'000;
constexpr std::string_view kHint = "; try again in ";

struct Reports {
  std::atomic<uint64_t> count = 0;
  std::atomic<int64_t> next_line_ms = 0;
};

Reports& reports_of(Limit limit) {
  static std::array<Reports, kLimitNames.size()> reports;
  return reports.at(static_cast<size_t>(limit));
}

std::string_view what_is_limited(Limit limit) {
  return kLimitNames.at(static_cast<size_t>(limit)).what;
}

}  // namespace

Excess Excess::of_rate(Limit limit, std::string_view who, int64_t rate, int64_t wait_ms) {
  return {limit, fmt::format("{} is over its limit of {} {}", who, rate, what_is_limited(limit)),
          wait_ms};
}

Excess Excess::of_share(Limit limit, std::string_view who, size_t share) {
  return {limit, fmt::format("{} has its share of {} {} (client_share_percent)", who, share,
                             what_is_limited(limit))};
}

Error Excess::refusal() const {
  return error(ErrorCode::kExhausted, "{}{}{} ms", text, kHint, retry_ms);
}

void Excess::report() const {
  Reports& reports = reports_of(limit);
  const uint64_t count = ++reports.count;
  const int64_t now_ms = host::steady_time_ms();
  int64_t due_ms = reports.next_line_ms;
  if (now_ms >= due_ms &&
      reports.next_line_ms.compare_exchange_strong(due_ms, now_ms + kLogPauseMs))
    log_warning(fmt::format("{}; times that anybody has met this limit: {}", text, count));
}

Error Excess::reported() const {
  report();
  return refusal();
}

uint64_t count_reports(Limit limit) {
  return reports_of(limit).count;
}

std::optional<int64_t> retry_after_ms(const Error& refusal) {
  if (refusal.code != ErrorCode::kExhausted) return std::nullopt;
  const std::string_view text = refusal.message;
  if (text.ends_with("try again later")) return kRetrySoonMs;
  const size_t hint = text.rfind(kHint);
  if (hint == std::string_view::npos) return std::nullopt;
  int64_t wait_ms = 0;
  const char* end = text.data() + text.size();
  const char* unit = std::from_chars(text.data() + hint + kHint.size(), end, wait_ms).ptr;
  return std::string_view(unit, end) == " ms" ? std::optional(wait_ms) : std::nullopt;
}

}  // namespace arbiter::daemon
