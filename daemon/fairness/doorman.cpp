#include "daemon/fairness/doorman.h"

#include <unordered_map>

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include "daemon/fairness/client_name.h"
#include "daemon/fairness/excess.h"
#include "daemon/fairness/port.h"
#include "daemon/log/log.h"

namespace arbiter::daemon {
namespace {

/// RocksDB's 256 and HTTP's 512, and some for logs, copies, peers and etcd.
constexpr size_t kReservedFiles = 896;
constexpr size_t kLeastConnections = 16;
/// Between two looks at which connections have ended.
constexpr int kAcceptsInTurn = 16;
constexpr auto kPauseWithoutFiles = std::chrono::milliseconds(100);

size_t affordable_connections(size_t wanted) {
  rlimit files{};
  if (::getrlimit(RLIMIT_NOFILE, &files) != 0) return wanted;
  if (const rlimit raised{files.rlim_max, files.rlim_max}; ::setrlimit(RLIMIT_NOFILE, &raised) == 0)
    files = raised;
  const size_t spare = files.rlim_cur - std::min<size_t>(files.rlim_cur, kReservedFiles);
  const size_t affordable = std::max(spare / 2, kLeastConnections);
  if (affordable >= wanted) return wanted;
  log_warning(fmt::format("the limit of {} open files allows {} gRPC connections; {} take {}",
                          files.rlim_cur, affordable, wanted, kReservedFiles + 2 * wanted));
  return affordable;
}

void set_option(const host::Descriptor& socket, int level, int name, int value) {
  ::setsockopt(socket.number(), level, name, &value, sizeof(value));
}

}  // namespace

Doorman::Doorman(host::Descriptor listener, host::Address address, const FairLimits& limits)
    : listener_(std::move(listener)),
      address_(std::move(address)),
      capacity_(affordable_connections(limits.connections)),
      share_(share_of(capacity_, limits.client_share_percent)),
      patience_s_(limits.slow_reader_seconds) {}

Result<std::unique_ptr<Doorman>> Doorman::listen(const host::Address& address,
                                                 const FairLimits& limits) {
  boost::asio::io_context io;
  ARBITER_ASSIGN(OpenPort port, open_port(io, address));
  return std::unique_ptr<Doorman>(
      new Doorman(host::Descriptor(port.acceptor.release()), std::move(port.address), limits));
}

void Doorman::start(Usher usher) {
  thread_ = std::thread([this, usher = std::move(usher)] { run(usher); });
}

void Doorman::stop() {
  if (!thread_.joinable()) return;
  ::shutdown(listener_.number(), SHUT_RDWR);
  thread_.join();
  guests_.clear();
}

void Doorman::run(const Usher& usher) {
  std::vector<pollfd> watched;
  while (true) {
    watched.assign(1, {.fd = listener_.number(), .events = POLLIN});
    // Asked for no event, a socket tells only of its end.
    for (const Guest& guest : guests_) watched.push_back({.fd = guest.twin.number()});
    if (::poll(watched.data(), watched.size(), -1) < 0) {
      std::this_thread::sleep_for(kPauseWithoutFiles);
      continue;
    }
    if ((watched.front().revents & ~POLLIN) != 0) return;
    for (size_t i = 0; i < guests_.size(); ++i) {
      if (watched[i + 1].revents != 0) guests_[i].twin = host::Descriptor(-1);
    }
    std::erase_if(guests_, [](const Guest& guest) { return !guest.twin; });
    if (watched.front().revents != 0) accept_waiting(usher);
  }
}

void Doorman::accept_waiting(const Usher& usher) {
  for (int turn = 0; turn < kAcceptsInTurn; ++turn) {
    boost::asio::ip::tcp::endpoint peer;
    auto peer_size = static_cast<socklen_t>(peer.capacity());
    host::Descriptor socket(
        ::accept4(listener_.number(), peer.data(), &peer_size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) {
      if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS)
        std::this_thread::sleep_for(kPauseWithoutFiles);
      return;
    }
    std::string client = client_at(peer.address().to_string());
    if (!make_room_for(client)) continue;
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    // To cancel a call frees nothing while its bytes wait for a socket that is not read.
    set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, static_cast<int>(patience_s_ * 1000));
    const int given = ::fcntl(socket.number(), F_DUPFD_CLOEXEC, 0);
    if (given < 0) return;
    guests_.push_back({std::move(socket), std::move(client)});
    usher(listener_.number(), given);
  }
}

// When all are taken, the client who has most gives one up, so that a few cannot shut out a peer.
bool Doorman::make_room_for(const std::string& client) {
  if (guests_.size() < std::min(share_, capacity_)) return true;
  std::unordered_map<std::string_view, size_t> counts;
  auto newest_of_most = guests_.begin();
  size_t most = 0;
  for (auto guest = guests_.begin(); guest != guests_.end(); ++guest) {
    if (++counts[guest->client] < most) continue;
    most = counts[guest->client];
    newest_of_most = guest;
  }
  if (counts[client] >= share_) {
    Excess::of_share(Limit::kConnections, "the client " + client, share_).report();
    return false;
  }
  if (guests_.size() < capacity_) return true;
  Excess{Limit::kConnections,
         fmt::format("all {} gRPC connections are open (connections), and the client {} has {}",
                     capacity_, newest_of_most->client, most)}
      .report();
  if (counts[client] + 1 >= most) return false;
  ::shutdown(newest_of_most->twin.number(), SHUT_RDWR);
  guests_.erase(newest_of_most);
  return true;
}

}  // namespace arbiter::daemon
