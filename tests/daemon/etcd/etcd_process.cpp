#include "tests/daemon/etcd/etcd_process.h"

#include <chrono>
#include <csignal>
#include <set>
#include <stdexcept>
#include <thread>

#include <arpa/inet.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host/descriptor.h"
#include "host/random.h"

namespace arbiter::testing {
namespace {

/// Below the range that the kernel hands out, so that no connection takes it before etcd does.
uint16_t free_port() {
  static std::set<uint16_t> given;
  while (true) {
    std::array<uint8_t, 2> random{};
    host::fill_random(random);
    const auto port = static_cast<uint16_t>(12000 + (random[0] * 256 + random[1]) % 20000);
    const host::Descriptor socket(::socket(AF_INET, SOCK_STREAM, 0));
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    if (::bind(socket.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 &&
        given.insert(port).second) {
      return port;
    }
  }
}

pid_t spawn(std::vector<std::string> command, const std::filesystem::path& log) {
  const host::Descriptor output(
      ::open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
  std::vector<char*> arguments;
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const pid_t pid = ::fork();
  ARBITER_INVARIANT(pid >= 0);
  if (pid != 0) return pid;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  ::dup2(output.number(), STDOUT_FILENO);
  ::dup2(output.number(), STDERR_FILENO);
  char* const environment[] = {nullptr};
  ::execvpe(arguments[0], arguments.data(), environment);
  ::_exit(127);
}

}  // namespace

bool run_program(std::vector<std::string> command, const std::filesystem::path& log) {
  int status = -1;
  ::waitpid(spawn(std::move(command), log), &status, 0);
  return status == 0;
}

EtcdProcess::EtcdProcess()
    : address{"127.0.0.1", free_port()},
      peer_url_(fmt::format("http://127.0.0.1:{}", free_port())) {}

void EtcdProcess::start_cluster(const std::vector<EtcdProcess*>& members) {
  std::string cluster;
  for (const EtcdProcess* member : members) {
    cluster +=
        fmt::format("{}{}={}", cluster.empty() ? "" : ",", member->address.port, member->peer_url_);
  }
  const bool alone = members.size() == 1;
  for (EtcdProcess* member : members) {
    const std::string url = fmt::format("{}://{}", member->scheme, member->address.text());
    std::vector<std::string> command = {"etcd",
                                        fmt::format("--name={}", member->address.port),
                                        "--data-dir=" + member->data().string(),
                                        "--listen-client-urls=" + url,
                                        "--advertise-client-urls=" + url,
                                        "--listen-peer-urls=" + member->peer_url_,
                                        "--initial-advertise-peer-urls=" + member->peer_url_,
                                        "--initial-cluster=" + cluster,
                                        "--enable-grpc-gateway=false",
                                        fmt::format("--heartbeat-interval={}", alone ? 10 : 50),
                                        fmt::format("--election-timeout={}", alone ? 50 : 400)};
    command.insert(command.end(), member->flags.begin(), member->flags.end());
    member->pid_ = spawn(std::move(command), member->log());
  }
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  for (const EtcdProcess* member : members) {
    while (read_file(member->log()).find("ready to serve client requests") == std::string::npos) {
      if (std::chrono::steady_clock::now() > deadline) {
        throw std::runtime_error("etcd did not start; is it installed?\n" +
                                 read_file(member->log()));
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }
}

void EtcdProcess::kill() {
  if (pid_ == 0) return;
  ::kill(pid_, SIGKILL);
  ::waitpid(std::exchange(pid_, 0), nullptr, 0);
}

void EtcdProcess::pause() const {
  ARBITER_INVARIANT(pid_ != 0);
  ::kill(pid_, SIGSTOP);
}

}  // namespace arbiter::testing
