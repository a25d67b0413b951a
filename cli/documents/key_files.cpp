#include "cli/documents/key_files.h"

#include "host/files.h"
#include "host/key_file.h"
#include "host/mark_file.h"

namespace arbiter::cli {

namespace fs = std::filesystem;

Result<crypto::PublicKey> make_key(const fs::path& path, bool is_arbiter) {
  ARBITER_TRY(host::check_absent(path));
  ARBITER_TRY(host::check_absent(host::MarkFile::path_for(path)));
  ARBITER_ASSIGN(const crypto::SigningKey key, host::create_key_file(path));
  if (is_arbiter) ARBITER_TRY(host::MarkFile::create(path));
  return key.public_key();
}

}  // namespace arbiter::cli
