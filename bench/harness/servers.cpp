#include "bench/harness/servers.h"

#include <thread>

#include <fmt/format.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include "arbiter/v1/arbiter.pb.h"
#include "bench/harness/echo_server.h"
#include "bench/harness/interruption.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/key_file.h"
#include "host/mark_file.h"
#include "host/network_files.h"

namespace arbiter::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDataFolder = "data";
constexpr std::string_view kRulesFile = "rules.kappa";

Result<ScratchFolder> create_server_folder() {
  return ScratchFolder::create_in(programs_folder().parent_path());
}

/// The port comes from the server's own log, so load cannot reach another program's.
Result<Server> start_server(ScratchFolder& folder, std::vector<std::string> command,
                            std::string_view announcement) {
  ARBITER_ASSIGN(ChildProcess process,
                 ChildProcess::start(std::move(command), folder.path() / "log"));
  ARBITER_ASSIGN(const std::string address, process.await_address(announcement));
  return Server{std::move(folder), std::move(process), address, Connection(address)};
}

std::vector<std::string> dev_command(const fs::path& folder) {
  return {programs_folder() / "arbiterd", "--dev",    "--rules",    folder / kRulesFile, "--data",
          folder / kDataFolder,           "--listen", "127.0.0.1:0"};
}

/// Peers must know each other's ports before they start. Each is held until its arbiter does.
struct HeldPort {
  host::Descriptor socket{::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  std::string address;
};

Result<HeldPort> hold_free_port() {
  HeldPort held;
  sockaddr_in bound{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof(bound);
  auto* generic = reinterpret_cast<sockaddr*>(&bound);
  if (::bind(held.socket.number(), generic, size) != 0 ||
      ::getsockname(held.socket.number(), generic, &size) != 0) {
    return host::system_error("a loopback port", "take");
  }
  held.address = fmt::format("127.0.0.1:{}", ntohs(bound.sin_port));
  return held;
}

Status await_log(const Server& arbiterd) {
  const Clock::time_point start = Clock::now();
  v1::Status status;
  while (status.log() != "following") {
    if (seconds_since(start) > 60)
      return invalid("the log is {}: {}", status.log(), status.log_detail());
    ARBITER_TRY(check_interruption());
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    ARBITER_ASSIGN(const std::string reply,
                   arbiterd.connection.call("/arbiter.v1.Arbiter/GetStatus", ""));
    status.ParseFromString(reply);
  }
  return {};
}

}  // namespace

fs::path programs_folder() {
  return fs::read_symlink("/proc/self/exe").parent_path();
}

fs::path Server::data() const {
  return folder.path() / kDataFolder;
}

fs::path Server::rules_file() const {
  return folder.path() / kRulesFile;
}

Result<Server> start_arbiterd(std::string_view rules, std::string_view draft_genesis,
                              const std::vector<std::string>& flags) {
  ARBITER_ASSIGN(ScratchFolder folder, create_server_folder());
  ARBITER_TRY(host::create_file(folder.path() / kRulesFile, rules, host::Access::kShared));
  std::vector<std::string> command = dev_command(folder.path());
  command.insert(command.end(), flags.begin(), flags.end());
  if (!draft_genesis.empty()) {
    const fs::path draft_file = folder.path() / "draft.json";
    ARBITER_TRY(host::create_file(draft_file, draft_genesis, host::Access::kShared));
    command.insert(command.end(), {"--genesis", draft_file});
  }
  return start_server(folder, std::move(command), "listening on");
}

Result<Server> restart_arbiterd(ScratchFolder& folder) {
  return start_server(folder, dev_command(folder.path()), "listening on");
}

Result<std::vector<Server>> start_network(std::string_view rules, size_t arbiters,
                                          const Server& etcd) {
  ledger::Genesis genesis;
  genesis.time_ms = host::wall_time_ms();
  genesis.rules = rules;
  std::vector<ScratchFolder> folders;
  std::vector<HeldPort> ports;
  std::vector<std::string> addresses;
  for (size_t i = 0; i < arbiters; ++i) {
    ARBITER_ASSIGN(ScratchFolder folder, create_server_folder());
    ARBITER_ASSIGN(const crypto::SigningKey key, host::create_key_file(folder.path() / "key"));
    ARBITER_TRY(host::MarkFile::create(folder.path() / "key"));
    ARBITER_ASSIGN(HeldPort port, hold_free_port());
    genesis.arbiters.push_back({"", key.public_key()});
    addresses.push_back(port.address);
    folders.push_back(std::move(folder));
    ports.push_back(std::move(port));
  }

  std::vector<Server> network;
  for (size_t i = 0; i < arbiters; ++i) {
    const fs::path folder = folders[i].path();
    const std::string config = fmt::format(
        "genesis = '{0}/genesis.json'\nkey = 'key'\ndata = '{0}'\nlisten = '{1}'\npeers = ['{2}']\n"
        "[etcd]\nendpoints = ['{3}']\n"
        // The whole load comes from one client.
        "[limits]\ncaller_rate = 0\nclient_rate = 0\ncaller_denial_rate = 0\n"
        "client_denial_rate = 0\nclient_share_percent = 100\n",
        kDataFolder, addresses[i], fmt::join(addresses, "', '"), etcd.address);
    ARBITER_TRY(host::create_folder(folder / kDataFolder));
    ARBITER_TRY(host::create_genesis_file(folder / kDataFolder / "genesis.json", genesis));
    ARBITER_TRY(host::create_file(folder / "config.toml", config, host::Access::kShared));
    ports[i].socket = host::Descriptor(-1);
    ARBITER_ASSIGN(Server server, start_server(folders[i],
                                               {programs_folder() / "arbiterd", "--config",
                                                folder / "config.toml"},
                                               "listening on"));
    network.push_back(std::move(server));
  }
  for (const Server& server : network) ARBITER_TRY(await_log(server));
  return network;
}

Result<Server> start_etcd() {
  ARBITER_ASSIGN(ScratchFolder folder, create_server_folder());
  const std::string any_port = "http://127.0.0.1:0";
  return start_server(
      folder,
      {"etcd", "--data-dir", folder.path() / kDataFolder, "--listen-client-urls", any_port,
       "--advertise-client-urls", any_port, "--listen-peer-urls", any_port,
       "--initial-advertise-peer-urls", any_port, "--initial-cluster", "default=" + any_port,
       // Its JSON gateway would keep dialling port 0.
       "--enable-grpc-gateway=false"},
      "serving insecure client requests on");
}

Result<Server> start_echo() {
  ARBITER_ASSIGN(ScratchFolder folder, create_server_folder());
  return start_server(folder, {"/proc/self/exe", std::string(kServeEchoFlag)}, "listening on");
}

}  // namespace arbiter::bench
