#pragma once

#include <memory>

#include <boost/asio/ssl/context.hpp>

#include "host/tls.h"

namespace arbiter::daemon {

using TlsContext = std::shared_ptr<boost::asio::ssl::context>;

Result<TlsContext> make_tls_context(const host::Tls& tls, bool requires_client_certificates);

}  // namespace arbiter::daemon
