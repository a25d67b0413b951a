#pragma once

#include <chrono>
#include <memory>
#include <string>

#include <grpcpp/grpcpp.h>

#include "arbiter/v1/arbiter.grpc.pb.h"
#include "cli/client/client_options.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli {

/// The inside of a Client. Only its own sources include this, as gRPC's headers are slow.
struct Connection {
  std::string address;
  std::chrono::seconds timeout;
  std::unique_ptr<v1::Arbiter::Stub> stub;

  static Result<Connection> open(const ClientOptions& options);

  Error failure(const grpc::Status& status) const;
  Error timed_out() const;
};

}  // namespace arbiter::cli
