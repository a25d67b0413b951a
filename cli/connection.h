#pragma once

#include <chrono>
#include <memory>
#include <string>

#include <grpcpp/grpcpp.h>

#include "arbiter/v1/arbiter.grpc.pb.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli {

/// The inside of a Client. Only its own sources include this, as gRPC's headers are slow.
struct Connection {
  std::string address;
  std::chrono::seconds timeout;
  std::unique_ptr<v1::Arbiter::Stub> stub;

  Error failure(const grpc::Status& status) const;
  Error timed_out() const;
};

}  // namespace arbiter::cli
