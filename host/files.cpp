#include "host/files.h"

#include <array>
#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <sys/stat.h>

#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/descriptor.h"

namespace arbiter::host {
namespace {

namespace fs = std::filesystem;

Status sync_parent(const fs::path& path) {
  const fs::path parent = path.has_parent_path() ? path.parent_path() : ".";
  const Descriptor folder(::open(parent.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder || ::fsync(folder.number()) != 0) return system_error(parent, "sync");
  return {};
}

bool write_and_sync(const Descriptor& file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(file.number(), content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(written);
  }
  return ::fsync(file.number()) == 0;
}

}  // namespace

std::string display_name(const fs::path& path) {
  return path == "-" ? "standard input" : diagnostics::printable(path.native());
}

Error system_error(const fs::path& path, std::string_view action) {
  const int number = errno;
  const ErrorCode code = number == ENOENT   ? ErrorCode::kNotFound
                         : number == EEXIST ? ErrorCode::kConflict
                                            : ErrorCode::kIo;
  return error(code, "{}: cannot {} it: {}", display_name(path), action,
               std::generic_category().message(number));
}

Result<std::string> read_file(const fs::path& path, size_t max_bytes) {
  const Descriptor file(path == "-" ? ::dup(STDIN_FILENO)
                                    : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts {};
  if (!file || ::fstat(file.number(), &facts) != 0) return system_error(path, "open");
  const Error too_large =
      invalid("{}: it is larger than the limit of {} bytes", display_name(path), max_bytes);
  if (static_cast<size_t>(facts.st_size) > max_bytes) return too_large;

  std::string content;
  content.reserve(facts.st_size);
  std::array<char, size_t{64} << 10> buffer;
  while (true) {
    const ssize_t size = ::read(file.number(), buffer.data(), buffer.size());
    if (size == 0) return content;
    if (size < 0 && errno != EINTR) return system_error(path, "read");
    if (size < 0) continue;
    if (content.size() + size > max_bytes) return too_large;
    content.append(buffer.data(), size);
  }
}

Result<std::string> read_text_file(const fs::path& path, size_t max_bytes) {
  ARBITER_ASSIGN(std::string bytes, read_file(path, max_bytes));
  Result<std::string> text = codec::decode_text_file(std::move(bytes));
  if (!text) return text.error().at(display_name(path));
  return text;
}

Result<std::string> read_secret_file(const fs::path& path, size_t max_bytes) {
  ARBITER_ASSIGN(std::string text, read_text_file(path, max_bytes));
  std::error_code ignored;
  if ((fs::status(path, ignored).permissions() & fs::perms::others_read) == fs::perms::none)
    return text;
  return invalid("{}: every user can read this secret; run chmod 600 on it", display_name(path));
}

Status check_absent(const fs::path& path) {
  std::error_code ignored;  // A path that cannot be read fails, with its cause, when it is written.
  if (!fs::exists(fs::symlink_status(path, ignored))) return {};
  return error(ErrorCode::kConflict,
               "{} exists, and this command never overwrites; choose another place",
               display_name(path));
}

Status create_file(const fs::path& path, std::string_view content, Access access) {
  const std::string draft = fmt::format("{}.{}.tmp", path.native(), ::getpid());
  ::unlink(draft.c_str());
  const mode_t mode = access == Access::kOwnerOnly ? 0600 : 0666;
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (!file) return system_error(path, "create");
  // Unlike rename, link does not replace.
  const bool made = write_and_sync(file, content) && ::link(draft.c_str(), path.c_str()) == 0;
  Status status = made ? Status() : system_error(path, "create");
  ::unlink(draft.c_str());
  return made ? sync_parent(path) : status;
}

Status create_folder(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return {};
  if (path.has_parent_path() && path.parent_path() != path) {
    ARBITER_TRY(create_folder(path.parent_path()));
  }
  if (::mkdir(path.c_str(), 0777) != 0) {
    const Error failure = system_error(path, "create");
    if (!fs::is_directory(path, ignored)) return failure;
  }
  return sync_parent(path);
}

Status rename_durably(const fs::path& from, const fs::path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) return system_error(from, "rename");
  return sync_parent(to);
}

}  // namespace arbiter::host
