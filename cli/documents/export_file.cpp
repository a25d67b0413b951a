#include "cli/documents/export_file.h"

#include "cli/input/located_request.h"
#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/codec/json_document.h"

namespace arbiter::cli {
namespace {

Result<ledger::Genesis> read_first_line(std::string_view text) {
  const auto line = codec::parse_json_document(text);
  if (!line) return invalid("this is not the start of an export: {}", line.error().message);
  codec::FieldReader fields(*line);
  if (fields.integer("format", 0, INT64_MAX) != kExportFormat) {
    return invalid("this is not the start of an export of format {}, as `arbiter export` writes",
                   kExportFormat);
  }
  const auto stated = fields.hex<ForkId>("fork_id");
  fields.require("genesis");
  const codec::Value* document = fields.any("genesis");
  ARBITER_TRY(fields.finish());
  Result<ledger::Genesis> genesis = ledger::read_genesis(*document);
  if (!genesis) return genesis.error().at("genesis");
  if (genesis->fork_id() != stated) return invalid("its genesis does not hash to its fork_id");
  return genesis;
}

Status check_first_line(std::string_view line, const NetworkId& network_id) {
  ARBITER_ASSIGN(const ledger::Genesis genesis, read_first_line(line));
  const NetworkId stated = genesis.network_id();
  if (stated == network_id) return {};
  return invalid("the export is of the network {}, and the genesis of {}", stated.hex(),
                 network_id.hex());
}

Result<ledger::CertifiedBatch> read_round_line(const codec::Value& line) {
  codec::FieldReader fields(line);
  for (const auto* name : {"round_id", "certified_batch"}) fields.require(name);
  const int64_t round_id = fields.integer("round_id", 1, INT64_MAX).value_or(0);
  const auto bytes = codec::from_base64(fields.text("certified_batch").value_or(""));
  ARBITER_TRY(fields.finish());
  if (!bytes) return invalid("round {}: \"certified_batch\" is not base64", round_id);
  auto round = ledger::decode_certified_batch(*bytes);
  if (!round) return round.error().at(fmt::format("round {} cannot be read", round_id));
  if (round->round.header.round_id == static_cast<uint64_t>(round_id)) return round;
  return invalid("\"round_id\" is {}, but the line holds round {}", round_id,
                 round->round.header.round_id);
}

Status check_last_line(const codec::Value& line, int64_t rounds) {
  codec::FieldReader fields(line);
  const auto stated = fields.integer("rounds", 0, INT64_MAX);
  ARBITER_TRY(fields.finish());
  if (stated == rounds) return {};
  return invalid("\"rounds\" is {}, but the export ends after round {}", stated.value_or(0),
                 rounds);
}

}  // namespace

Result<ExportWriter> ExportWriter::start(const std::string& path, const ledger::Genesis& genesis) {
  ExportWriter writer;
  ARBITER_ASSIGN(writer.file_, OutputFile::start(path));
  ARBITER_TRY(writer.write_line({{"format", kExportFormat},
                                 {"fork_id", genesis.fork_id().hex()},
                                 {"genesis", genesis.to_value()}}));
  return writer;
}

Status ExportWriter::add(std::string_view round) {
  const auto decoded = ledger::decode_certified_batch(round);
  if (!decoded || decoded->round.header.round_id != rounds_ + 1) {
    return error(ErrorCode::kUnavailable, "the daemon sent something other than round {}",
                 rounds_ + 1);
  }
  return write_line({{"round_id", ++rounds_}, {"certified_batch", codec::to_base64(round)}});
}

Status ExportWriter::finish() {
  ARBITER_TRY(write_line({{"rounds", rounds_}}));
  return file_->finish();
}

Status ExportWriter::write_line(codec::Map line) {
  return file_->write(codec::to_json(std::move(line)) + "\n");
}

Result<ledger::Genesis> read_export_genesis(LineReader& lines) {
  ARBITER_ASSIGN(const std::optional<std::string> text, lines.next());
  if (!text) return invalid("it is empty");
  return read_first_line(*text);
}

Status read_export(LineReader& lines, const NetworkId& network_id,
                   const std::function<Status(const ledger::CertifiedBatch&)>& visit) {
  ARBITER_ASSIGN(const std::optional<std::string> text, lines.next());
  if (!text) return invalid("it is empty");
  const Status started = check_first_line(*text, network_id);
  if (!started) return input::at_line(started.error(), lines.line());
  return read_export_rounds(lines, visit);
}

Status read_export_rounds(LineReader& lines,
                          const std::function<Status(const ledger::CertifiedBatch&)>& visit) {
  bool has_ended = false;
  int64_t rounds = 0;
  const auto take = [&](const std::string& text) -> Status {
    if (has_ended) return invalid("there is more after the export's last line");
    const auto line = codec::parse_json_document(text);
    if (!line) {
      return invalid("after round {}, this is not a whole JSON object: {}", rounds,
                     line.error().message);
    }
    has_ended = line->map() != nullptr && line->map()->find("rounds") != nullptr;
    if (has_ended) return check_last_line(*line, rounds);
    ARBITER_ASSIGN(const ledger::CertifiedBatch round, read_round_line(*line));
    ++rounds;
    return visit(round);
  };
  while (true) {
    ARBITER_ASSIGN(const std::optional<std::string> text, lines.next());
    if (!text) break;
    if (const Status taken = take(*text); !taken)
      return input::at_line(taken.error(), lines.line());
  }
  if (!has_ended)
    return invalid("it is cut short after round {}: its last line, with the count, is missing",
                   rounds);
  return {};
}

}  // namespace arbiter::cli
