#include "cli/documents/checkpoint_file.h"

#include "cli/documents/output_file.h"
#include "cli/output/json_lines.h"
#include "engine/codec/fields.h"
#include "engine/codec/json.h"
#include "engine/codec/json_document.h"
#include "engine/codec/text.h"
#include "host/clock.h"
#include "host/files.h"

namespace arbiter::cli {

Record readable_fields(const ledger::Checkpoint& checkpoint) {
  const ledger::Header& header = checkpoint.round.header;
  return {{"round_id", header.round_id},
          {"merkle_root", header.merkle_root().hex()},
          {"time", host::format_time(header.time_ms)}};
}

Status write_checkpoint_file(const std::string& path, const ledger::Checkpoint& checkpoint) {
  codec::Map fields = json_line(readable_fields(checkpoint));
  fields.set("format", kCheckpointFileFormat);
  fields.set("document", codec::to_base64(ledger::encode_checkpoint(checkpoint)));
  std::string text = codec::to_indented_json(std::move(fields));
  if (!text.ends_with('\n')) text += '\n';
  if (text.size() > kMaxCheckpointFileBytes) {
    return invalid("{}: it would be larger than the limit of {} bytes; link fewer receipts",
                   host::display_name(path), kMaxCheckpointFileBytes);
  }
  ARBITER_ASSIGN(const auto file, OutputFile::start(path));
  ARBITER_TRY(file->write(text));
  return file->finish();
}

Result<ledger::Checkpoint> parse_checkpoint_file(std::string bytes) {
  ARBITER_ASSIGN(const std::string text, codec::decode_text_file(std::move(bytes)));
  const auto object = codec::parse_json_document(text);
  if (!object) return object.error().located(text);
  codec::FieldReader fields(*object);
  const auto format = fields.integer("format", 0, INT64_MAX);
  const auto encoded = fields.text("document");
  if (format != kCheckpointFileFormat || !encoded) {
    return invalid("this is not a checkpoint of format {}, as `arbiter checkpoint` writes",
                   kCheckpointFileFormat);
  }
  const auto document = codec::from_base64(*encoded);
  if (!document) return invalid("\"document\" is not base64");
  auto checkpoint = ledger::decode_checkpoint(*document);
  if (!checkpoint) return checkpoint.error().at("its document cannot be read");
  for (const auto& [name, value] : readable_fields(*checkpoint)) {
    const codec::Value* stated = fields.any(name);
    if (stated == nullptr || *stated != value) {
      return invalid("\"{}\" must be {}, as in its document", name, codec::to_json(value));
    }
  }
  ARBITER_TRY(fields.finish());
  return checkpoint;
}

}  // namespace arbiter::cli
