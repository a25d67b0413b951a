#include "cli/commands/commands.h"
#include "cli/commands/single_request.h"
#include "cli/input/field_name.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/ledger/checkpoint.h"
#include "engine/ledger/draw.h"
#include "host/key_file.h"

namespace arbiter::cli {
namespace {

struct DrawOptions {
  uint64_t entry = 0;
  std::optional<uint64_t> to;
  std::string draw_key;
  std::vector<std::string> fields;
  bool only_prints = false;
  OperationOptions operation;
};

/// The request around each draw.
Result<ledger::Request> request_for_draws(const DrawOptions& options) {
  const OperationOptions& operation = options.operation;
  if (options.to && *options.to <= options.entry) return invalid("--to must be more than ENTRY");
  if (options.to && operation.id) return invalid("--id is for one draw, and --to makes several");
  ARBITER_ASSIGN(const auto assignments, input::parse_assignments(options.fields));
  ledger::Request request;
  ARBITER_TRY(input::assign_all(request, assignments));
  if (!request.caller.empty()) return invalid("give the caller as --caller NAME");
  if (request.event.find(kappa::kDrawField) != nullptr)
    return invalid("the field \"draw\" is for the draw itself");
  ARBITER_ASSIGN(
      const ledger::Request named,
      ledger::parse_request({operation.caller.value_or(""), "", operation.id.value_or("")}));
  request.caller = named.caller;
  request.id = named.id;
  if (request.tool.empty()) request.tool = "draw";
  return request;
}

Result<std::string> name_of_draw_key(const Client& client, const crypto::PublicKey& key) {
  ARBITER_ASSIGN(const ledger::Genesis genesis, client.genesis());
  for (const auto& [name, named_key] : genesis.draw_keys) {
    if (named_key == key) return name;
  }
  return invalid("the key {} is not among the \"draw_keys\" of this network's genesis", key.hex());
}

Result<codec::Map> fetch_draw(const Client& client, std::string_view key_name,
                              const crypto::SigningKey& key, uint64_t index) {
  ARBITER_ASSIGN(const Decision decided, client.receipt({index}, consensus::Finality::kQuorum));
  ARBITER_ASSIGN(const ledger::Receipt receipt, ledger::decode_receipt(decided.receipt));
  // The receipt's own round may be certified by arbiters who have since changed.
  const uint64_t size = receipt.round.header.ledger_size;
  ARBITER_ASSIGN(const std::string document, client.checkpoint(0, {&size, 1}));
  ARBITER_ASSIGN(ledger::Checkpoint latest, ledger::decode_checkpoint(document));
  ARBITER_ASSIGN(codec::Map draw,
                 ledger::make_draw(key_name, key, receipt, latest.round, latest.links[size]));
  if (*draw.find("entry") == codec::Value(index)) return draw;
  return error(ErrorCode::kUnavailable, "the daemon sent the receipt of another entry");
}

Status print_draw(const codec::Map& draw, const Decision& decision, bool json) {
  const codec::Value& entry = *draw.find("entry");
  const codec::Value& vrf = *draw.find(kappa::kVrfField);
  if (!json) {
    return print_line(fmt::format("entry {} draws {}: {}", readable(entry), readable(vrf),
                                  readable(decision, true)));
  }
  codec::Map line = json_line(decision);
  line.set("entry", entry);
  line.set("vrf", vrf);
  return print_json(std::move(line));
}

Result<ExitStatus> draw_entries(const DrawOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(ledger::Request request, request_for_draws(options));
  ARBITER_ASSIGN(const crypto::SigningKey key, host::read_key_file(options.draw_key));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const std::string key_name, name_of_draw_key(client, key.public_key()));
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  // Draws are entries too, so a range must end where the ledger now does.
  const uint64_t end = options.to.value_or(options.entry + 1);
  if (end > facts.entries)
    return invalid("there is no entry {}: the ledger has {}", end - 1, facts.entries);

  bool is_denied = false;
  for (uint64_t index = options.entry; index < end; ++index) {
    ARBITER_ASSIGN(const codec::Map draw, fetch_draw(client, key_name, key, index));
    request.event.set(kappa::kDrawField, draw);
    if (options.only_prints) {
      ARBITER_TRY(print_json(ledger::to_map(request)));
      continue;
    }
    ARBITER_ASSIGN(const Decision decision, send_operation(client, request, options.operation));
    ARBITER_TRY(print_draw(draw, decision, global.json));
    is_denied = !decision.outcome.admitted;
  }
  return is_denied && !options.to ? ExitStatus::kAnswerIsNo : ExitStatus::kDone;
}

}  // namespace

Command draw_command() {
  const auto options = std::make_shared<DrawOptions>();
  return {.name = "draw",
          .summary = "Send a request whose vrf is drawn for an earlier entry",
          .examples = {"arbiter draw 17 --draw-key draws.key --caller auditor"},
          .uses_daemon = true,
          .parameters = with_operation_parameters(
              {{"ENTRY", "The entry's index", &options->entry},
               {"name=value", "The tool (default: draw) and any more fields", &options->fields},
               {"--draw-key FILE", "A key that genesis names in draw_keys", &options->draw_key},
               {"--to J", "Draw each entry from ENTRY to the one before this", &options->to},
               {"--print", "Print each request as JSON, and send nothing", &options->only_prints}},
              options->operation),
          .run = run_with(options, draw_entries)};
}

}  // namespace arbiter::cli
