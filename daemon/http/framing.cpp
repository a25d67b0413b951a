#include "daemon/http/framing.h"

#include <algorithm>
#include <array>
#include <utility>

#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>

#include "daemon/http/spelling.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

namespace beast = boost::beast;

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kGuardHeaders{{
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
}};

Status read_query_string(std::string text, HttpRequest::Fields& query) {
  std::replace(text.begin(), text.end(), '+', ' ');
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('&', start), text.size());
    const std::string_view pair = std::string_view(text).substr(start, end - start);
    if (pair.empty()) continue;
    const size_t equals = std::min(pair.find('='), pair.size());
    ARBITER_ASSIGN(const std::string name, percent_decoded(pair.substr(0, equals)));
    ARBITER_ASSIGN(std::string value,
                   percent_decoded(pair.substr(std::min(equals + 1, pair.size()))));
    if (!query.emplace(name, std::move(value)).second)
      return invalid("the parameter {} is given twice", diagnostics::quote(name));
  }
  return {};
}

Status read_target(std::string_view target, HttpRequest& request) {
  if (!target.starts_with('/')) return invalid("the path must begin with /");
  const size_t mark = target.find('?');
  ARBITER_ASSIGN(request.path, percent_decoded(target.substr(0, mark)));
  if (mark == std::string_view::npos) return {};
  return read_query_string(std::string(target.substr(mark + 1)), request.query);
}

}  // namespace

/// Beast's own parser would set aside a body's whole length on the client's word.
class RequestReader::Parser : public beast::http::basic_parser<true> {
 public:
  explicit Parser(const HttpLimits& limits) : limits_(limits) {
    header_limit(static_cast<uint32_t>(limits.header_bytes));
    body_limit(limits.body_bytes);
  }

  Result<Progress, HttpResponse> take(std::string_view& input) {
    while (!is_done() && !input.empty()) {
      const bool is_in_head = !is_header_done();
      beast::error_code failure;
      const size_t used = put(boost::asio::buffer(input.data(), input.size()), failure);
      input.remove_prefix(used);
      if (is_in_head) head_bytes_ += used;
      const bool is_short = failure == beast::http::error::need_more;
      if (failure && !is_short) return refusal_for(failure);
      // Beast counts each piece of a head by itself, and a chunk's head not at all.
      if ((is_in_head ? head_bytes_ : 0) + (is_short ? input.size() : 0) > limits_.header_bytes)
        return refusal_for(beast::http::error::header_limit);
      if (is_short) break;
      if (!is_in_head || !is_header_done()) continue;
      if (const Status sound = check_head(); !sound) return error_response(sound.error());
      if (!is_done() && input.empty() && version_ > 10 &&
          lower_case(request.header("expect").value_or("")) == "100-continue") {
        return Progress::kAwaitsContinue;
      }
    }
    return is_done() ? Progress::kDone : Progress::kNeedsMore;
  }

  HttpRequest request;
  bool is_head = false;

 private:
  using Text = beast::string_view;

  Status check_head() {
    if (version_ > 10 && !request.header("host")) return invalid("Host is missing");
    // Beast would take the body of any other for the next request.
    if (const auto coding = request.header("transfer-encoding");
        coding && (lower_case(*coding) != "chunked" || !chunked())) {
      return invalid("Transfer-Encoding may only be chunked");
    }
    return read_target(target_, request);
  }

  HttpResponse refusal_for(const beast::error_code& failure) const {
    if (failure == beast::http::error::header_limit) {
      return error_response(
          431, "too_large",
          fmt::format("the limit for a request's headers is {} bytes", limits_.header_bytes));
    }
    if (failure == beast::http::error::body_limit) {
      return error_response(413, "too_large",
                            fmt::format("the limit for a body is {} bytes", limits_.body_bytes));
    }
    return error_response(invalid("this is not HTTP/1.1: {}", failure.message()));
  }

  void on_request_impl(beast::http::verb, Text method, Text target, int version,
                       beast::error_code&) override {
    is_head = method == "HEAD";
    request.method = is_head ? "GET" : std::string(method);
    target_ = std::string(target);
    version_ = version;
  }

  void on_field_impl(beast::http::field, Text name, Text value, beast::error_code&) override {
    if (has_head_) return;  // A trailer, which a proxy in front has not looked at.
    const auto [field, is_new] = request.headers.try_emplace(lower_case(name));
    field->second.append(is_new ? "" : ", ").append(value.data(), value.size());
  }

  void on_header_impl(beast::error_code&) override { has_head_ = true; }

  size_t on_body_impl(Text body, beast::error_code&) override {
    request.body.append(body.data(), body.size());
    return body.size();
  }

  size_t on_chunk_body_impl(uint64_t, Text body, beast::error_code& failure) override {
    return on_body_impl(body, failure);
  }

  void on_response_impl(int, Text, int, beast::error_code&) override {}
  void on_body_init_impl(const boost::optional<uint64_t>&, beast::error_code&) override {}
  void on_chunk_header_impl(uint64_t, Text, beast::error_code&) override {}
  void on_finish_impl(beast::error_code&) override {}

  const HttpLimits& limits_;
  std::string target_;
  int version_ = 0;
  size_t head_bytes_ = 0;
  bool has_head_ = false;
};

RequestReader::RequestReader(const HttpLimits& limits)
    : parser_(std::make_unique<Parser>(limits)) {}

RequestReader::~RequestReader() = default;

Result<RequestReader::Progress, HttpResponse> RequestReader::take(std::string& input) {
  std::string_view rest = input;
  Result<Progress, HttpResponse> progress = parser_->take(rest);
  input.erase(0, input.size() - rest.size());
  return progress;
}

HttpRequest& RequestReader::request() {
  return parser_->request;
}

ReplyTerms RequestReader::terms() const {
  ReplyTerms terms{parser_->is_done() && parser_->keep_alive(), parser_->is_head};
  if (const auto id = parser_->request.header("x-request-id")) terms.request_id = *id;
  return terms;
}

std::string encode_response(const HttpResponse& response, const ReplyTerms& terms) {
  const auto reason = beast::http::obsolete_reason(beast::http::int_to_status(response.status));
  std::string bytes = fmt::format("HTTP/1.1 {} {}\r\n", response.status, std::string(reason));
  const auto add = [&](std::string_view name, std::string_view value) {
    bytes.append(name).append(": ").append(value).append("\r\n");
  };
  for (const auto& [name, value] : response.headers) add(name, header_text(value));
  for (const auto& guard : kGuardHeaders) {
    const auto replaces = [&](const auto& own) { return beast::iequals(own.first, guard.first); };
    if (std::none_of(response.headers.begin(), response.headers.end(), replaces))
      add(guard.first, guard.second);
  }
  if (terms.request_id) add("X-Request-ID", *terms.request_id);
  add("Connection", terms.keeps_alive ? "keep-alive" : "close");
  if (response.status == 204 || response.status == 304) return bytes + "\r\n";
  if (!response.body.empty()) add("Content-Type", response.content_type);
  add("Content-Length", std::to_string(response.body.size()));
  bytes += "\r\n";
  if (!terms.omits_body) bytes += response.body;
  return bytes;
}

}  // namespace arbiter::daemon
