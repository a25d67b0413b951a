#include <fmt/format.h>

#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "engine/codec/json.h"
#include "engine/contracts/accounts.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/schema/binding.h"

namespace arbiter::cli {
namespace {

struct SchemaOptions {
  std::string schema;
  std::string value;
  bool binding = false;
};

std::string schema_names() {
  std::string names;
  for (const ivm::schema::Schema& schema : ivm::schema::registry())
    names.append(names.empty() ? "" : ", ").append(schema.name);
  return names;
}

Result<const ivm::schema::Schema*> schema_named(std::string_view name) {
  const auto found = ivm::schema::find(name);
  if (found) return *found;
  return invalid("{}; the schemas are {}", found.error().message, schema_names());
}

/// A caller's account depends on the network's genesis, so a guess could pay the wrong one.
Result<ivm::AccountId> account_without_network(std::string_view text) {
  if (text.starts_with("contract:") ||
      (text.size() > contracts::kMaxBareCallerBytes && !text.starts_with("caller:"))) {
    return contracts::Accounts().parse(text);
  }
  return invalid("{} is no account id; `arbiter contract account NAME` prints a caller's",
                 diagnostics::quote(text));
}

Result<ExitStatus> encode_value(const SchemaOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ivm::schema::Schema* const schema, schema_named(options.schema));
  ARBITER_ASSIGN(const ivm::Json json, ivm::Json::parse(options.value));
  const auto bytes = ivm::schema::encode(*schema, json.value, account_without_network);
  if (!bytes) return invalid("{}: {}", schema->name, bytes.error().message);
  codec::Map line{{"bytes", codec::to_hex(*bytes)}};
  if (const auto binding = ivm::schema::axt_binding(*bytes)) {
    line.set("binding", codec::to_hex(*binding));
  } else if (options.binding) {
    return invalid("--binding is for an AxtDescriptor");
  }
  ARBITER_TRY(global.json
                  ? print_json(line)
                  : print_line("0x" + *line.find(options.binding ? "binding" : "bytes")->text()));
  return ExitStatus::kDone;
}

Result<ExitStatus> decode_value(const SchemaOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ivm::schema::Schema* const schema, schema_named(options.schema));
  const std::string hex = (options.value.starts_with("0x") ? "" : "0x") + options.value;
  const Result<ivm::Tlv> bytes = ivm::tlv_from_text(ivm::TlvType::kBlob, hex);
  if (!bytes) return bytes.error().at("HEX");
  const auto json = ivm::schema::decode(*schema, bytes->payload, ivm::schema::Spelling::kI105);
  if (!json) return invalid("{}", json.error().message);
  ARBITER_TRY(global.json ? print_json({{"value", *json}})
                          : print_line(codec::to_indented_json(*json)));
  return ExitStatus::kDone;
}

}  // namespace

Command koto_encode_command() {
  const auto options = std::make_shared<SchemaOptions>();
  return {
      .name = "encode",
      .summary = "Print the Norito bytes of an instruction, a query or a part of an AXT",
      .examples = {R"(arbiter koto encode InstructionBox '{"Log": {"msg": "hello"}}')"},
      .parameters = {{"SCHEMA", "One of: " + schema_names(), &options->schema},
                     {"JSON", "The value", &options->value},
                     {"--binding", "Print an AxtDescriptor's binding instead", &options->binding}},
      .run = run_with(options, encode_value)};
}

Command koto_decode_command() {
  const auto options = std::make_shared<SchemaOptions>();
  return {.name = "decode",
          .summary = "Print Norito bytes as JSON",
          .examples = {R"(arbiter koto decode QueryResponse "$response")"},
          .parameters = {{"SCHEMA", "As in `koto encode`", &options->schema},
                         {"HEX", "The bytes", &options->value}},
          .run = run_with(options, decode_value)};
}

}  // namespace arbiter::cli
