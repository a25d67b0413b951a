#include "host/file_watch.h"

#include <cerrno>
#include <csignal>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include "host/descriptor.h"

namespace arbiter::host {
namespace {

std::string stamp_of_file(const std::filesystem::path& path) {
  struct stat facts {};
  if (::stat(path.c_str(), &facts) != 0) return "absent";
  // Unlike the time of modification, no program can set this one back.
  return fmt::format("{} {} {} {}.{}", facts.st_dev, facts.st_ino, facts.st_size,
                     facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec);
}

}  // namespace

bool is_being_written(const std::filesystem::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  // A read lease is refused while there is a writer. One who comes in the moment that we hold it
  // raises a signal, which must be one that is ignored.
  return file && ::fcntl(file.number(), F_SETSIG, SIGURG) == 0 &&
         ::fcntl(file.number(), F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
}

FileWatch::Change FileWatch::poll(int64_t now_ms) {
  if (std::string stamp = stamp_of_file(path_); stamp != stamp_) {
    stamp_ = std::move(stamp);
    stamped_ms_ = now_ms;
    reported_ = Change::kNone;
  }
  if (reported_ == Change::kSettled || now_ms - stamped_ms_ < settle_ms_) return Change::kNone;
  const Change change = is_being_written(path_) ? Change::kUnfinished : Change::kSettled;
  return std::exchange(reported_, change) != change ? change : Change::kNone;
}

bool FileWatch::is_unchanged() const {
  return stamp_of_file(path_) == stamp_;
}

}  // namespace arbiter::host
