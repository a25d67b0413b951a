#include "daemon/monitoring/machine_metrics.h"

#include <ctime>
#include <fstream>

#include <sys/resource.h>
#include <unistd.h>

#include "host/clock.h"

namespace arbiter::daemon {
namespace {

namespace fs = std::filesystem;

const int64_t kProcessStartMs = host::wall_time_ms();

/// Nothing if the folder cannot be read to its end.
template <typename Iterator, typename Weigh>
std::optional<uint64_t> sum_over_folder(const fs::path& folder, const Weigh& weigh) {
  std::error_code failure;
  uint64_t sum = 0;
  for (Iterator item(folder, fs::directory_options::skip_permission_denied, failure);
       !failure && item != Iterator(); item.increment(failure)) {
    sum += weigh(*item);
  }
  return failure ? std::nullopt : std::optional(sum);
}

/// 0 for a folder, and for a file that a compaction has just removed.
uint64_t bytes_in_file(const fs::directory_entry& item) {
  std::error_code failure;
  const uint64_t size_bytes = item.file_size(failure);
  return failure ? 0 : size_bytes;
}

}  // namespace

void add_process_metrics(MetricList& out) {
  out.gauge("build_info", "Always 1.").add(1, {{"version", ARBITERD_VERSION}});
  out.gauge("process_start_time_seconds", "When the process started.")
      .add(seconds_of(kProcessStartMs));
  out.counter("process_cpu_seconds_total", "Processor time, in the program and the kernel.")
      .add(static_cast<double>(std::clock()) / CLOCKS_PER_SEC);

  out.gauge("process_resident_memory_bytes", "Memory in use.");
  uint64_t pages = 0;
  uint64_t resident_pages = 0;
  if (std::ifstream("/proc/self/statm") >> pages >> resident_pages)
    out.add(resident_pages * ::sysconf(_SC_PAGESIZE));

  out.gauge("process_open_fds", "Open files and sockets.");
  const auto open_files =
      sum_over_folder<fs::directory_iterator>("/proc/self/fd", [](const auto&) { return 1; });
  if (open_files) out.add(*open_files);
  out.gauge("process_max_fds", "The limit on open files and sockets.");
  if (rlimit limit{}; ::getrlimit(RLIMIT_NOFILE, &limit) == 0) out.add(limit.rlim_cur);
}

void add_disk_metrics(const fs::path& data, MetricList& out) {
  out.gauge("storage_bytes", "The size of the files in the data folder.");
  if (const auto bytes = sum_over_folder<fs::recursive_directory_iterator>(data, bytes_in_file))
    out.add(*bytes);
  std::error_code failure;
  const fs::space_info space = fs::space(data, failure);
  if (failure) return;
  out.gauge("storage_free_bytes", "Room left in the data folder's file system.")
      .add(space.available);
  out.gauge("storage_capacity_bytes", "The size of the data folder's file system.")
      .add(space.capacity);
}

}  // namespace arbiter::daemon
