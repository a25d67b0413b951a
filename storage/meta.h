#pragma once

#include <vector>

#include "engine/ledger/handover.h"
#include "engine/ledger/network.h"
#include "storage/database.h"

/// What a database says about itself.
namespace arbiter::storage {

inline constexpr uint64_t kDataFormat = 1;

/// For a database whose rounds start at `first_round_id`.
void write_identity(const ledger::Network& network, uint64_t first_round_id, Writes& writes);
void write_first_round_id(uint64_t round_id, Writes& writes);
/// Fails for another format.
Result<uint64_t> read_first_round_id(const Tables& tables);
/// The network that the database says it is of.
Result<ledger::Network> read_network(const Tables& tables);

/// The round whose state is in the tables.
void write_saved_round_id(uint64_t round_id, Writes& writes);
uint64_t read_saved_round_id(const Tables& tables);

void write_handover(const ledger::Handover& handover, Writes& writes);
void erase_handover(const ledger::Handover& handover, Writes& writes);
std::vector<ledger::Handover> read_handovers(const Tables& tables);

}  // namespace arbiter::storage
