#include "daemon/fairness/client_name.h"

#include <algorithm>
#include <array>

#include <arpa/inet.h>
#include <fmt/format.h>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {

std::string client_at(std::string_view ip) {
  if (ip.find(':') == std::string_view::npos) return std::string(ip);
  const std::string without_zone(ip.substr(0, ip.find('%')));
  in6_addr address{};
  if (::inet_pton(AF_INET6, without_zone.c_str(), &address) != 1) return std::string(ip);
  if (IN6_IS_ADDR_V4MAPPED(&address))
    return fmt::to_string(fmt::join(address.s6_addr + 12, address.s6_addr + 16, "."));
  std::fill_n(address.s6_addr + 8, 8, 0);
  std::array<char, INET6_ADDRSTRLEN> text{};
  return fmt::format("{}/64", ::inet_ntop(AF_INET6, &address, text.data(), text.size()));
}

std::string client_at_peer(std::string_view uri) {
  std::string_view ip = uri.substr(0, uri.rfind(':'));
  ip.remove_prefix(ip.find(':') + 1);
  if (ip.starts_with("%5B") && ip.ends_with("%5D")) ip = ip.substr(3, ip.size() - 6);
  if (ip.starts_with('[') && ip.ends_with(']')) ip = ip.substr(1, ip.size() - 2);
  return client_at(ip);
}

std::string client_with_certificate(std::string_view subject, std::string_view pem) {
  // Nobody can aim at another's digest, as the authority's signature is under it.
  return fmt::format("{} #{:016x}", diagnostics::quote(subject),
                     std::hash<std::string_view>()(pem));
}

}  // namespace arbiter::daemon
