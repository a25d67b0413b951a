#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "daemon/replica/sequencer.h"
#include "daemon/tls/certificates.h"
#include "host/address.h"

namespace arbiter::daemon {

struct EtcdSettings {
  std::vector<host::Address> endpoints;  ///< Members of one cluster. At least one.
  std::string prefix = "/arbiterd/";     ///< Of every key. Each network needs its own.
  CertificatesPtr tls;
  std::string user;  ///< Empty when etcd asks for none.
  std::string password;
  bool compact = true;  ///< Compaction drops the history of every key in the cluster.
};

/// A log in etcd. `wake` is called from another thread whenever `next` or `state` has something
/// new, and never after the sequencer is destroyed, which takes no longer than a moment.
std::unique_ptr<Sequencer> make_etcd_sequencer(EtcdSettings settings, const ForkId& fork_id,
                                               std::function<void()> wake);

}  // namespace arbiter::daemon
