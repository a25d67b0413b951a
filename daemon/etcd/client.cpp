#include "daemon/etcd/client.h"

#include <atomic>

#include <grpcpp/grpcpp.h>

#include "etcd/kv.grpc.pb.h"
#include "host/channel_credentials.h"

namespace arbiter::daemon::etcd {

struct Member {
  Member(const EtcdSettings& all_settings, const std::shared_ptr<grpc::Channel>& channel)
      : settings(all_settings), kv(channel), watch(channel), auth(channel) {}

  std::string token() {
    const std::lock_guard lock(mutex_);
    return token_;
  }
  void set_token(std::string token) {
    const std::lock_guard lock(mutex_);
    token_ = std::move(token);
  }

  const EtcdSettings& settings;
  pb::KV::Stub kv;
  pb::Watch::Stub watch;
  pb::Auth::Stub auth;
  std::chrono::milliseconds connect_timeout{};
  std::atomic<bool> has_answered = false;

 private:
  std::mutex mutex_;
  std::string token_;
};

namespace {

constexpr int kMaxResponseBytes = 32 << 20;
/// etcd hashes the password with bcrypt.
constexpr std::chrono::milliseconds kSignInTimeout(3000);

gpr_timespec deadline_in(std::chrono::milliseconds timeout) {
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_millis(timeout.count(), GPR_TIMESPAN));
}

gpr_timespec deadline_at(const Member& member, std::chrono::milliseconds timeout) {
  return deadline_in(member.has_answered ? timeout : std::max(timeout, member.connect_timeout));
}

bool says(const grpc::Status& status, std::string_view words) {
  return status.error_message().find(words) != std::string::npos;
}

/// A token expires, is forgotten in a restart, and is outdated by a change to users or roles.
bool refuses_token(const grpc::Status& status) {
  return status.error_code() == grpc::StatusCode::UNAUTHENTICATED ||
         says(status, "revision of auth store is old") || says(status, "revision in header is old");
}

Setback setback_of(const grpc::Status& status) {
  if (says(status, "has been compacted"))
    return {Setback::Kind::kCompacted, status.error_message()};
  if (status.error_code() == grpc::StatusCode::DEADLINE_EXCEEDED) {
    return {Setback::Kind::kFailed, "no answer in time"};
  }
  if (says(status, "database space exceeded")) {
    return {Setback::Kind::kFailed, status.error_message() + " (NOSPACE)"};
  }
  return {Setback::Kind::kFailed, status.ok() ? "etcd ended the call" : status.error_message()};
}

}  // namespace

std::shared_ptr<Member> dial(const EtcdSettings& settings, const host::Address& address,
                             std::chrono::milliseconds connect_timeout) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // A shared connection would bring along the backoff of the last one that failed.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetMaxReceiveMessageSize(kMaxResponseBytes);
  const auto credentials = host::channel_credentials(current_tls(settings.tls).get());
  auto member = std::make_shared<Member>(
      settings, grpc::CreateCustomChannel("dns:///" + address.text(), credentials, arguments));
  member->connect_timeout = connect_timeout;
  return member;
}

bool has_answered(const Member& member) {
  return member.has_answered;
}

/// The context of one call, within reach of `cancel` while it lives.
class Client::Call {
 public:
  Call(Client& client, const std::string& token) : client_(client) {
    // Without it, a member that is cut off from the others keeps a call waiting.
    context.AddMetadata("hasleader", "true");
    if (!token.empty()) context.AddMetadata("token", token);
    const std::lock_guard lock(client_.mutex_);
    client_.calls_.insert(&context);
    if (client_.cancelled_) context.TryCancel();
  }
  ~Call() {
    const std::lock_guard lock(client_.mutex_);
    client_.calls_.erase(&context);
  }

  grpc::ClientContext context;

 private:
  Client& client_;
};

void Client::cancel() {
  const std::lock_guard lock(mutex_);
  cancelled_ = true;
  for (grpc::ClientContext* call : calls_) call->TryCancel();
}

Attempt<> Client::sign_in() {
  pb::AuthenticateRequest request;
  request.set_name(member_->settings.user);
  request.set_password(member_->settings.password);
  pb::AuthenticateResponse response;
  Call call(*this, "");
  call.context.set_deadline(deadline_at(*member_, kSignInTimeout));
  const grpc::Status status = member_->auth.Authenticate(&call.context, request, &response);
  if (!status.ok()) {
    return Setback{Setback::Kind::kFailed, fmt::format("cannot sign in as {}: {}", request.name(),
                                                       setback_of(status).detail)};
  }
  // gRPC aborts on metadata that is not printable.
  for (const char letter : response.token()) {
    if (letter < ' ' || letter > '~') return Setback{Setback::Kind::kFailed, "a malformed token"};
  }
  member_->set_token(response.token());
  return {};
}

