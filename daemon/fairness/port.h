#pragma once

#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "host/address.h"

namespace arbiter::daemon {

struct OpenPort {
  boost::asio::ip::tcp::acceptor acceptor;  ///< It does not block.
  host::Address address;                    ///< An IP address, and the port chosen for port 0.
};

/// Listens on the first IP address of the host.
Result<OpenPort> open_port(boost::asio::io_context& io, const host::Address& address);

}  // namespace arbiter::daemon
