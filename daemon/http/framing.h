#pragma once

#include <memory>

#include "daemon/http/http_server.h"

/// Between a connection's bytes and its requests and responses.
namespace arbiter::daemon {

/// What a reply must know of its request.
struct ReplyTerms {
  bool keeps_alive = false;
  bool omits_body = false;
  std::optional<std::string> request_id;  ///< `X-Request-ID`, which goes back as it came.
};

/// Reads one request.
class RequestReader {
 public:
  enum class Progress : uint8_t {
    kNeedsMore,
    kAwaitsContinue,  ///< The client holds the body back until it gets `100 Continue`.
    kDone,
  };

  explicit RequestReader(const HttpLimits& limits);
  ~RequestReader();

  /// Removes what it uses from `input`. After a refusal the connection is of no more use.
  Result<Progress, HttpResponse> take(std::string& input);

  /// As far as it has been read.
  HttpRequest& request();
  ReplyTerms terms() const;

 private:
  class Parser;
  std::unique_ptr<Parser> parser_;
};

std::string encode_response(const HttpResponse& response, const ReplyTerms& terms);

}  // namespace arbiter::daemon
