#pragma once

#include <span>
#include <string_view>

namespace arbiter::daemon::page {

struct Asset {
  std::string_view name;
  std::string_view content_type;
  std::string_view text;
};

/// The files of daemon/page/web, as they were when the program was built.
std::span<const Asset> assets();

}  // namespace arbiter::daemon::page
