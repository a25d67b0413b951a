#pragma once

#include "host/address.h"

namespace arbiter::daemon {

/// Resolves the host to one IP address, and checks that its port is free. Given a name, gRPC would
/// settle for any of its addresses, and when it does fail it does not say why.
Result<host::Address> resolve_free_port(const host::Address& address);

}  // namespace arbiter::daemon
