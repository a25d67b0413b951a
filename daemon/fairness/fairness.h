#pragma once

#include <span>
#include <unordered_map>

#include "daemon/fairness/buckets.h"
#include "daemon/fairness/excess.h"
#include "daemon/fairness/fair_limits.h"

namespace arbiter::daemon {

/// A request, or an envelope of them, that has passed its checks.
struct Demand {
  std::string caller;
  std::string id;  ///< Of a lone request.
  size_t requests = 1;
  size_t size_bytes = 0;  ///< Of its item, or of its message if a call keeps a larger one.
  bool is_signed = false;
  bool is_act = false;  ///< An arbiter's, which has no caller.
};

/// What became of a request. One that is ordered takes room in its round, even with no new entry.
enum class Fate : uint8_t { kDropped, kNoNewEntry, kAdmitted, kDenied, kUnknown };

/// What each client and caller has used. It belongs to one thread. Times are on a steady clock.
///
/// A client pays as it sends. A caller pays for new entries only, once they are made, because
/// anybody can send its envelopes again; until then they count against it for that client alone.
class Fairness {
 public:
  using Secret = std::array<unsigned char, 16>;

  /// To be given back with `release`.
  struct Hold {
    uint64_t holder = 0;
    Limit limit = Limit::kQueue;
    size_t amount = 0;
  };

  /// Requests in the queue, to be given back with `settle`.
  struct Tab {
    struct Line {
      uint64_t caller = 0;  ///< 0 for an act.
      size_t requests = 0;
      size_t size_bytes = 0;
      bool is_signed = false;
    };
    uint64_t client = 0;
    uint64_t bucket = 0;  ///< The client's, or that of its acts.
    std::vector<Line> lines;
    bool is_http = false;
  };

  /// `secret` keeps clients from choosing names that share another's buckets.
  Fairness(const FairLimits& limits, const Secret& secret);
  static Secret random_secret();

  /// If not, nothing is counted, and clients need no names.
  bool is_on() const { return is_on_; }
  /// How much there is for all, of which a client may have its share.
  void set_whole(Limit limit, size_t amount);

  /// Below its share, a client may take any amount.
  std::optional<Excess> check_share(std::string_view client, Limit limit) const;
  Hold hold(std::string_view client, Limit limit, size_t amount = 1);
  void release(const Hold& hold);

  /// Reads have buckets of their own. The `caller` of a dry run is unproved, so its bucket is for
  /// this client only.
  std::optional<Excess> take_read(std::string_view client, std::optional<std::string_view> caller,
                                  size_t size_bytes, int64_t now_ms);

  /// The limits that a retry of a recorded request may pass.
  std::optional<Excess> check_demand(std::string_view client, const Demand& demand, bool is_http,
                                     int64_t now_ms) const;
  /// The rest. Acts have buckets of their own.
  std::optional<Excess> check_client(std::string_view client, std::span<const Demand> demands,
                                     int64_t now_ms) const;
  Tab open(std::string_view client, std::span<const Demand> demands, bool is_http, int64_t now_ms);
  /// With a fate for each request.
  void settle(const Tab& tab, std::span<const Fate> fates, int64_t now_ms);

  size_t holders() const { return holdings_.size(); }

 private:
  /// By Limit. Under kCallerRate are the tokens that a caller has yet to pay.
  using Amounts = std::array<size_t, static_cast<size_t>(Limit::kCallerRate) + 1>;
  enum class Kind : uint8_t { kClient = 1, kCaller };

  uint64_t key_of(Kind kind, std::string_view name) const;
  const Amounts& held_by(uint64_t holder) const;
  void add(uint64_t holder, const Amounts& amounts);
  void remove(uint64_t holder, const Amounts& amounts);
  static Amounts amounts_of(const Tab::Line& line, bool is_http_call);

  const int64_t share_percent_;
  const bool is_on_;
  const Secret secret_;
  Buckets caller_requests_;
  Buckets client_requests_;
  Buckets caller_denials_;
  Buckets client_denials_;
  Amounts shares_;
  /// Of clients, and of each one's callers. Only those who hold something are here.
  std::unordered_map<uint64_t, Amounts> holdings_;
};

}  // namespace arbiter::daemon
