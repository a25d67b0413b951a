#include "host/source_file.h"

#include "engine/codec/text.h"
#include "host/files.h"

namespace arbiter::host {

Result<std::string> read_source_file(const std::filesystem::path& path, size_t max_bytes) {
  Result<std::string> bytes = read_file(path, 4 * (max_bytes + 1));
  if (bytes || bytes.error().code != ErrorCode::kInvalid) return bytes;
  return invalid("{}: it is larger than the limit of {} bytes", display_name(path), max_bytes);
}

Result<std::string> read_source_text(const std::filesystem::path& path, size_t max_bytes) {
  ARBITER_ASSIGN(std::string bytes, read_source_file(path, max_bytes));
  Result<std::string> text = codec::decode_text_file(std::move(bytes));
  if (!text) return text.error().at(display_name(path));
  return text;
}

}  // namespace arbiter::host