template <typename Invoke>
Attempt<> Client::call_signed_in(std::chrono::milliseconds timeout, const Invoke& invoke) {
  const auto call_once = [&] {
    Call call(*this, member_->token());
    call.context.set_deadline(deadline_at(*member_, timeout));
    return invoke(&call.context);
  };
  const bool has_user = !member_->settings.user.empty();
  if (has_user && member_->token().empty()) ARBITER_TRY(sign_in());
  grpc::Status status = call_once();
  if (has_user && refuses_token(status)) {
    ARBITER_TRY(sign_in());
    status = call_once();
  }
  if (!status.ok()) return setback_of(status);
  member_->has_answered = true;
  return {};
}

Attempt<pb::TxnResponse> Client::txn(const pb::TxnRequest& request,
                                     std::chrono::milliseconds timeout) {
  pb::TxnResponse response;
  ARBITER_TRY(call_signed_in(timeout, [&](grpc::ClientContext* context) {
    return member_->kv.Txn(context, request, &response);
  }));
  if (response.succeeded() ? response.responses_size() != request.success_size()
                           : request.compare().empty()) {
    return Setback{Setback::Kind::kFailed, "the answer does not match the transaction"};
  }
  return response;
}

Attempt<> Client::compact(int64_t revision) {
  pb::CompactionRequest request;
  request.set_revision(revision);
  pb::CompactionResponse response;
  Attempt<> compacted = call_signed_in(kWorkTimeout, [&](grpc::ClientContext* context) {
    return member_->kv.Compact(context, request, &response);
  });
  if (!compacted && compacted.error().kind == Setback::Kind::kCompacted) return {};
  return compacted;
}

/// Until the stream is finished, exactly one operation is under way: start, write, then reads.
struct WatchStream::Parts {
  explicit Parts(Client& client) : call(client, client.member_->token()) {}

  void await_operation() {
    void* tag = nullptr;
    bool ok = false;
    queue.Next(&tag, &ok);
  }

  grpc::Status finish() {
    grpc::Status status;
    stream->Finish(&status, this);
    await_operation();
    step = Step::kFinished;
    return status;
  }

  enum class Step : uint8_t { kStarting, kWriting, kReading, kFinished };

  grpc::CompletionQueue queue;
  Client::Call call;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<pb::WatchRequest, pb::WatchResponse>> stream;
  pb::WatchRequest request;
  pb::WatchResponse response;
  Step step = Step::kStarting;
};

WatchStream::WatchStream(Client& client, pb::WatchCreateRequest request)
    : parts_(std::make_unique<Parts>(client)) {
  *parts_->request.mutable_create() = std::move(request);
  parts_->stream =
      client.member_->watch.AsyncWatch(&parts_->call.context, &parts_->queue, parts_.get());
}

WatchStream::~WatchStream() {
  if (parts_->step != Parts::Step::kFinished) {
    parts_->call.context.TryCancel();
    parts_->await_operation();
    parts_->finish();
  }
  parts_->queue.Shutdown();
  parts_->await_operation();
}

Attempt<std::optional<pb::WatchResponse>> WatchStream::read(std::chrono::milliseconds timeout) {
  Parts& parts = *parts_;
  ARBITER_INVARIANT(parts.step != Parts::Step::kFinished);
  const gpr_timespec deadline = deadline_in(timeout);
  std::optional<pb::WatchResponse> response;
  while (!response) {
    void* tag = nullptr;
    bool ok = false;
    if (parts.queue.AsyncNext(&tag, &ok, deadline) != grpc::CompletionQueue::GOT_EVENT) break;
    if (!ok) return setback_of(parts.finish());
    if (parts.step == Parts::Step::kStarting) {
      parts.step = Parts::Step::kWriting;
      parts.stream->Write(parts.request, &parts);
      continue;
    }
    if (parts.step == Parts::Step::kReading) response = std::move(parts.response);
    parts.step = Parts::Step::kReading;
    parts.stream->Read(&parts.response, &parts);
  }
  // etcd cancels a watch in a message, and leaves the stream open.
  if (response && response->compact_revision() != 0) {
    return Setback{Setback::Kind::kCompacted, "the watch fell behind a compaction"};
  }
  if (response && response->canceled()) {
    return Setback{Setback::Kind::kFailed, "the watch was cancelled: " + response->cancel_reason()};
  }
  return response;
}

}  // namespace arbiter::daemon::etcd
