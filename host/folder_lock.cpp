#include "host/folder_lock.h"

#include <cerrno>

#include <fcntl.h>
#include <sys/file.h>

#include "host/files.h"

namespace arbiter::host {

Result<Descriptor> lock_folder(const std::filesystem::path& folder) {
  Descriptor held(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!held) return system_error(folder, "open");
  if (::flock(held.number(), LOCK_EX | LOCK_NB) == 0) return held;
  if (errno != EWOULDBLOCK) return system_error(folder, "lock");
  return error(ErrorCode::kIo, "{}: another arbiterd is using this folder", display_name(folder));
}

}  // namespace arbiter::host
