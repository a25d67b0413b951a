#include "host/output_folder.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "host/descriptor.h"
#include "host/files.h"

namespace arbiter::host {
namespace {

Status sync_one(const std::filesystem::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file || ::fsync(file.number()) != 0) return system_error(path, "sync");
  return {};
}

}  // namespace

Result<std::unique_ptr<OutputFolder>> OutputFolder::start(const std::filesystem::path& path) {
  ARBITER_TRY(check_absent(path));
  std::error_code failure;
  std::filesystem::path place = std::filesystem::absolute(path, failure);
  if (failure) return invalid("{}: {}", display_name(path), failure.message());
  if (!place.has_filename()) place = place.parent_path();

  std::unique_ptr<OutputFolder> folder(new OutputFolder());
  folder->path_ = place;
  folder->standing_ = place.parent_path();
  while (!std::filesystem::exists(folder->standing_, failure) &&
         folder->standing_.has_relative_path())
    folder->standing_ = folder->standing_.parent_path();
  ARBITER_TRY(create_folder(place.parent_path()));
  place += fmt::format(".partial-{}", ::getpid());
  if (::mkdir(place.c_str(), ACCESSPERMS) != 0) return system_error(place, "create");
  folder->draft_ = std::move(place);
  return folder;
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  if (!draft_.empty()) std::filesystem::remove_all(draft_, ignored);
  // One that is not empty stays.
  for (auto made = path_.parent_path(); made != standing_; made = made.parent_path())
    ::rmdir(made.c_str());
}

Status OutputFolder::finish() {
  std::error_code failure;
  for (std::filesystem::recursive_directory_iterator item(draft_, failure), end;
       !failure && item != end; item.increment(failure)) {
    ARBITER_TRY(sync_one(item->path()));
  }
  if (failure) return error(ErrorCode::kIo, "{}: {}", display_name(draft_), failure.message());
  ARBITER_TRY(sync_one(draft_));
  ARBITER_TRY(check_absent(path_));
  return rename_durably(draft_, path_);
}

Status copy_folder(const std::filesystem::path& from, const std::filesystem::path& to) {
  ARBITER_TRY(create_folder(to));
  std::error_code failure;
  for (std::filesystem::directory_iterator item(from, failure), end; !failure && item != end;
       item.increment(failure)) {
    if (::access(item->path().c_str(), R_OK) != 0) return system_error(*item, "read");
    std::filesystem::copy(*item, to / item->path().filename(),
                          std::filesystem::copy_options::recursive, failure);
    if (failure) {
      return error(ErrorCode::kIo, "{}: cannot copy it to {}: {}", display_name(*item),
                   display_name(to), failure.message());
    }
  }
  if (failure) return error(ErrorCode::kIo, "{}: {}", display_name(from), failure.message());
  return {};
}

}  // namespace arbiter::host
