#include "storage/ledger_importer.h"

#include "engine/ledger/fork_opening.h"

namespace arbiter::storage {
namespace {

/// Each write is synced, so it pays to gather rounds. An empty one has over 100 bytes.
constexpr size_t kImportedAtOnceBytes = size_t{512} << 10;

}  // namespace

Result<LedgerImporter> LedgerImporter::start(Database& database, const ledger::Network& network) {
  LedgerImporter importer(database, network);
  ARBITER_ASSIGN(importer.chain_, Chain::open(database, network.at_round(0)));
  return importer;
}

Status LedgerImporter::add(const ledger::CertifiedBatch& next) {
  const uint64_t round_id = chain_->tip().round_id + 1;
  if (next.round.header.round_id != round_id)
    return invalid("expected round {}, but found round {}", round_id, next.round.header.round_id);
  const ledger::Network& network = network_->at_round(round_id);
  if (round_id != network.genesis.opening_round_id()) return run(next);

  ARBITER_TRY(finish_as(network));
  ARBITER_ASSIGN(chain_, Chain::open(*database_, network));
  return check_opening(chain_->tip(), next);
}

Status LedgerImporter::run(const ledger::CertifiedBatch& next) {
  const ledger::Header& claimed = next.round.header;
  ARBITER_TRY(chain_->succession().check(next.round));
  ledger::LogRecord record = next.record();
  if (ledger::LogCursor::of(record) != claimed.input)
    return invalid("round {}: its batch is not the one that was signed", claimed.round_id);
  const Result<Chain::Staged> staged = chain_->stage(std::move(record), ledger::Signatures::kCheck);
  if (!staged) return invalid("round {} cannot run: {}", claimed.round_id, staged.error().message);
  if (chain_->tip() != claimed) {
    return invalid("round {}, run again, gives another {} than was signed", claimed.round_id,
                   first_differing_field(chain_->tip(), claimed));
  }
  chain_->certify(next.round.votes);

  unwritten_bytes_ += next.batch.size();
  for (const std::string& entry : staged->round->entries()) unwritten_bytes_ += entry.size();
  if (unwritten_bytes_ >= kImportedAtOnceBytes) flush();
  return {};
}

void LedgerImporter::flush() {
  if (chain_->write()) chain_->publish();
  chain_->checkpoint_if_due();
  unwritten_bytes_ = 0;
}

Status LedgerImporter::finish_as(const ledger::Network& fork) {
  flush();
  ARBITER_TRY(chain_->turn_into(fork));
  chain_.reset();
  return {};
}

}  // namespace arbiter::storage
