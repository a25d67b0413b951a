#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/address.h"

namespace arbiter::daemon {

struct HttpSettings {
  std::optional<host::Address> listen;  ///< By default, gRPC's with 100 added to its port.
  std::vector<std::string> hosts;
};

}  // namespace arbiter::daemon
