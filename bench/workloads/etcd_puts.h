#pragma once

#include "bench/harness/connection.h"
#include "bench/workloads/agents.h"

namespace arbiter::bench {

/// Puts of 200-byte values, each under the name of a random agent. It must outlive its traffic.
class EtcdPuts {
 public:
  Traffic calls();

 private:
  Random random_;
};

}  // namespace arbiter::bench
