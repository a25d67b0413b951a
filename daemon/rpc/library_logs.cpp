#include "daemon/rpc/library_logs.h"

#include <mutex>

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

#include "daemon/log/log.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

// Any stranger can make them log, with a failed handshake or a malformed message.
constexpr size_t kLibraryLinesPerWindow = 20;
constexpr int64_t kLibraryWindowMs = 10'000;
constexpr size_t kMaxLibraryLineBytes = 2000;

bool has_room_for_library_line() {
  static std::mutex mutex;
  static int64_t window_ends_ms = 0;
  static size_t lines = 0;
  const std::lock_guard lock(mutex);
  if (const int64_t now_ms = host::steady_time_ms(); now_ms >= window_ends_ms) {
    window_ends_ms = now_ms + kLibraryWindowMs;
    lines = 0;
  }
  if (++lines == kLibraryLinesPerWindow + 1) {
    log_warning(fmt::format("gRPC has logged {} lines; more are dropped for up to {} s",
                            kLibraryLinesPerWindow, kLibraryWindowMs / 1000));
  }
  return lines <= kLibraryLinesPerWindow;
}

/// What the libraries call an error is mostly a client's.
void log_library_warning(std::string_view library, std::string_view message) {
  if (has_room_for_library_line())
    log_warning(fmt::format("{}: {}", library, message.substr(0, kMaxLibraryLineBytes)));
}

void log_for_grpc(gpr_log_func_args* line) {
  const std::string_view message = line->message;
  if (message.starts_with("assertion failed") || message.starts_with("ASSERTION FAILED")) {
    log_error(fmt::format("gRPC: {}:{}: {}", line->file, line->line, message));
  } else if (line->severity == GPR_LOG_SEVERITY_ERROR) {
    log_library_warning("gRPC", message);
  } else {
    log_info(fmt::format("gRPC: {}", message));  // Only GRPC_VERBOSITY brings these.
  }
}

void log_for_protobuf(google::protobuf::LogLevel level, const char* file, int line,
                      const std::string& message) {
  if (level != google::protobuf::LOGLEVEL_FATAL) return log_library_warning("protobuf", message);
  log_error(fmt::format("protobuf: {}:{}: {}", file, line, message));
}

}  // namespace

void capture_library_logs() {
  gpr_set_log_function(log_for_grpc);
  google::protobuf::SetLogHandler(log_for_protobuf);
}

}  // namespace arbiter::daemon
