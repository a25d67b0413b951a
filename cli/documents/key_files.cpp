#include "cli/documents/key_files.h"

#include "host/files.h"
#include "host/key_file.h"
#include "host/mark_file.h"

namespace arbiter::cli {

namespace fs = std::filesystem;

Status check_absent(const fs::path& path) {
  std::error_code ignored;  // A path that cannot be read fails, with its cause, when it is written.
  if (!fs::exists(fs::symlink_status(path, ignored))) return {};
  return error(ErrorCode::kConflict,
               "{} exists, and this command never overwrites; choose another place",
               host::display_name(path));
}

Result<crypto::PublicKey> make_key(const fs::path& path, bool is_arbiter) {
  ARBITER_TRY(check_absent(path));
  ARBITER_TRY(check_absent(host::MarkFile::path_for(path)));
  ARBITER_ASSIGN(const crypto::SigningKey key, host::create_key_file(path));
  if (is_arbiter) ARBITER_TRY(host::MarkFile::create(path));
  return key.public_key();
}

}  // namespace arbiter::cli
