#include "host/key_file.h"

#include "engine/codec/json.h"
#include "host/files.h"
#include "host/random.h"

namespace arbiter::host {
namespace {

constexpr int64_t kKeyFileFormat = 1;
constexpr size_t kMaxKeyFileBytes = 4096;

std::string text_of(const codec::Map& fields, std::string_view name) {
  const codec::Value* value = fields.find(name);
  return value != nullptr && value->text() != nullptr ? *value->text() : "";
}

}  // namespace

Result<crypto::SigningKey> create_key_file(const std::filesystem::path& path) {
  const auto seed = random_bytes<crypto::Seed>();
  const crypto::SigningKey key(seed);
  const codec::Map fields{{"format", kKeyFileFormat},
                          {"public_key", key.public_key().hex()},
                          {"secret_seed", seed.hex()}};
  ARBITER_TRY(create_file(path, codec::to_json(fields) + "\n", Access::kOwnerOnly));
  return key;
}

Result<crypto::SigningKey> read_key_file(const std::filesystem::path& path) {
  ARBITER_ASSIGN(const std::string text, read_secret_file(path, kMaxKeyFileBytes));
  const std::string name = display_name(path);
  // The parser's own messages quote the text, so they are not passed on.
  const auto document = codec::parse_json(text);
  const codec::Map* fields = document ? document->map() : nullptr;
  const codec::Value* format = fields != nullptr ? fields->find("format") : nullptr;
  if (format == nullptr || *format != codec::Value(kKeyFileFormat)) {
    return invalid("{}: this is not a key file of format {}", name, kKeyFileFormat);
  }
  if (const auto seed = crypto::Seed::from_hex(text_of(*fields, "secret_seed"))) {
    const crypto::SigningKey key(*seed);
    if (key.public_key().hex() == text_of(*fields, "public_key")) return key;
  }
  return invalid("{}: the key is damaged: its secret_seed does not give its public_key", name);
}

}  // namespace arbiter::host
