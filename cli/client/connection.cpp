#include "cli/client/connection.h"

#include <algorithm>
#include <cstdlib>
#include <mutex>

#include <grpc/support/log.h>

#include "host/address.h"
#include "host/channel_credentials.h"

namespace arbiter::cli {
namespace {

constexpr int kMaxReplyBytes = 256 << 20;
constexpr uint64_t kMaxTimeoutSeconds = 1'000'000;
constexpr std::chrono::seconds kConnectTimeout(5);

/// gRPC tells why a TLS handshake failed only to its log.
class LastGrpcLogLine {
 public:
  static void start_keeping() {
    if (std::getenv("GRPC_VERBOSITY") != nullptr) return;
    gpr_set_log_function([](gpr_log_func_args* line) {
      const std::lock_guard lock(instance().mutex_);
      instance().text_ = line->message;
    });
  }

  static std::string text() {
    const std::lock_guard lock(instance().mutex_);
    return instance().text_;
  }

 private:
  /// Never destroyed, as gRPC's threads may log while the process exits.
  static LastGrpcLogLine& instance() {
    static auto* const kept = new LastGrpcLogLine;
    return *kept;
  }

  std::mutex mutex_;
  std::string text_;
};

Result<host::Address> address_from(const ClientOptions& options) {
  const auto given = or_variable(options.address, "ARBITER_ADDR");
  auto address = host::Address::parse(given ? *given : host::kDefaultAddress);
  if (!address) return address.error().at(options.address ? "--addr" : "ARBITER_ADDR");
  return address;
}

Result<std::optional<host::Tls>> tls_from(const ClientOptions& options) {
  const auto ca = or_variable(options.tls_ca, "ARBITER_TLS_CA");
  const auto cert = or_variable(options.tls_cert, "ARBITER_TLS_CERT");
  const auto key = or_variable(options.tls_key, "ARBITER_TLS_KEY");
  if (!options.tls && !ca && !cert && !key) return std::optional<host::Tls>();
  // An unset variable in a script must not widen the trust to the system's authorities.
  if (ca == "" || cert == "" || key == "")
    return invalid("--tls-ca, --tls-cert or --tls-key is empty");
  ARBITER_ASSIGN(host::Tls tls,
                 host::read_tls({ca.value_or(""), cert.value_or(""), key.value_or("")}));
  return std::optional(std::move(tls));
}

std::shared_ptr<grpc::Channel> channel_to(const std::string& address,
                                          const std::optional<host::Tls>& tls) {
  grpc::ChannelArguments arguments;
  // A proxy that is set for the web must not see, or swallow, requests to an arbiter.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // gRPC must not send again what may have been admitted.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(kMaxReplyBytes);
  const auto credentials = host::channel_credentials(tls ? &*tls : nullptr);
  return grpc::CreateCustomChannel("dns:///" + address, credentials, arguments);
}

/// Unlike `WaitForConnected`, it gives up at the first refusal.
bool connects(grpc::Channel& channel, std::chrono::seconds timeout) {
  const auto deadline = std::chrono::system_clock::now() + timeout;
  while (true) {
    const grpc_connectivity_state state = channel.GetState(true);
    if (state == GRPC_CHANNEL_READY) return true;
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE) return false;
    if (!channel.WaitForStateChange(state, deadline)) return false;
  }
}

/// A channel keeps its last error to itself until a call fails on it.
std::string last_error_of(const std::shared_ptr<grpc::Channel>& channel) {
  if (channel->GetState(false) != GRPC_CHANNEL_TRANSIENT_FAILURE) return "";
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(1));
  v1::Status ignored;
  return v1::Arbiter::NewStub(channel)->GetStatus(&context, {}, &ignored).error_message();
}

