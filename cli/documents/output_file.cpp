#include "cli/documents/output_file.h"

#include <unistd.h>

#include "host/files.h"

namespace arbiter::cli {

namespace fs = std::filesystem;

Result<std::unique_ptr<OutputFile>> OutputFile::start(const fs::path& path) {
  if (path.empty() || path == "-") return invalid("-o must name a file");
  std::error_code ignored;  // A path that cannot be read fails below, with its cause.
  if (const auto found = fs::symlink_status(path, ignored);
      fs::exists(found) && !fs::is_regular_file(found)) {
    return invalid("{}: it is not a regular file, so it cannot be replaced",
                   host::display_name(path));
  }
  const fs::path draft = fmt::format("{}.{}.tmp", path.native(), ::getpid());
  std::FILE* file = std::fopen(draft.c_str(), "wxe");
  if (file == nullptr) return host::system_error(path, "create");
  if (const auto found = fs::status(path, ignored); fs::exists(found)) {
    fs::permissions(draft, found.permissions(), ignored);  // Some file systems have none.
  }
  return std::unique_ptr<OutputFile>(new OutputFile(path, draft, file));
}

OutputFile::~OutputFile() {
  std::fclose(file_);
  ::unlink(draft_.c_str());
}

Status OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) == text.size()) return {};
  return host::system_error(path_, "write");
}

Status OutputFile::finish() {
  if (std::fflush(file_) != 0 || ::fsync(::fileno(file_)) != 0)
    return host::system_error(path_, "write");
  if (std::rename(draft_.c_str(), path_.c_str()) != 0) return host::system_error(path_, "create");
  return {};
}

}  // namespace arbiter::cli
