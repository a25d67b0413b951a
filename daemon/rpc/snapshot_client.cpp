#include "daemon/rpc/snapshot_client.h"

#include <grpcpp/create_channel.h>

#include "arbiter/v1/arbiter.grpc.pb.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/channel_credentials.h"

namespace arbiter::daemon {
namespace {

/// A source that stops answering is given up after about twice this.
constexpr int kSnapshotKeepaliveMs = 10'000;
constexpr int kMaxPartBytes = 64 << 20;

}  // namespace

Status fetch_snapshot(const host::Address& source, const host::Tls* tls,
                      const std::function<Status(std::string_view)>& take) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kSnapshotKeepaliveMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kSnapshotKeepaliveMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(kMaxPartBytes);
  const auto credentials = host::channel_credentials(tls);
  const auto stub = v1::Arbiter::NewStub(
      grpc::CreateCustomChannel("dns:///" + source.text(), credentials, arguments));

  grpc::ClientContext context;
  const auto parts = stub->ExportSnapshot(&context, {});
  Status taken;
  for (v1::ExportSnapshotReply reply; taken && parts->Read(&reply);) taken = take(reply.part());
  if (!taken) context.TryCancel();
  const grpc::Status ended = parts->Finish();
  if (!taken || ended.ok()) return taken;
  return Error{ErrorCode::kIo, diagnostics::printable(ended.error_message())};
}

}  // namespace arbiter::daemon
