#pragma once

#include <fstream>
#include <string>
#include <string_view>

#include <gmock/gmock.h>

#include "cli/input/request_source.h"
#include "engine/codec/json.h"
#include "tests/support/test_data.h"

namespace arbiter::cli::input {

/// Each request as a line of canonical JSON, or the error's message.
inline std::string read_options(const RequestOptions& options) {
  const auto source = RequestSource::open(options);
  if (!source) return "error: " + source.error().message;
  std::string lines;
  const Status read = source->for_each([&](const LocatedRequest& located) -> Status {
    codec::Map request = ledger::to_map(located.request);
    if (located.time_ms) request.set("time_ms", *located.time_ms);
    lines += (lines.empty() ? "" : "\n") + codec::to_json(request);
    return {};
  });
  EXPECT_TRUE(read);
  return lines;
}

/// The same for a file named `requests` that holds `content`.
inline std::string read_content(std::string_view content, RequestOptions options = {}) {
  const testing::TemporaryFolder folder;
  options.file = folder.path() / "requests";
  std::ofstream(*options.file, std::ios::binary) << content;
  return read_options(options);
}

inline auto is_refused_with(const std::string& cause) {
  return ::testing::AllOf(::testing::StartsWith("error: "), ::testing::HasSubstr(cause));
}

}  // namespace arbiter::cli::input
