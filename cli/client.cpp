#include "cli/client.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "cli/connection.h"
#include "cli/watchdog.h"
#include "cli/wire.h"
#include "host/address.h"

namespace arbiter::cli {
namespace {

using Stub = v1::Arbiter::Stub;

constexpr int kMaxReplyBytes = 256 << 20;
constexpr uint64_t kMaxTimeoutSeconds = 1'000'000;
constexpr std::chrono::seconds kConnectTimeout(5);

Result<host::Address> address_from(const GlobalOptions& options) {
  const char* variable = std::getenv("ARBITER_ADDR");
  if (!options.address && (variable == nullptr || *variable == '\0')) {
    return host::Address::parse(host::kDefaultAddress);
  }
  auto address = host::Address::parse(options.address ? *options.address : variable);
  if (!address) return address.error().at(options.address ? "--addr" : "ARBITER_ADDR");
  return address;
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

template <typename Request, typename Reply>
Result<Reply> call(const Connection& connection,
                   grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Reply*),
                   const Request& request) {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + connection.timeout);
  Reply reply;
  const grpc::Status status = (*connection.stub.*method)(&context, request, &reply);
  if (!status.ok()) return connection.failure(status);
  return reply;
}

Status visit_entries(const v1::StreamLedgerReply& reply,
                     const Client::Visitor<LedgerEntry>& visit) {
  std::vector<LedgerEntry> entries;
  for (const v1::Entry& entry : reply.entries()) {
    ARBITER_ASSIGN(entries.emplace_back(), read_entry(entry));
  }
  return visit(entries);
}

}  // namespace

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
      return timed_out();
    case grpc::UNIMPLEMENTED:
      return error(ErrorCode::kUnavailable,
                   "the server at {} lacks this call; is it arbiterd, of this version?", address);
    default:
      return error(ErrorCode::kUnavailable, "the daemon at {} failed or went away: {}", address,
                   status.error_message());
  }
}

Error Connection::timed_out() const {
  return error(ErrorCode::kUnavailable, "the daemon at {} gave no reply in {} s (see --timeout)",
               address, timeout.count());
}

Result<Client> Client::connect(const GlobalOptions& options) {
  if (options.timeout_s == 0 || options.timeout_s > kMaxTimeoutSeconds) {
    return invalid("--timeout is from 1 to {} seconds", kMaxTimeoutSeconds);
  }
  const std::chrono::seconds timeout(options.timeout_s);
  ARBITER_ASSIGN(const host::Address address, address_from(options));

  grpc::ChannelArguments arguments;
  // A proxy that is set for the web must not see, or swallow, requests to an arbiter.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // gRPC must not send again what may have been admitted.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(kMaxReplyBytes);
  const auto channel = grpc::CreateCustomChannel("dns:///" + address.text(),
                                                 grpc::InsecureChannelCredentials(), arguments);
  if (!connects(*channel, std::min(timeout, kConnectTimeout))) {
    return error(ErrorCode::kUnavailable,
                 "no daemon answers at {}; start one with `arbiterd --dev`, or name another with "
                 "--addr or ARBITER_ADDR",
                 address.text());
  }
  Client client;
  client.connection_ = std::make_shared<const Connection>(
      Connection{address.text(), timeout, v1::Arbiter::NewStub(channel)});
  return client;
}

Result<Decision> Client::admit(const ledger::Request& request,
                               const AdmitSettings& settings) const {
  v1::AdmitRequest message;
  write_request(request, *message.mutable_request());
  message.set_finality(static_cast<v1::Finality>(settings.finality));
  message.set_omit_receipt(!settings.with_receipts);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::Admit, message));
  return read_decision(reply);
}

Result<Decision> Client::check(const ledger::Request& request, bool explain) const {
  v1::CheckRequest message;
  write_request(request, *message.mutable_request());
  message.set_explain(explain);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::Check, message));
  return read_check(reply, explain);
}

Result<QueryAnswer> Client::query(const std::string& expression, bool prove) const {
  v1::QueryRequest message;
  message.set_expression(expression);
  message.set_prove(prove);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::Query, message));
  return read_query(reply, expression);
}

Result<Record> Client::status() const {
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetStatus, v1::GetStatusRequest()));
  return read_status(reply);
}

Result<Record> Client::round(uint64_t round_id) const {
  v1::GetRoundRequest message;
  message.set_round_id(round_id);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetRound, message));
  return read_round(reply);
}

Result<Decision> Client::receipt(uint64_t index, consensus::Finality finality) const {
  v1::GetReceiptRequest message;
  message.set_index(index);
  message.set_finality(static_cast<v1::Finality>(finality));
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetReceipt, message));
  return read_decision(reply);
}

Status Client::read_ledger(uint64_t from_index, bool follow,
                           const Visitor<LedgerEntry>& visit) const {
  v1::StreamLedgerRequest message;
  message.set_from_index(from_index);
  message.set_follow(follow);
  grpc::ClientContext context;
  const auto stream = connection_->stub->StreamLedger(&context, message);
  Watchdog watchdog(connection_->timeout, [&] { context.TryCancel(); });

  v1::StreamLedgerReply reply;
  const auto read = [&] { return stream->Read(&reply); };
  Status visited;
  while (visited && (follow ? read() : watchdog.guard(read))) visited = visit_entries(reply, visit);
  if (!visited) context.TryCancel();
  const grpc::Status status = stream->Finish();
  if (!visited || status.ok()) return visited;
  return watchdog.has_fired() ? connection_->timed_out() : connection_->failure(status);
}

}  // namespace arbiter::cli
