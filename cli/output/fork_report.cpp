#include "cli/output/fork_report.h"

#include "engine/ledger/fork.h"

namespace arbiter::cli {

Record describe_origin(const ledger::Genesis& genesis) {
  const NetworkIds ids = genesis.ids();
  Record record = {
      {"fork_id", ids.fork_id.hex()}, {"network_id", ids.network_id.hex()}, {"name", genesis.name}};
  if (!genesis.fork) return record;
  const codec::Map statement = genesis.fork->statement();
  for (const auto* name : {"reason", "parent_fork_id", "parent_network_id", "divergence_event",
                           "rule_version_hash", "round_id"}) {
    record.emplace_back(name, *statement.find(name));
  }
  record.emplace_back("entries", genesis.fork->round.header.ledger_size);
  return record;
}

}  // namespace arbiter::cli
