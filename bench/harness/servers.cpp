#include "bench/harness/servers.h"

#include "host/files.h"

namespace arbiter::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDataFolder = "data";

fs::path programs_folder() {
  return fs::read_symlink("/proc/self/exe").parent_path();
}

Result<ScratchFolder> create_server_folder() {
  return ScratchFolder::create_in(programs_folder().parent_path());
}

/// The port comes from the server's own log, so load cannot reach another program's.
Result<Server> start_server(ScratchFolder& folder, std::vector<std::string> command,
                            std::string_view announcement) {
  ARBITER_ASSIGN(ChildProcess process,
                 ChildProcess::start(std::move(command), folder.path() / "log"));
  ARBITER_ASSIGN(const std::string address, process.await_address(announcement));
  return Server{std::move(folder), std::move(process), Connection(address)};
}

}  // namespace

fs::path Server::data() const {
  return folder.path() / kDataFolder;
}

Result<Server> start_arbiterd(std::string_view rules) {
  ARBITER_ASSIGN(ScratchFolder folder, create_server_folder());
  const fs::path rules_file = folder.path() / "rules.kappa";
  ARBITER_TRY(host::create_file(rules_file, rules, host::Access::kShared));
  return start_server(folder,
                      {programs_folder() / "arbiterd", "--dev", "--rules", rules_file, "--data",
                       folder.path() / kDataFolder, "--listen", "127.0.0.1:0"},
                      "listening on");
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

}  // namespace arbiter::bench
