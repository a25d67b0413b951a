#include "bench/harness/scratch_folder.h"

#include <cstdlib>

#include <linux/magic.h>
#include <sys/vfs.h>

#include "host/files.h"

namespace arbiter::bench {

Result<ScratchFolder> ScratchFolder::create_in(const std::filesystem::path& parent) {
  struct statfs file_system {};
  if (::statfs(parent.c_str(), &file_system) != 0) return host::system_error(parent, "inspect");
  if (file_system.f_type == TMPFS_MAGIC || file_system.f_type == RAMFS_MAGIC) {
    return invalid("{} is in memory; build on a disk to measure durable writes", parent.string());
  }
  std::string name = parent / "bench-data-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) return host::system_error(name, "create");
  return ScratchFolder(name);
}

ScratchFolder::~ScratchFolder() {
  if (path_.empty()) return;
  std::error_code failure;
  std::filesystem::remove_all(path_, failure);
  if (failure) fmt::print(stderr, "cannot remove {}: {}\n", path_.string(), failure.message());
}

}  // namespace arbiter::bench
