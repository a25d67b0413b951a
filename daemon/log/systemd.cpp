#include "daemon/log/systemd.h"

#include <cstdlib>

#include <fmt/format.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

namespace arbiter::daemon {

void tell_systemd_started() {
  ::sd_notify(0, "READY=1");
}

bool is_heard_by_journal() {
  // The variable is inherited by programs whose output goes elsewhere.
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat ours {};
  return stream != nullptr && ::fstat(STDERR_FILENO, &ours) == 0 &&
         stream == fmt::format("{}:{}", ours.st_dev, ours.st_ino);
}

std::string with_priority(int priority, std::string_view text) {
  if (!is_heard_by_journal()) return std::string(text);
  std::string marked;
  for (const char letter : text) {
    if (marked.empty() || marked.back() == '\n') marked += fmt::format("<{}>", priority);
    marked += letter;
  }
  return marked;
}

}  // namespace arbiter::daemon
