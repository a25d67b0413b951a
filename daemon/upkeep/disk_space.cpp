#include "daemon/upkeep/disk_space.h"

#include <cerrno>

#include <fcntl.h>

#include "daemon/log/log.h"
#include "host/descriptor.h"

namespace arbiter::daemon {
namespace {

constexpr uint64_t kReserveBytes = uint64_t{32} << 20;
/// So that the first writes after a pause do not bring the next.
constexpr uint64_t kResumeMarginBytes = uint64_t{8} << 20;
constexpr std::chrono::milliseconds kLookEvery(200);
constexpr const char* kReserveName = "reserve";

}  // namespace

DiskSpace::DiskSpace(std::filesystem::path folder, int64_t min_free_mb)
    : folder_(std::move(folder)), min_free_bytes_(static_cast<uint64_t>(min_free_mb) << 20) {
  // One that the last run left costs nothing to take again.
  if (!take_reserve()) become_full("there is no room for the reserve");
  look();
  thread_ = std::thread([this] {
    std::unique_lock lock(mutex_);
    while (!stopped_.wait_for(lock, kLookEvery, [this] { return is_stopping_; })) look();
  });
}

DiskSpace::~DiskSpace() {
  stop();
  thread_.join();
}

Status DiskSpace::check() const {
  if (!is_full_) return {};
  return Error{ErrorCode::kUnavailable,
               "the disk is full, so this arbiter takes no requests until there is room"};
}

bool DiskSpace::await_room() {
  std::unique_lock lock(mutex_);
  become_full("a write found no room");
  if (release_reserve()) return true;
  ++waiting_writes_;
  stopped_.wait_for(lock, kLookEvery, [this] { return is_stopping_; });
  --waiting_writes_;
  return !is_stopping_;
}

void DiskSpace::stop() {
  const std::lock_guard lock(mutex_);
  is_stopping_ = true;
  stopped_.notify_all();
}

void DiskSpace::look() {
  std::error_code failure;
  const std::filesystem::space_info space = std::filesystem::space(folder_, failure);
  // Where the file system does not say, only a write can tell.
  const uint64_t free_bytes = failure || space.capacity == 0 ? UINT64_MAX : space.available;
  if (free_bytes < min_free_bytes_)
    return become_full(fmt::format("{} MiB are free", free_bytes >> 20));
  if (!is_full_ || waiting_writes_ > 0) return;
  if (free_bytes - min_free_bytes_ < kResumeMarginBytes + (has_reserve_ ? 0 : kReserveBytes))
    return;
  if (!has_reserve_ && !take_reserve()) return;
  is_full_ = false;
  log_info(fmt::format("the disk of {} has room again", folder_.native()));
}

void DiskSpace::become_full(std::string_view sign) {
  if (is_full_.exchange(true)) return;
  log_error(fmt::format(
      "the disk of {} is full: {}. Requests are refused; they resume by themselves, at the latest "
      "when {} MiB are free",
      folder_.native(), sign, (min_free_bytes_ + kResumeMarginBytes + kReserveBytes) >> 20));
}

bool DiskSpace::take_reserve() {
  const host::Descriptor file(
      ::open((folder_ / kReserveName).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  // Its length stays 0, so a copy of the folder is none the larger. Where the file system cannot
  // do this, there is no reserve, and writes wait.
  const bool is_taken =
      file && ::fallocate(file.number(), FALLOC_FL_KEEP_SIZE, 0, kReserveBytes) == 0;
  has_reserve_ = true;
  if (!is_taken && errno == ENOSPC) release_reserve();
  return has_reserve_;
}

bool DiskSpace::release_reserve() {
  return std::exchange(has_reserve_, false) && ::unlink((folder_ / kReserveName).c_str()) == 0;
}

}  // namespace arbiter::daemon
