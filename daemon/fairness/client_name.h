#pragma once

#include <string>
#include <string_view>

/// Who a client is, for its budget and in messages. gRPC and HTTP give the same names.
namespace arbiter::daemon {

/// An IPv4 address, or the /64 of an IPv6 one, as a machine may have all of that. `ip` has no
/// brackets.
std::string client_at(std::string_view ip);

/// From gRPC's `ipv4:IP:PORT` or `ipv6:%5BIP%5D:PORT`.
std::string client_at_peer(std::string_view uri);

/// The subject and a digest, since an authority may give one subject to all.
std::string client_with_certificate(std::string_view subject, std::string_view pem);

}  // namespace arbiter::daemon
