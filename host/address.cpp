#include "host/address.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include <arpa/inet.h>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::host {
namespace {

std::optional<in6_addr> parse_bracketed(const std::string& host) {
  in6_addr address{};
  if (!host.starts_with('[') || !host.ends_with(']')) return std::nullopt;
  const std::string inside = host.substr(1, host.size() - 2);
  if (inet_pton(AF_INET6, inside.c_str(), &address) != 1) return std::nullopt;
  return address;
}

bool is_host_name(std::string_view host) {
  return !host.empty() && std::all_of(host.begin(), host.end(), [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
  });
}

}  // namespace

Result<Address> Address::parse(std::string_view text) {
  if (const size_t colon = text.rfind(':'); colon != std::string_view::npos) {
    Address address{std::string(text.substr(0, colon))};
    const char* end = text.data() + text.size();
    const auto read = std::from_chars(text.data() + colon + 1, end, address.port);
    const bool has_port = read.ec == std::errc() && read.ptr == end;
    if (has_port && (is_host_name(address.host) || parse_bracketed(address.host))) return address;
  }
  return invalid("{} is not HOST:PORT, such as {}", diagnostics::quote(text), kDefaultAddress);
}

std::string Address::text() const {
  return fmt::format("{}:{}", host, port);
}

bool Address::is_loopback() const {
  if (const auto six = parse_bracketed(host)) return IN6_IS_ADDR_LOOPBACK(&*six);
  in_addr four{};
  if (inet_pton(AF_INET, host.c_str(), &four) == 1) return ntohl(four.s_addr) >> 24 == 127;
  return host == "localhost";
}

}  // namespace arbiter::host
