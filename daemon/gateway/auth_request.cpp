#include <algorithm>

#include "daemon/counters/counters.h"
#include "daemon/gateway/deciding.h"
#include "daemon/gateway/parameters.h"
#include "daemon/http/spelling.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

constexpr std::string_view kEventHeaderPrefix = "x-arbiter-event-";
/// Escaping can triple it, and nginx reads a reply's headers into 4 KiB.
constexpr size_t kMaxDetailHeaderBytes = 512;

Result<std::string> text_of_header(std::string_view name, std::string_view bytes) {
  if (codec::find_invalid_utf8(bytes)) return invalid("{} is not UTF-8", name);
  return codec::to_nfc(bytes);
}

/// Servers differ on where `/a/../admin` or `/admin;x/users` leads, so a rule could not know.
Result<std::string> plain_path_of(std::string_view spelled) {
  const auto is_odd = [](unsigned char letter) {
    return letter < ' ' || letter == 0x7F || letter == '\\' || letter == '/' || letter == ';';
  };
  const Error ambiguous = invalid("the path {} is ambiguous", diagnostics::quote(spelled));
  if (!spelled.starts_with('/') || spelled.find('#') != std::string_view::npos) return ambiguous;
  std::string path;
  for (size_t start = 1, end = 0; start <= spelled.size(); start = end + 1) {
    end = std::min(spelled.find('/', start), spelled.size());
    ARBITER_ASSIGN(const std::string segment, percent_decoded(spelled.substr(start, end - start)));
    if (segment == "." || segment == ".." || (segment.empty() && end < spelled.size()) ||
        std::any_of(segment.begin(), segment.end(), is_odd)) {
      return ambiguous;
    }
    path += "/" + segment;
  }
  return codec::to_nfc(path);
}

Result<v1::Request> original_of(const HttpRequest& subrequest) {
  const auto text = [&](std::string_view name) {
    return text_of_header(name, subrequest.header(name).value_or(""));
  };
  ledger::Request request;
  ARBITER_ASSIGN(request.caller, text("x-arbiter-caller"));
  ARBITER_ASSIGN(request.tool, text("x-arbiter-tool"));
  if (request.tool.empty()) request.tool = "http";
  ARBITER_TRY(check_is_plain_tool(request.tool));
  ARBITER_ASSIGN(std::string method, text("x-original-method"));
  const std::string_view uri = *subrequest.header("x-original-uri");
  const size_t mark = std::min(uri.find('?'), uri.size());
  ARBITER_ASSIGN(std::string path, plain_path_of(uri.substr(0, mark)));
  request.event.set("method", std::move(method));
  request.event.set("path", std::move(path));
  request.event.set("query", header_text(uri.substr(std::min(mark + 1, uri.size()))));
  for (const auto& [header, bytes] : subrequest.headers) {
    if (!header.starts_with(kEventHeaderPrefix)) continue;
    std::string name = header.substr(kEventHeaderPrefix.size());
    std::replace(name.begin(), name.end(), '-', '_');
    if (request.event.find(name) != nullptr) return invalid("event.{} is given twice", name);
    ARBITER_ASSIGN(std::string value, text_of_header(header, bytes));
    request.event.set(name, std::move(value));
  }
  return message_of(request);
}

/// Cut between characters, and spelled so that percent-decoding gives the text back.
std::string detail_header(std::string_view detail) {
  size_t end = std::min(detail.size(), kMaxDetailHeaderBytes);
  while (end > 0 && end < detail.size() && (detail[end] & 0xC0) == 0x80) --end;
  std::string spelled;
  for (const char letter : detail.substr(0, end))
    spelled += letter == '%' ? "%25" : std::string(1, letter);
  return spelled;
}

/// It has no body, as nginx would close the connection rather than read one.
HttpResponse gate_response(const cli::Decision& decision) {
  const cli::Outcome& outcome = decision.outcome;
  HttpResponse response{.status = outcome.admitted ? 200 : 403};
  const auto add = [&](const char* name, const std::string& value) {
    if (!value.empty()) response.headers.emplace_back(name, value);
  };
  add("X-Arbiter-Rule", outcome.rule);
  add("X-Arbiter-Reason", outcome.reason);
  add("X-Arbiter-Detail", detail_header(outcome.detail));
  if (decision.placement) add("X-Arbiter-Index", std::to_string(decision.placement->index));
  return response;
}

template <Effect effect>
Status get_auth(Backend& backend, const HttpRequest& subrequest, const HttpReply& reply) {
  QueryReader query(subrequest);
  const int64_t deadline_ms = backend.intake.deadline_after(query.timeout_ms());
  ARBITER_TRY(query.finish());
  // A page cannot add these to a request for another origin, so this GET is as safe as a POST.
  if (!subrequest.header("x-original-method") || !subrequest.header("x-original-uri"))
    return invalid("the headers X-Original-Method and X-Original-URI are required");
  const Result<v1::Request> request = original_of(subrequest);
  if (!request) {
    // The fault is that of nginx's client, who for any other status would be told 500.
    counters().count_refusal(request.error());
    reply(gate_response({{.reason = "invalid_argument", .detail = request.error().message}}));
    return {};
  }
  rule_on(backend, subrequest.client, effect, *request, deadline_ms, [reply](const Ruling& ruling) {
    reply(ruling ? gate_response(*ruling) : refusal_response(ruling.error()));
  });
  return {};
}

}  // namespace

std::vector<Endpoint> auth_request_endpoints() {
  return {{"GET", "/v1/auth/admit", get_auth<Effect::kAdmit>},
          {"GET", "/v1/auth/check", get_auth<Effect::kCheck>}};
}

}  // namespace arbiter::daemon
