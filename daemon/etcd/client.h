#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "daemon/etcd/etcd_sequencer.h"
#include "daemon/etcd/setback.h"
#include "etcd/kv.pb.h"

namespace grpc {
class ClientContext;
}

namespace arbiter::daemon::etcd {

namespace pb = etcdserverpb;

/// For a call that moves little data. It decides how soon a silent member is given up.
inline constexpr std::chrono::milliseconds kProbeTimeout(1500);
/// Above etcd's own 7 s, so that its reason is the one we hear.
inline constexpr std::chrono::milliseconds kWorkTimeout(8000);

/// The connection to one member, and its token.
struct Member;

/// Connects at the first call, and remembers no earlier failure. `settings` must outlive it.
/// Until one is answered, a call waits for `connect_timeout` at least.
std::shared_ptr<Member> dial(const EtcdSettings& settings, const host::Address& address,
                             std::chrono::milliseconds connect_timeout = {});
bool has_answered(const Member& member);

/// Calls to one member, which can be cancelled together. Thread-safe.
class Client {
 public:
  explicit Client(std::shared_ptr<Member> member) : member_(std::move(member)) {}

  /// A transaction that only reads is linearizable. A write that fails may have been made.
  Attempt<pb::TxnResponse> txn(const pb::TxnRequest& request,
                               std::chrono::milliseconds timeout = kWorkTimeout);
  /// Succeeds too when somebody else has compacted as far.
  Attempt<> compact(int64_t revision);

  /// Fails every call, under way or to come. Does not wait.
  void cancel();

 private:
  friend class WatchStream;
  class Call;

  template <typename Invoke>
  Attempt<> call_signed_in(std::chrono::milliseconds timeout, const Invoke& invoke);
  Attempt<> sign_in();

  std::shared_ptr<Member> member_;
  std::mutex mutex_;
  std::set<grpc::ClientContext*> calls_;
  bool cancelled_ = false;
};

/// The changes to a range of keys. For one thread, after a call has signed `client` in.
class WatchStream {
 public:
  WatchStream(Client& client, pb::WatchCreateRequest request);
  ~WatchStream();

  /// Nothing when the timeout passes first. Not to be called again after a failure.
  Attempt<std::optional<pb::WatchResponse>> read(std::chrono::milliseconds timeout);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace arbiter::daemon::etcd
