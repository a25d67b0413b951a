#include "daemon/upkeep/still_database.h"

#include <thread>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "daemon/log/log.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/folder_lock.h"
#include "host/random.h"
#include "storage/rocks_files.h"

namespace arbiter::daemon {
namespace {

constexpr std::string_view kStillPrefix = "still-";
constexpr int64_t kRequestPollMs = 200;
constexpr int64_t kAnswerPatienceMs = 600'000;

bool is_present(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

/// Another file of the same request.
std::filesystem::path with_ending(const std::filesystem::path& file, std::string_view ending) {
  const std::string name = file.filename();
  return file.parent_path() / name.substr(0, name.find('.')).append(ending);
}

/// Strict, as these are removed, and a data folder may hold its owner's files too.
bool is_of_a_request(std::string_view name) {
  constexpr size_t kIdEnd = kStillPrefix.size() + 16;
  if (!name.starts_with(kStillPrefix) ||
      name.find_first_not_of("0123456789abcdef", kStillPrefix.size()) != kIdEnd) {
    return false;
  }
  name.remove_prefix(kIdEnd);
  return name == ".request" || name == ".db" || name == ".db.tmp";
}

bool is_awaited(const std::filesystem::path& request) {
  const host::Descriptor file(::open(request.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  return file && ::flock(file.number(), LOCK_SH | LOCK_NB) != 0;
}

}  // namespace

Result<std::unique_ptr<StillDatabase>> StillDatabase::hold(const std::filesystem::path& data) {
  std::error_code failure;
  if (!std::filesystem::is_directory(data / "db", failure)) {
    if (failure == std::errc::permission_denied) {
      return invalid("{}: permission is denied; run this as the arbiter's user",
                     host::display_name(data));
    }
    return invalid("{} is no data folder: {}", host::display_name(data),
                   failure ? "db: " + failure.message() : "db is not a folder");
  }
  std::unique_ptr<StillDatabase> still(new StillDatabase(data));
  for (const int64_t start_ms = host::steady_time_ms();
       host::steady_time_ms() - start_ms < kAnswerPatienceMs;) {
    // At each turn, as the arbiter may stop without an answer.
    if (Result<host::Descriptor> lock = host::lock_folder(data)) {
      still->withdraw();
      still->lock_ = *std::move(lock);
      still->folder_ = data / "db";
      return still;
    }
    if (!still->is_copy()) ARBITER_TRY(still->ask());
    if (is_present(still->folder_)) return still;
    if (!is_present(still->request_)) {
      return error(ErrorCode::kIo,
                   "the arbiter of {} could not copy its database; its log says why",
                   host::display_name(data));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(kRequestPollMs / 4));
  }
  return error(ErrorCode::kIo, "{} is in use, and no arbiter has answered in {} s",
               host::display_name(data), kAnswerPatienceMs / 1000);
}

StillDatabase::~StillDatabase() {
  withdraw();
}

Status StillDatabase::ask() {
  // Under another name until it is locked, or it would pass for one that was given up.
  const std::string name = fmt::format("{}{:016x}.request", kStillPrefix, host::random_number());
  const std::filesystem::path draft = data_ / ("." + name);
  lock_ = host::Descriptor(::open(draft.c_str(), O_RDONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0444));
  // The arbiter may be another user.
  if (!lock_ || ::fchmod(lock_.number(), 0444) != 0 || ::flock(lock_.number(), LOCK_EX) != 0)
    return host::system_error(draft, "create");
  request_ = data_ / name;
  folder_ = with_ending(request_, ".db");
  return host::rename_durably(draft, request_);
}

void StillDatabase::withdraw() {
  if (!is_copy()) return;
  std::error_code ignored;
  std::filesystem::remove(std::exchange(request_, {}), ignored);
  std::filesystem::remove_all(folder_, ignored);
}

StillCopier::StillCopier(std::filesystem::path data, storage::Database& database,
                         const DiskSpace& disk)
    : data_(std::move(data)), database_(database), disk_(disk) {
  thread_.post([this] { look(); });
}

void StillCopier::look() {
  std::error_code failure;
  for (std::filesystem::directory_iterator item(data_, failure), end; !failure && item != end;
       item.increment(failure)) {
    const std::filesystem::path& path = item->path();
    if (!is_of_a_request(path.filename().native())) continue;
    std::error_code ignored;
    if (!is_awaited(with_ending(path, ".request"))) {
      std::filesystem::remove_all(path, ignored);
    } else if (path.extension() == ".request") {
      attend(path);
    }
  }
  thread_.set_timer(kRequestPollMs, [this] { look(); });
}

void StillCopier::attend(const std::filesystem::path& request) {
  const std::filesystem::path copy = with_ending(request, ".db");
  if (is_present(copy)) return;
  const Status made = disk_.check() ? storage::link_copy(database_, copy)
                                    : invalid("the disk is full; make room, or stop the arbiter");
  if (made) return log_info("made a copy of the database, for a backup or a check");
  log_error("no copy was made for a backup or a check: " + made.error().message);
  ::unlink(request.c_str());
}

}  // namespace arbiter::daemon
