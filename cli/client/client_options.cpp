#include "cli/client/client_options.h"

#include <cstdlib>

namespace arbiter::cli {

std::optional<std::string> or_variable(const std::optional<std::string>& option, const char* name) {
  const char* value = std::getenv(name);
  if (option || value == nullptr || *value == '\0') return option;
  return value;
}

}  // namespace arbiter::cli
