#include "daemon/rpc/port.h"

#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

namespace arbiter::daemon {

Result<host::Address> resolve_free_port(const host::Address& address) {
  using boost::asio::ip::tcp;
  std::string name = address.host == "localhost" ? "127.0.0.1" : address.host;
  if (name.starts_with('[')) name = name.substr(1, name.size() - 2);
  try {
    boost::asio::io_context io;
    const auto found =
        tcp::resolver(io).resolve(name, std::to_string(address.port), tcp::resolver::passive);
    const tcp::endpoint endpoint = *found.begin();
    const tcp::acceptor trial(io, endpoint);
    const std::string ip = endpoint.address().to_string();
    return host::Address{endpoint.address().is_v6() ? "[" + ip + "]" : ip, address.port};
  } catch (const boost::system::system_error& failure) {
    return error(ErrorCode::kIo, "cannot listen on {}: {}", address.text(),
                 failure.code().message());
  }
}

}  // namespace arbiter::daemon
