#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <sys/types.h>

#include "engine/diagnostics/result.h"

namespace arbiter::bench {

/// A running program, killed when this goes or when the thread that started it ends.
class ChildProcess {
 public:
  /// Its output goes to the file `log`. Its environment is empty, so its defaults hold.
  static Result<ChildProcess> start(std::vector<std::string> command,
                                    const std::filesystem::path& log);

  ChildProcess(ChildProcess&& other) noexcept
      : pid_(std::exchange(other.pid_, 0)),
        program_(std::move(other.program_)),
        log_(std::move(other.log_)) {}
  ~ChildProcess();

  /// Waits until it logs `announcement` and a loopback address, and gives that address.
  Result<std::string> await_address(std::string_view announcement) const;

  Result<int64_t> resident_bytes() const { return status_bytes("VmRSS:"); }
  Result<int64_t> peak_resident_bytes() const { return status_bytes("VmHWM:"); }

  /// Waits for it to end, and gives its output. Fails unless its status is 0.
  Result<std::string> finish();

 private:
  ChildProcess(pid_t pid, std::string program, std::filesystem::path log)
      : pid_(pid), program_(std::move(program)), log_(std::move(log)) {}

  bool has_ended() const;
  Result<int64_t> status_bytes(std::string_view label) const;

  pid_t pid_;
  std::string program_;
  std::filesystem::path log_;
};

}  // namespace arbiter::bench
