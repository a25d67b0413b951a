#include <array>
#include <atomic>

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include "etcd/kv.grpc.pb.h"
#include "tests/daemon/etcd/log_user.h"
#include "tests/support/test_certificates.h"

namespace arbiter::daemon::etcd {
namespace {

using EtcdConnection = WithEtcd;
using Clock = std::chrono::steady_clock;
using testing::EtcdProcess;

/// Each call that sets up users takes one or two strings, which is also the shape of a put.
void administer(const host::Address& address, const std::string& method,
                const std::string& first = "", const std::string& second = "") {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  grpc::TemplatedGenericStub<pb::PutRequest, pb::PutResponse> stub(
      grpc::CreateCustomChannel(address.text(), grpc::InsecureChannelCredentials(), arguments));
  pb::PutRequest request;
  request.set_key(first);
  request.set_value(second);
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  const auto call =
      stub.PrepareUnaryCall(&context, "/etcdserverpb.Auth/" + method, request, &queue);
  pb::PutResponse response;
  grpc::Status status;
  call->StartCall();
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  ASSERT_TRUE(status.ok()) << method << ": " << status.error_message();
}

/// Passes transactions on to etcd. Its first watch is cancelled by a compaction, and the later
/// ones lose every event.
class LossyMember final : public pb::KV::Service {
 public:
  explicit LossyMember(Client& etcd) : etcd_(etcd) {
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
    server_ = builder.RegisterService(this).RegisterService(&watches).BuildAndStart();
    address = {"127.0.0.1", static_cast<uint16_t>(port)};
  }

  grpc::Status Txn(grpc::ServerContext*, const pb::TxnRequest* request,
                   pb::TxnResponse* response) override {
    Attempt<pb::TxnResponse> answer = etcd_.txn(*request);
    if (!answer) return {grpc::StatusCode::UNAVAILABLE, answer.error().detail};
    *response = *std::move(answer);
    return grpc::Status::OK;
  }

  struct Watches final : pb::Watch::Service {
    grpc::Status Watch(
        grpc::ServerContext*,
        grpc::ServerReaderWriter<pb::WatchResponse, pb::WatchRequest>* stream) override {
      pb::WatchResponse response;
      response.set_canceled(true);
      response.set_compact_revision(1);
      if (count++ == 0) stream->Write(response);
      for (pb::WatchRequest request; stream->Read(&request);) request.Clear();
      return grpc::Status::OK;
    }

    std::atomic<int> count = 0;
  } watches;
  host::Address address;

