#include "host/sibling_program.h"

#include <cerrno>
#include <filesystem>

#include <unistd.h>

#include "host/files.h"

namespace arbiter::host {

Error become_sibling_program(std::string_view name, char* const* arguments) {
  std::error_code failure;
  const std::filesystem::path program =
      std::filesystem::read_symlink("/proc/self/exe", failure).replace_filename(name);
  if (!failure) {
    execv(program.c_str(), arguments);
    failure.assign(errno, std::generic_category());
  }
  return error(ErrorCode::kIo, "cannot run {}, which must be installed beside this program: {}",
               display_name(program), failure.message());
}

}  // namespace arbiter::host