Error explain_no_connection(const std::string& address, const std::optional<host::Tls>& tls,
                            const std::shared_ptr<grpc::Channel>& channel) {
  const std::string cause = last_error_of(channel);
  const auto says = [&](std::string_view part) { return cause.find(part) != std::string::npos; };
  if (cause.empty() || says("Failed to connect to remote host") || says("DNS resolution") ||
      says("unreachable")) {
    return error(ErrorCode::kUnavailable,
                 "no daemon answers at {}; start it (`arbiterd --dev` makes a new one), or name "
                 "another with "
                 "--addr or ARBITER_ADDR",
                 address);
  }
  if (!tls) {
    return error(
        ErrorCode::kUnavailable,
        "the server at {} closed the connection; if it uses TLS, give --tls or --tls-ca FILE. "
        "Or is this the HTTP port, rather than gRPC's?",
        address);
  }
  const std::string logged = LastGrpcLogLine::text();
  // This only connects: no call is made without TLS.
  if (connects(*channel_to(address, std::nullopt), std::chrono::seconds(1))) {
    return error(ErrorCode::kUnavailable,
                 "the server at {} does not use TLS; leave out the --tls options, and unset "
                 "ARBITER_TLS_CA, ARBITER_TLS_CERT and ARBITER_TLS_KEY",
                 address);
  }
  return error(ErrorCode::kUnavailable,
               "TLS with {} failed: {}\nIts certificate must name that host, and come from {}. {}",
               address, logged.empty() ? cause : logged,
               tls->ca.empty() ? "the system's authorities, or else give --tls-ca" : "--tls-ca",
               tls->cert.empty() ? "If it asks for a client's, give --tls-cert and --tls-key."
                                 : "It must also trust the issuer of --tls-cert.");
}

}  // namespace

Result<Connection> Connection::open(const ClientOptions& options) {
  if (options.timeout_s == 0 || options.timeout_s > kMaxTimeoutSeconds) {
    return invalid("--timeout is from 1 to {} seconds", kMaxTimeoutSeconds);
  }
  const std::chrono::seconds limit(options.timeout_s);
  ARBITER_ASSIGN(const host::Address target, address_from(options));
  ARBITER_ASSIGN(const auto tls, tls_from(options));
  LastGrpcLogLine::start_keeping();
  const auto channel = channel_to(target.text(), tls);
  if (!connects(*channel, std::min(limit, kConnectTimeout))) {
    return explain_no_connection(target.text(), tls, channel);
  }
  return Connection{target.text(), limit, v1::Arbiter::NewStub(channel)};
}

Error Connection::failure(const grpc::Status& status) const {
  switch (status.error_code()) {
    case grpc::INVALID_ARGUMENT:
    case grpc::FAILED_PRECONDITION:
      return {ErrorCode::kInvalid, status.error_message()};
    case grpc::NOT_FOUND:
    case grpc::OUT_OF_RANGE:
      return {ErrorCode::kNotFound, status.error_message()};
    case grpc::ALREADY_EXISTS:
      return {ErrorCode::kConflict, status.error_message()};
    case grpc::RESOURCE_EXHAUSTED:
      return {ErrorCode::kExhausted, status.error_message()};
    case grpc::DEADLINE_EXCEEDED:
      // That text is gRPC's own. Any other is the daemon's word on where the request stands.
      if (status.error_message().empty() || status.error_message() == "Deadline Exceeded") {
        return timed_out();
      }
      return {ErrorCode::kTimedOut, status.error_message()};
    case grpc::UNAUTHENTICATED:
    case grpc::PERMISSION_DENIED:
      return {ErrorCode::kDenied, status.error_message()};
    case grpc::DATA_LOSS:
      return error(ErrorCode::kUnavailable, "the data of the daemon at {} is damaged: {}", address,
                   status.error_message());
    case grpc::UNIMPLEMENTED:
      return error(ErrorCode::kUnavailable,
                   "the server at {} lacks this call; is it arbiterd, of this version?", address);
    default:
      return error(ErrorCode::kUnavailable, "the daemon at {} is unavailable: {}", address,
                   status.error_message());
  }
}

Error Connection::timed_out() const {
  return error(ErrorCode::kTimedOut, "the daemon at {} gave no reply in {} s (see --timeout)",
               address, timeout.count());
}

}  // namespace arbiter::cli
