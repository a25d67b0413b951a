#include <algorithm>
#include <set>
#include <tuple>

#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/documents/checkpoint_file.h"
#include "cli/documents/line_verifier.h"
#include "cli/input/json_objects.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/ledger/receipt.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

constexpr size_t kMaxSizesPerCall = 1024;

struct CheckpointOptions {
  std::string out;
  std::optional<uint64_t> round_id;
  std::optional<std::string> receipts;
};

/// Each is a round's network, its id and the size of its ledger.
using Rounds = std::set<std::tuple<NetworkId, uint64_t, uint64_t>>;

Status add_round_of(const codec::Map& line, Rounds& rounds) {
  const codec::Value* encoded = line.find("receipt");
  if (encoded == nullptr && line.find("state_proof") != nullptr) return {};
  if (encoded == nullptr || encoded->text() == nullptr) {
    return invalid(
        "there is no \"receipt\"; print them with `admit --json --receipts` or `receipt --json`");
  }
  const auto bytes = codec::from_base64(*encoded->text());
  if (!bytes) return invalid("\"receipt\" is not base64");
  const auto receipt = ledger::decode_receipt(*bytes);
  if (!receipt) return receipt.error().at("the receipt cannot be read");
  const ledger::Header& header = receipt->round.header;
  rounds.emplace(header.network_id(), header.round_id, header.ledger_size);
  return {};
}

Result<Rounds> rounds_of_receipts(const std::optional<std::string>& path) {
  Rounds rounds;
  if (!path) return rounds;
  ARBITER_ASSIGN(const std::string text, host::read_text_file(*path, kMaxReceiptFileBytes));
  const Status read =
      input::read_json_objects(text, [&](const codec::Map& object, size_t line) -> Status {
        const Status added = add_round_of(object, rounds);
        if (!added) return input::at_line(added.error(), line);
        return {};
      });
  if (!read) return read.error().at(host::display_name(*path));
  if (rounds.empty()) return invalid("{}: there are no receipts", host::display_name(*path));
  return rounds;
}

std::vector<uint64_t> sizes_to_link(const Rounds& rounds, const ledger::Checkpoint& checkpoint) {
  std::set<uint64_t> sizes;
  for (const auto& [network_id, round_id, size] : rounds) {
    const bool is_retired = network_id != checkpoint.round.header.network_id() ||
                            ledger::handovers_before(checkpoint.handovers, round_id).size() <
                                checkpoint.handovers.size();
    // A longer ledger is a false past, which `verify` refuses for want of a link.
    if (is_retired && size <= checkpoint.round.header.ledger_size) sizes.insert(size);
  }
  return {sizes.begin(), sizes.end()};
}

Result<ledger::Checkpoint> fetch(const Client& client, uint64_t round_id,
                                 std::span<const uint64_t> sizes) {
  ARBITER_ASSIGN(const std::string document, client.checkpoint(round_id, sizes));
  auto checkpoint = ledger::decode_checkpoint(document);
  if (checkpoint) return checkpoint;
  return error(ErrorCode::kUnavailable, "the daemon's checkpoint cannot be read: {}",
               checkpoint.error().message);
}

Status link(const Client& client, std::span<const uint64_t> sizes, ledger::Checkpoint& checkpoint) {
  const ledger::Header& pinned = checkpoint.round.header;
  while (!sizes.empty()) {
    const auto asked = sizes.first(std::min(sizes.size(), kMaxSizesPerCall));
    ARBITER_ASSIGN(ledger::Checkpoint part, fetch(client, pinned.round_id, asked));
    const auto is_linked = [&](uint64_t size) { return part.links.contains(size); };
    if (part.round.header != pinned || !std::all_of(asked.begin(), asked.end(), is_linked)) {
      return error(ErrorCode::kUnavailable, "the daemon did not link the receipts to round {}",
                   pinned.round_id);
    }
    checkpoint.links.merge(part.links);
    sizes = sizes.subspan(asked.size());
  }
  return {};
}

Result<ExitStatus> save_checkpoint(const CheckpointOptions& options, const GlobalOptions& global) {
  if (options.round_id == 0U) return invalid("--round 0 has no votes; the genesis pins it already");
  ARBITER_ASSIGN(const Rounds rounds, rounds_of_receipts(options.receipts));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(ledger::Checkpoint checkpoint, fetch(client, options.round_id.value_or(0), {}));
  if (checkpoint.round.votes.empty())
    return invalid("no round is certified yet, so there is none to pin");
  if (const ledger::Header latest = checkpoint.round.header;
      !options.round_id && !check_pinnable(latest)) {
    // On an idle network, asking for HARD has the new arbiters make a round.
    ARBITER_TRY(client.receipt({latest.ledger_size - 1}, consensus::Finality::kHard));
    ARBITER_ASSIGN(checkpoint, fetch(client, 0, {}));
  }
  ARBITER_TRY(check_pinnable(checkpoint.round.header));
  ARBITER_TRY(link(client, sizes_to_link(rounds, checkpoint), checkpoint));
  ARBITER_TRY(write_checkpoint_file(options.out, checkpoint));

  Record record = readable_fields(checkpoint);
  record.emplace_back("arbiter_changes", checkpoint.handovers.size());
  record.emplace_back("links", checkpoint.links.size());
  ARBITER_TRY(global.json ? print_json(json_line(record)) : print_line(readable(record)));
  return ExitStatus::kDone;
}

}  // namespace

Command checkpoint_command() {
  const auto options = std::make_shared<CheckpointOptions>();
  return {
      .name = "checkpoint",
      .summary = "Save a certified round for `verify --checkpoint` to pin",
      .examples = {"arbiter checkpoint -o checkpoint.json receipts.jsonl"},
      .uses_daemon = true,
      .parameters = {{"-o,--out FILE", "Where to write", &options->out},
                     {"--round N", "The round (default: the latest certified one)",
                      &options->round_id},
                     {"RECEIPTS", "Receipts to link to it, where their arbiters have since changed",
                      &options->receipts}},
      .run = run_with(options, save_checkpoint)};
}

}  // namespace arbiter::cli
