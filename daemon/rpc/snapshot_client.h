#pragma once

#include <functional>

#include "host/address.h"
#include "host/tls.h"

namespace arbiter::daemon {

/// Hands each part of a snapshot from that arbiter to `take`, and stops at its first error.
Status fetch_snapshot(const host::Address& source, const host::Tls* tls,
                      const std::function<Status(std::string_view)>& take);

}  // namespace arbiter::daemon
