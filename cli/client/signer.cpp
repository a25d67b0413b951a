#include "cli/client/signer.h"

#include "host/clock.h"
#include "host/random.h"

namespace arbiter::cli {

ledger::SealedEnvelope Signer::seal(std::vector<ledger::Request> requests) const {
  return ledger::seal_envelope(key,
                               {network_id, key.public_key(), host::wall_time_ms() + lifetime_ms,
                                host::random_bytes<ledger::Nonce>(), std::move(requests)});
}

size_t bytes_in_envelope(const ledger::Request& request) {
  std::string bytes;
  codec::CborWriter out(bytes);
  ledger::write_request(out, request);
  return bytes.size();
}

}  // namespace arbiter::cli
