#include "daemon/gateway/parameters.h"

#include <charconv>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

constexpr uint64_t kMaxHttpTimeoutMs = 3'600'000;

codec::Map map_of(const HttpRequest::Fields& query) {
  codec::Map map;
  for (const auto& [name, value] : query) map.set(name, value);
  return map;
}

}  // namespace

Result<uint64_t> whole_number_from(std::string_view text, uint64_t max) {
  uint64_t number = 0;
  const char* end = text.data() + text.size();
  const auto read = std::from_chars(text.data(), end, number);
  if (read.ec == std::errc() && read.ptr == end && number <= max) return number;
  return invalid("{} is not a number from 0 to {}", diagnostics::quote(text), max);
}

QueryReader::QueryReader(const HttpRequest& request) : query_(map_of(request.query)) {}

std::string QueryReader::text(std::string_view name) {
  return fields_.text(name).value_or("");
}

std::optional<uint64_t> QueryReader::number(std::string_view name, uint64_t max) {
  const std::optional<std::string> given = fields_.text(name);
  if (!given) return std::nullopt;
  const Result<uint64_t> read = whole_number_from(*given, max);
  if (read) return *read;
  fields_.fail(name, read.error().message);
  return std::nullopt;
}

bool QueryReader::flag(std::string_view name, bool by_default) {
  const std::optional<std::string> given = fields_.text(name);
  if (!given) return by_default;
  if (*given != "true" && *given != "false") fields_.fail(name, "expected true or false");
  return *given == "true";
}

consensus::Finality QueryReader::finality() {
  const auto level = consensus::parse_finality(fields_.text("finality").value_or("quorum"));
  if (!level) fields_.fail("finality", "expected pending, soft, quorum, hard or absolute");
  return level.value_or(consensus::Finality::kQuorum);
}

int64_t QueryReader::timeout_ms() {
  return static_cast<int64_t>(number("timeout_ms", kMaxHttpTimeoutMs).value_or(0));
}

Status QueryReader::finish() const {
  const Status read = fields_.finish();
  return read ? read : read.error().at("the URL's query");
}

}  // namespace arbiter::daemon
