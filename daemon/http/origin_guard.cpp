#include "daemon/http/origin_guard.h"

#include <algorithm>

#include <arpa/inet.h>

#include "daemon/http/spelling.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/address.h"

namespace arbiter::daemon {
namespace {

/// Whoever owns a name can point it at us, and a page of that name then has our origin. With TLS
/// the browser would refuse our certificate.
bool is_our_host(const std::string& name, std::span<const std::string> hosts) {
  in_addr ignored{};
  return name == "localhost" || name.starts_with('[') ||
         inet_pton(AF_INET, name.c_str(), &ignored) == 1 ||
         std::any_of(hosts.begin(), hosts.end(),
                     [&](const std::string& host) { return lower_case(host) == name; });
}

bool is_from_our_origin(const HttpRequest& request, const std::string& authority) {
  const std::string_view site = request.header("sec-fetch-site").value_or("none");
  if (site != "none" && site != "same-origin") return false;
  const auto origin = request.header("origin");
  // A proxy in front may have ended TLS.
  return !origin || *origin == "https://" + authority ||
         (!request.is_tls && *origin == "http://" + authority);
}

bool follows_a_link(const HttpRequest& request) {
  return request.method == "GET" && request.header("sec-fetch-mode") == "navigate" &&
         request.header("sec-fetch-dest") == "document";
}

/// A browser sends this type to another origin only after asking, and we never say yes.
bool is_json(const HttpRequest& request) {
  const std::string_view type = request.header("content-type").value_or("");
  return lower_case(type.substr(0, type.find_first_of("; \t"))) == "application/json" &&
         type.find(',') == std::string_view::npos;
}

}  // namespace

std::optional<HttpResponse> refusal_of_foreign(const HttpRequest& request, const HttpRoute& route,
                                               std::span<const std::string> hosts) {
  // HTTP/1.0 may leave it out, and no browser does.
  const std::string authority = lower_case(request.header("host").value_or("localhost"));
  Result<host::Address> address = host::Address::parse(authority);
  if (!address) address = host::Address::parse(authority + ":0");
  if (!address)
    return error_response(invalid("Host: {} is not a host", diagnostics::quote(authority)));
  if (!request.is_tls && !is_our_host(address->host, hosts)) {
    return error_response(
        403, "forbidden",
        fmt::format("Host: {} is not a name of this arbiter. Use its IP address, or add the name "
                    "to `hosts` under [http]",
                    diagnostics::quote(address->host)));
  }
  if (!is_from_our_origin(request, authority) && !(route.may_be_linked && follows_a_link(request)))
    return error_response(403, "forbidden", "a web page of another origin may not call this");
  if (request.method == "POST" && !is_json(request))
    return error_response(invalid("Content-Type must be application/json"));
  return std::nullopt;
}

}  // namespace arbiter::daemon
