#include "daemon/fairness/port.h"

#include <boost/asio/ip/v6_only.hpp>

namespace arbiter::daemon {

Result<OpenPort> open_port(boost::asio::io_context& io, const host::Address& address) {
  using boost::asio::ip::tcp;
  std::string name = address.host == "localhost" ? "127.0.0.1" : address.host;
  if (name.starts_with('[')) name = name.substr(1, name.size() - 2);
  try {
    const auto found =
        tcp::resolver(io).resolve(name, std::to_string(address.port), tcp::resolver::passive);
    const tcp::endpoint endpoint = *found.begin();
    const bool is_v6 = endpoint.address().is_v6();
    tcp::acceptor acceptor(io, endpoint.protocol());
    acceptor.set_option(tcp::acceptor::reuse_address(true));
    if (is_v6) acceptor.set_option(boost::asio::ip::v6_only(false));
    acceptor.bind(endpoint);
    acceptor.listen();
    acceptor.native_non_blocking(true);
    const std::string ip = endpoint.address().to_string();
    const host::Address bound{is_v6 ? "[" + ip + "]" : ip, acceptor.local_endpoint().port()};
    return OpenPort{std::move(acceptor), bound};
  } catch (const boost::system::system_error& failure) {
    return error(ErrorCode::kIo, "cannot listen on {}: {}", address.text(),
                 failure.code().message());
  }
}

}  // namespace arbiter::daemon
