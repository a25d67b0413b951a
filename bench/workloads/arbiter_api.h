#pragma once

#include <functional>
#include <string>
#include <vector>

#include "arbiter/v1/arbiter.pb.h"
#include "bench/harness/servers.h"

/// What the workloads on arbiterd share.
namespace arbiter::bench {

inline std::string method(std::string_view name) {
  return fmt::format("/arbiter.v1.Arbiter/{}", name);
}

template <typename Message>
Result<Message> parse(const std::string& bytes) {
  Message message;
  if (!message.ParseFromString(bytes)) return invalid("a reply is no {}", message.GetTypeName());
  return message;
}

template <typename Reply, typename Request>
Result<Reply> call(const Server& arbiterd, std::string_view name, const Request& request) {
  ARBITER_ASSIGN(const std::string reply,
                 arbiterd.connection.call(method(name), request.SerializeAsString()));
  return parse<Reply>(reply);
}

/// For AdmitStream. A refusal ends the load, as does an error from `check`.
Traffic admit_stream(int requests_per_message, std::function<void(v1::Request&)> fill,
                     std::function<Status(const v1::Decision&)> check);

Status expect_entries(const Server& arbiterd, uint64_t sent);
/// Fails unless `state.get(name, agent)` is `expected`.
Status expect_stored(const Server& arbiterd, std::string_view name, std::string_view agent,
                     int64_t expected);

/// Fails unless it has a certified receipt. Adds about one in a thousand to `sample`.
Status sample_receipt(const v1::Decision& decision, std::vector<std::string>& sample);
Status verify_receipts(const Server& arbiterd, const std::vector<std::string>& receipts);

}  // namespace arbiter::bench
