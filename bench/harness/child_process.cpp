#include "bench/harness/child_process.h"

#include <chrono>
#include <csignal>
#include <fstream>
#include <thread>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/harness/interruption.h"
#include "host/descriptor.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr std::chrono::seconds kStartTimeout(60);
constexpr std::chrono::milliseconds kLogPollInterval(2);
constexpr size_t kMaxLogBytes = size_t{1} << 20;
constexpr std::string_view kLoopback = "127.0.0.1:";

/// Runs after a fork of a threaded program, so it must not allocate.
[[noreturn]] void become(char* const* arguments, int log, pid_t parent) {
  ::setpgid(0, 0);  // Ctrl-C reaches only the parent, which then ends its children in order.
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (::getppid() == parent && ::dup2(log, STDOUT_FILENO) >= 0 && ::dup2(log, STDERR_FILENO) >= 0) {
    char* const environment[] = {nullptr};
    ::execvpe(arguments[0], arguments, environment);
  }
  constexpr std::string_view kMessage = "it cannot be run; is it installed?";
  [[maybe_unused]] const ssize_t written = ::write(log, kMessage.data(), kMessage.size());
  ::_exit(127);
}

}  // namespace

Result<ChildProcess> ChildProcess::start(std::vector<std::string> command,
                                         const std::filesystem::path& log) {
  const host::Descriptor output(
      ::open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
  if (!output) return host::system_error(log, "create");
  std::vector<char*> arguments;
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  const pid_t parent = ::getpid();
  const pid_t pid = ::fork();
  if (pid < 0) return host::system_error(command.front(), "start");
  if (pid == 0) become(arguments.data(), output.number(), parent);
  return ChildProcess(pid, command.front(), log);
}

ChildProcess::~ChildProcess() {
  if (pid_ == 0) return;
  ::kill(pid_, SIGKILL);
  ::waitpid(pid_, nullptr, 0);
}

bool ChildProcess::has_ended() const {
  // It is not reaped here, so its pid cannot pass to another process before the destructor's kill.
  siginfo_t info{};
  return ::waitid(P_PID, pid_, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

Result<std::string> ChildProcess::await_address(std::string_view announcement) const {
  const auto deadline = std::chrono::steady_clock::now() + kStartTimeout;
  while (true) {
    ARBITER_TRY(check_interruption());
    const bool gave_up = has_ended() || std::chrono::steady_clock::now() > deadline;
    ARBITER_ASSIGN(const std::string log, host::read_file(log_, kMaxLogBytes));
    if (gave_up) return error(ErrorCode::kUnavailable, "{} did not start:\n{}", program_, log);
    const size_t found = log.find(kLoopback, log.find(announcement));
    if (found != std::string::npos) {
      const size_t port = found + kLoopback.size();
      const size_t end = log.find_first_not_of("0123456789", port);
      if (end != std::string::npos) return std::string(kLoopback) + log.substr(port, end - port);
    }
    std::this_thread::sleep_for(kLogPollInterval);
  }
}

Result<std::string> ChildProcess::finish() {
  int status = 0;
  while (::waitpid(pid_, &status, 0) < 0) ARBITER_TRY(check_interruption());
  pid_ = 0;
  ARBITER_ASSIGN(std::string output, host::read_file(log_, kMaxLogBytes));
  if (status != 0) return invalid("{} failed:\n{}", program_, output);
  return output;
}

Result<int64_t> ChildProcess::status_bytes(std::string_view label) const {
  std::ifstream status(fmt::format("/proc/{}/status", pid_));
  int64_t kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == label && status >> kibibytes) return kibibytes * 1024;
  }
  return error(ErrorCode::kUnavailable, "{} has ended", program_);
}

}  // namespace arbiter::bench
