#pragma once

#include "daemon/http/route.h"
#include "engine/codec/fields.h"
#include "engine/consensus/finality.h"

namespace arbiter::daemon {

Result<uint64_t> whole_number_from(std::string_view text, uint64_t max = INT64_MAX);

/// Reads a URL's query. A parameter that is wrong gives its default, and `finish` then reports it,
/// as it does one that nobody asked for.
class QueryReader {
 public:
  explicit QueryReader(const HttpRequest& request);
  QueryReader(const QueryReader&) = delete;

  std::string text(std::string_view name);
  std::optional<uint64_t> number(std::string_view name, uint64_t max = INT64_MAX);
  bool flag(std::string_view name, bool by_default = false);
  consensus::Finality finality();
  /// 0 for the default.
  int64_t timeout_ms();

  Status finish() const;

 private:
  const codec::Value query_;
  codec::FieldReader fields_{query_};
};

}  // namespace arbiter::daemon
