#include "bench/workloads/etcd_puts.h"

#include "etcd/kv.pb.h"

namespace arbiter::bench {
namespace {

constexpr size_t kValueBytes = 200;

Status check_put(const std::string& reply) {
  etcdserverpb::PutResponse response;
  if (response.ParseFromString(reply) && response.header().revision() > 0) return {};
  return invalid("a put got no revision");
}

}  // namespace

Traffic EtcdPuts::calls() {
  const auto next_put = [this] {
    etcdserverpb::PutRequest put;
    put.set_key(agent_name(random_() % kAgentCount));
    put.set_value(random_hex(random_, kValueBytes));
    return put.SerializeAsString();
  };
  return {"/etcdserverpb.KV/Put", next_put, check_put};
}

}  // namespace arbiter::bench