 private:
  Client& etcd_;
  std::unique_ptr<grpc::Server> server_;
};

TEST_F(EtcdConnection, ACompactedWatchAndALostLastEventAreMended) {
  LossyMember member(outsider.client);
  LogUser user({.endpoints = {member.address}});
  user.join();
  ASSERT_TRUE(eventually([&] { return member.watches.count == 2; }));
  user->append("a");
  user.await_records(1);
  EXPECT_EQ(user.contents(), Strings{"a"});
}

TEST_F(EtcdConnection, NoCallWaitsForAPausedEtcd) {
  auto user = std::make_unique<LogUser>(settings);
  user->join();
  server.pause();
  const auto start = Clock::now();
  (*user)->append("a");
  (*user)->found({}, {});
  (*user)->follow({});
  EXPECT_EQ((*user)->state().kind, Kind::kConnecting);
  user.reset();
  EXPECT_LT(Clock::now() - start, std::chrono::seconds(1));
}

TEST(EtcdCluster, GoesOnWhenItsMemberIsKilledOrPaused) {
  std::array<EtcdProcess, 3> members;
  EtcdProcess::start_cluster({&members[0], &members[1], &members[2]});
  const EtcdSettings settings{
      .endpoints = {members[0].address, members[1].address, members[2].address}};
  LogUser user(settings);
  user.join();
  user.write("a");
  const auto member_in_use = [&]() -> EtcdProcess& {
    user.await_state(Kind::kFollowing);
    const std::string detail = user->state().detail;
    for (EtcdProcess& member : members) {
      if (detail.find(member.address.text()) != std::string::npos) return member;
    }
    throw std::runtime_error("no member is named in: " + detail);
  };

  EtcdProcess& killed = member_in_use();
  killed.kill();
  user.write("b");
  killed.start();  // Its data folder remembers the cluster.
  member_in_use().pause();
  user.write("c");

  LogUser late(settings);
  late.join();
  late.write("d");
  user.await_records(late.records.size());
  EXPECT_EQ(user.records, late.records);
  EXPECT_THAT(late.contents(), ::testing::IsSupersetOf({"a", "b", "c", "d"}));
}

TEST(EtcdAccess, TlsChecksBothSides) {
  EtcdProcess server;
  const std::string folder = server.folder.path();
  const host::Tls theirs = testing::make_certificate(folder + "/server");
  const host::Tls ours = testing::make_certificate(folder + "/client");
  server.scheme = "https";
  server.flags = {"--cert-file=" + folder + "/server.crt", "--key-file=" + folder + "/server.key",
                  "--trusted-ca-file=" + folder + "/client.crt", "--client-cert-auth"};
  server.start();

  LogUser user(
      {.endpoints = {server.address},
       .tls = std::make_shared<Certificates>(host::Tls{theirs.cert, ours.cert, ours.key})});
  user.join();
  EXPECT_EQ(user.write("a").position, 1);
  for (const host::Tls& wrong : {host::Tls{theirs.cert}, {ours.cert, ours.cert, ours.key}}) {
    LogUser refused({.endpoints = {server.address}, .tls = std::make_shared<Certificates>(wrong)});
    refused->follow({});
    refused.await_state(Kind::kConnecting, server.address.text());
    EXPECT_EQ(refused->next(), std::nullopt);
  }
}

TEST(EtcdAccess, AUserNeedsOnlyItsPrefixAndSignsInAgain) {
  EtcdProcess server;
  server.flags = {"--bcrypt-cost=4", "--auth-token-ttl=1"};
  server.start();
  for (const std::string name : {"root", "arbiter"}) {
    administer(server.address, "UserAdd", name, "open sesame");
    administer(server.address, "RoleAdd", name);
    administer(server.address, "UserGrantRole", name, name);
  }
  // Read and write (2), from one key of 10 bytes to another.
  administer(server.address, "RoleGrantPermission", "arbiter",
             "\x08\x02\x12\x0a/arbiterd/\x1a\x0a/arbiterd0");
  administer(server.address, "AuthEnable");

  EtcdSettings settings{.endpoints = {server.address}, .user = "arbiter", .password = "guess"};
  LogUser guesser(settings);
  guesser->follow({});
  guesser.await_state(Kind::kConnecting, "cannot sign in as arbiter");
  EXPECT_THAT(guesser->state().detail, ::testing::Not(::testing::HasSubstr("guess")));

  settings.password = "open sesame";
  Outsider idle(settings);
  LogUser user(settings);
  user.join();
  const ledger::LogCursor first = user.write("a");
  EXPECT_EQ(idle.count_keys(kLayout.records), 1);
  user->release(first);
  Outsider poller(settings);
  EXPECT_TRUE(eventually([&] { return !poller.has_history_at(1); }));
  // Its token has expired by now.
  EXPECT_EQ(idle.count_keys(kLayout.records), 0);

  settings.prefix = "/elsewhere/";
  LogUser trespasser(settings);
  trespasser->follow({});
  trespasser.await_state(Kind::kConnecting, "permission denied");
}

TEST(EtcdAccess, AFullEtcdShowsInTheState) {
  EtcdProcess server;
  server.flags = {"--quota-backend-bytes=500000"};
  server.start();
  LogUser user({.endpoints = {server.address}});
  user.join();
  user->append(std::string(1 << 20, 'x'));
  user.await_state(Kind::kFollowing, "NOSPACE");
}

}  // namespace
}  // namespace arbiter::daemon::etcd
