#include "daemon/page/assets.h"

#include <array>

namespace arbiter::daemon::page {

std::span<const Asset> assets() {
  static constexpr std::array kAssets = {
#include "page_assets.inc"
  };
  return kAssets;
}

}  // namespace arbiter::daemon::page
