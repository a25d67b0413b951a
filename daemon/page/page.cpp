#include "daemon/page/page.h"

#include <array>
#include <ctime>

#include "daemon/log/log.h"
#include "daemon/page/assets.h"
#include "host/clock.h"
#include "storage/guarded.h"

namespace arbiter::daemon::page {
namespace {

constexpr size_t kMaxWaitingReads = 64;

/// Trusted Types with no policy makes the browser refuse any string as markup or code.
constexpr const char* kContentPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

constexpr std::array<std::pair<std::string_view, Read*>, 9> kReads = {{
    {"status", read_status},
    {"votes", read_votes},
    {"decisions", read_decisions},
    {"decision", read_decision},
    {"versions", read_versions},
    {"source", read_source},
    {"folds", read_folds},
    {"contracts", read_contracts},
    {"contract", read_contract},
}};

int64_t thread_work_us() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return used.tv_sec * 1'000'000 + used.tv_nsec / 1000;
}

/// A slip in the playground is no refusal of a caller, so the metrics do not count it as one.
HttpResponse failure_response(const Error& failure) {
  const HttpFailure kind = http_failure_of(failure.code);
  return error_response(kind.status, kind.code, failure.message);
}

HttpRoute route_of(const Asset& asset) {
  const bool is_page = asset.name == "index.html";
  return {"GET", is_page ? "/" : fmt::format("/page/{}", asset.name),
          [&asset](const HttpRequest&, const HttpReply& reply) {
            reply({.content_type = std::string(asset.content_type),
                   .body = std::string(asset.text),
                   .headers = {{"Content-Security-Policy", kContentPolicy}}});
          },
          is_page};
}

HttpRoute behind_certificates(HttpRoute route) {
  route.handle = [handle = std::move(route.handle)](HttpRequest request, HttpReply reply) {
    if (request.has_client_certificate) return handle(std::move(request), std::move(reply));
    reply(error_response(403, "forbidden",
                         "the page is off beyond loopback, unless the settings have "
                         "tls.require_client_cert"));
  };
  return route;
}

}  // namespace

Page::Page(HttpServer& http, const Sources& sources)
    : sources_(sources), share_(host::steady_time_ms()) {
  std::vector<HttpRoute> routes = {{"POST", "/page/data/try", handler_of(try_draft)}};
  for (const auto& [name, read] : kReads)
    routes.push_back({"GET", fmt::format("/page/data/{}", name), handler_of(read)});
  for (const Asset& asset : assets()) routes.push_back(route_of(asset));
  const bool is_loopback = http.address().is_loopback();
  for (HttpRoute& route : routes)
    http.add(is_loopback ? std::move(route) : behind_certificates(std::move(route)));
}

HttpHandler Page::handler_of(Read* read) {
  return [this, read](HttpRequest request, HttpReply reply) {
    if (waiting_ >= kMaxWaitingReads) {
      return reply(failure_response(error(ErrorCode::kExhausted,
                                          "{} of the page's reads are waiting, which is the limit",
                                          kMaxWaitingReads)));
    }
    ++waiting_;
    thread_.post([this, read, request = std::move(request), reply = std::move(reply)] {
      --waiting_;
      reply(answer(read, request));
    });
  };
}

HttpResponse Page::answer(Read* read, const HttpRequest& request) {
  if (const int64_t wait_ms = share_.wait_ms(host::steady_time_ms()); wait_ms > 0) {
    const int64_t wait_s = (wait_ms + 999) / 1000;
    HttpResponse refusal = failure_response(
        error(ErrorCode::kExhausted,
              "the page has used its share of the processor; try again in {} s", wait_s));
    refusal.headers = {{"Retry-After", std::to_string(wait_s)}};
    return refusal;
  }
  const int64_t began_us = thread_work_us();
  Result<codec::Map> found = storage::guarded([&] { return read(sources_, request); });
  if (!found && (found.error().code == ErrorCode::kCorrupt || found.error().code == ErrorCode::kIo))
    log_error(found.error().message);
  HttpResponse response =
      found ? json_response(*std::move(found)) : failure_response(found.error());
  share_.charge(thread_work_us() - began_us);
  return response;
}

}  // namespace arbiter::daemon::page
