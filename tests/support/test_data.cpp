#include "tests/support/test_data.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "engine/codec/json.h"

namespace arbiter::testing {

std::filesystem::path project_path(std::string_view relative) {
  return std::filesystem::path(ARBITERD_ROOT) / relative;
}

std::filesystem::path shared_path(std::string_view relative) {
  const char* chosen = std::getenv("ARBITERD_SHARED");
  return (chosen != nullptr ? std::filesystem::path(chosen) : project_path("../shared")) / relative;
}

std::string read_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  ARBITER_INVARIANT(file.is_open());
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

codec::Value json(std::string_view text) {
  return *codec::parse_json(text);
}

std::vector<codec::Value> read_json_lines(const std::filesystem::path& path) {
  const std::string content = read_file(path);
  std::vector<codec::Value> values;
  for (std::string_view rest = content; !rest.empty();) values.push_back(*codec::take_json(rest));
  return values;
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "arbiterd-test-XXXXXX";
  ARBITER_INVARIANT(mkdtemp(pattern.data()) != nullptr);
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace arbiter::testing
