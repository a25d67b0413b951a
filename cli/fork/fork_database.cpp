#include "cli/fork/fork_database.h"

#include "cli/client/client.h"
#include "cli/commands/interruption.h"
#include "cli/documents/export_file.h"
#include "cli/output/json_lines.h"
#include "cli/output/progress_bar.h"
#include "engine/ledger/fork_opening.h"
#include "host/files.h"
#include "host/network_files.h"
#include "storage/backups/backups.h"
#include "storage/guarded.h"
#include "storage/ledger_importer.h"
#include "storage/rewound_tables.h"
#include "storage/rocks_env.h"

namespace arbiter::cli {
namespace {

struct ParentLedger {
  using Visitor = std::function<Status(const ledger::CertifiedBatch&)>;

  std::string name;  ///< For messages.
  ledger::Genesis genesis;
  std::function<Status(const Visitor&)> read;
  std::optional<uint64_t> last_round_id;  ///< Where it is known beforehand.
};

Result<ParentLedger> exported_parent(const std::string& path) {
  const std::string name = host::display_name(path);
  ARBITER_ASSIGN(LineReader opened, LineReader::open(path, kMaxExportLineBytes));
  const auto lines = std::make_shared<LineReader>(std::move(opened));
  Result<ledger::Genesis> genesis = read_export_genesis(*lines);
  if (!genesis) return genesis.error().at(name);
  return ParentLedger{name, *std::move(genesis), [lines](const ParentLedger::Visitor& visit) {
                        ProgressBar progress(lines->size_bytes(), false, "bytes");
                        return read_export_rounds(*lines, [&](const ledger::CertifiedBatch& round) {
                          progress.show(lines->read_bytes());
                          return visit(round);
                        });
                      }};
}

Result<ParentLedger> live_parent(const ClientOptions& daemon) {
  ARBITER_ASSIGN(const Client client, Client::connect(daemon));
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  ARBITER_ASSIGN(ledger::Genesis genesis, client.genesis());
  ARBITER_ASSIGN(const Record status, client.status());
  if (*json_line(status).find("first_round_id")->integer() > 0) {
    return invalid(
        "the daemon has pruned its first rounds, or joined after them. Fork from another, or make "
        "a backup with `arbiterd backup` and give --backup");
  }
  const auto read = [client, facts](const ParentLedger::Visitor& visit) {
    ProgressBar progress(facts.certified_round_id, false, "rounds");
    return client.export_rounds([&](std::string_view bytes) -> Status {
      ARBITER_ASSIGN(const ledger::CertifiedBatch round, ledger::decode_certified_batch(bytes));
      progress.show(round.round.header.round_id);
      return visit(round);
    });
  };
  return ParentLedger{"the daemon's ledger", std::move(genesis), read, facts.certified_round_id};
}

Status check_is_named_parent(const std::string& path, const ParentLedger& parent) {
  ARBITER_ASSIGN(const ledger::Genesis named, host::read_genesis_file(path));
  if (named.network_id() == parent.genesis.network_id()) return {};
  return invalid("{} is of the network {}, and {} of {}", parent.name,
                 parent.genesis.network_id().hex(), host::display_name(path),
                 named.network_id().hex());
}

Error not_certified(uint64_t round_id, uint64_t last_id) {
  if (last_id == 0) return invalid("it has no certified round to fork from");
  return invalid("round {} is not certified there: it ends at round {}", round_id, last_id);
}

/// What lies after `last_id` is not read, so an export that is damaged later still serves.
Status import_rounds(const ParentLedger& parent, std::optional<uint64_t> last_id,
                     storage::LedgerImporter& importer) {
  if (parent.last_round_id) {
    if (!last_id) last_id = parent.last_round_id;
    if (last_id == 0U || last_id > parent.last_round_id)
      return not_certified(*last_id, *parent.last_round_id);
  }
  uint64_t added_id = 0;
  const Status read = parent.read([&](const ledger::CertifiedBatch& round) -> Status {
    if (is_interrupted()) return invalid("interrupted; nothing was written");
    ARBITER_TRY(storage::guarded([&] { return importer.add(round); }));
    if (++added_id == last_id) return invalid("the rest is not needed");
    return {};
  });
  if (added_id != last_id) {
    if (!read) return read.error();
    if (last_id || added_id == 0) return not_certified(last_id.value_or(0), added_id);
  }
  if (!importer.chain().tip().is_opening()) return {};
  return invalid("round {} opens a fork, and has no votes; give another --round", added_id);
}

Result<ledger::Network> fork_at_tip(const ForkPlan& plan, const storage::Chain& chain) {
  const ledger::Genesis& parent = chain.network().genesis;
  codec::Map changes = plan.changes;
  if (changes.find("caller_names") == nullptr)
    changes.set("caller_names", *parent.own_fields().find("caller_names"));
  if (codec::Map* names = changes.find("caller_names")->map()) {
    for (const ledger::Arbiter& caller : plan.named_callers)
      names->set(caller.name, caller.public_key.hex());
  }
  const auto handovers = handovers_before(chain.succession().handovers(), chain.tip().round_id);
  Result<ledger::Network> fork =
      ledger::found_fork({.reason = plan.reason,
                          .parent = std::make_shared<const ledger::Genesis>(parent),
                          .round = chain.certified(),
                          .handovers = {handovers.begin(), handovers.end()}},
                         chain.state(), changes);
  if (!fork) return fork.error().at("the fork's genesis");
  return fork;
}

Result<ledger::Network> copy_parent(const ForkPlan& plan, const std::filesystem::path& folder) {
  ARBITER_ASSIGN(const auto stored, storage::copy_from_backup(*plan.backup, folder));
  const ledger::Network& network = stored->chain().network();
  const std::string name = host::display_name(*plan.backup);
  if (plan.parent) ARBITER_TRY(check_is_named_parent(*plan.parent, {name, network.genesis}));
  const ledger::Header& last = stored->chain().certified().header;
  if (last.is_opening()) return not_certified(0, 0).at(name);
  if (plan.round_id.value_or(last.round_id) != last.round_id) {
    return invalid("{}: a fork leaves a backup at its last certified round, which is {}", name,
                   last.round_id);
  }
  return network;
}

/// Its rounds are not run again, so this serves where the first ones are pruned.
Result<ledger::Network> fork_from_backup(const ForkPlan& plan,
                                         const std::filesystem::path& folder) {
  ARBITER_ASSIGN(const ledger::Network network, copy_parent(plan, folder));
  if (is_interrupted()) return invalid("interrupted; nothing was written");
  storage::RocksEnv env;
  ARBITER_ASSIGN(const auto database, env.open(folder, storage::OpenFor::kWriting));
  ARBITER_TRY(storage::drop_uncertified_rounds(*database));
  ARBITER_ASSIGN(const auto chain, storage::Chain::open(*database, network));
  ARBITER_ASSIGN(ledger::Network fork, fork_at_tip(plan, *chain));
  ARBITER_TRY(chain->turn_into(fork));
  return fork;
}

}  // namespace

Result<ledger::Network> write_fork_database(const ForkPlan& plan, const ClientOptions& daemon,
                                            const std::filesystem::path& folder) {
  if (plan.backup) return storage::guarded([&] { return fork_from_backup(plan, folder); });
  ARBITER_ASSIGN(const ParentLedger parent,
                 plan.exported ? exported_parent(*plan.exported) : live_parent(daemon));
  if (plan.parent) ARBITER_TRY(check_is_named_parent(*plan.parent, parent));
  const Result<ledger::Network> network = ledger::Network::found(parent.genesis);
  if (!network) return network.error().at(parent.name);
  // A slip in the settings should not wait for the end of a long history.
  if (const auto changed = ledger::with_changes(parent.genesis, plan.changes); !changed)
    return changed.error().at("the fork's genesis");

  ARBITER_TRY(host::create_folder(folder));
  storage::RocksEnv env;
  ARBITER_ASSIGN(const auto database, env.open(folder, storage::OpenFor::kWriting));
  return storage::guarded([&]() -> Result<ledger::Network> {
    ARBITER_ASSIGN(auto importer, storage::LedgerImporter::start(*database, *network));
    if (const Status imported = import_rounds(parent, plan.round_id, importer); !imported)
      return imported.error().at(parent.name);
    ARBITER_ASSIGN(ledger::Network fork, fork_at_tip(plan, importer.chain()));
    ARBITER_TRY(importer.finish_as(fork));
    return fork;
  });
}

}  // namespace arbiter::cli
