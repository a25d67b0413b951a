#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <gtest/gtest.h>

#include "engine/codec/value.h"

namespace arbiter::testing {

/// A path in this repository.
std::filesystem::path project_path(std::string_view relative);

/// A path in the public test data: under $ARBITERD_SHARED, or `shared` beside the repository.
std::filesystem::path shared_path(std::string_view relative);

// These abort when the file is absent or malformed.
std::string read_file(const std::filesystem::path& path);
codec::Value json(std::string_view text);
std::vector<codec::Value> read_json_lines(const std::filesystem::path& path);

/// A new folder that is removed with its contents.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace arbiter::testing

#define SKIP_WITHOUT_SHARED(relative)                                      \
  if (!std::filesystem::exists(::arbiter::testing::shared_path(relative))) \
  GTEST_SKIP() << "the public test data " << (relative) << " is absent"

/// For a Result: prints the error's message on failure.
#define ASSERT_OK(result) \
  if (const auto& checked = (result); !checked) FAIL() << #result << ": " << checked.error().message
