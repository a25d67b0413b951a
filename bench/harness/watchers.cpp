#include "bench/harness/watchers.h"

#include <thread>

#include <unistd.h>

#include "bench/harness/interruption.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr int kPresenceSeconds = 4;
/// Prometheus asks once a second, and the page twice. Neither reaches this alone.
constexpr uint64_t kLeastReplies = 11;
/// Prometheus takes up its targets only after some seconds.
constexpr int kPresenceAttempts = 15;

Result<ChildProcess> start_prometheus(const std::filesystem::path& folder,
                                      std::string_view target) {
  const std::filesystem::path config = folder / "prometheus.yml";
  ARBITER_TRY(host::create_file(config,
                                fmt::format("scrape_configs:\n"
                                            "- job_name: arbiterd\n"
                                            "  scrape_interval: 1s\n"
                                            "  static_configs: [targets: ['{}']]\n",
                                            target),
                                host::Access::kShared));
  return ChildProcess::start({"prometheus", "--config.file", config, "--storage.tsdb.path",
                              folder / "series", "--web.listen-address", "127.0.0.1:0"},
                             folder / "prometheus.log");
}

Result<ChildProcess> start_chromium(const std::filesystem::path& folder, const std::string& url) {
  std::vector<std::string> command = {"chromium",
                                      "--headless",
                                      "--disable-gpu",
                                      "--disable-quic",
                                      "--no-first-run",
                                      "--disable-sync",
                                      "--disable-background-networking",
                                      "--disable-component-update",
                                      "--disable-dev-shm-usage",
                                      "--no-proxy-server",
                                      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                                      "--window-size=1280,800",
                                      "--user-data-dir=" + (folder / "profile").string(),
                                      url};
  if (::geteuid() == 0) command.emplace_back("--no-sandbox");  // It does not start otherwise.
  return ChildProcess::start(std::move(command), folder / "chromium.log");
}

}  // namespace

Result<Watchers> Watchers::start(const Server& arbiterd) {
  ARBITER_ASSIGN(ScratchFolder folder, ScratchFolder::create_in(arbiterd.folder.path()));
  ARBITER_ASSIGN(const std::string address, arbiterd.process.await_address("HTTP on"));
  const std::string url = "http://" + address;
  ARBITER_ASSIGN(ChildProcess prometheus, start_prometheus(folder.path(), address));
  ARBITER_ASSIGN(ChildProcess chromium, start_chromium(folder.path(), url));
  Watchers watchers(std::move(folder), url, std::move(prometheus), std::move(chromium));

  // The first look would count the page's files.
  for (int attempt = 1, in_a_row = 0; in_a_row < 2; ++attempt) {
    const Status present = watchers.check_presence();
    if (!present && attempt >= kPresenceAttempts) return present.error();
    in_a_row = present ? in_a_row + 1 : 0;
  }
  return watchers;
}

Result<std::string> Watchers::fetch(std::string_view path, std::string_view json) const {
  std::vector<std::string> command = {"curl", "-fsS", url_ + std::string(path)};
  if (!json.empty()) command.insert(command.end(), {"--json", std::string(json)});
  ARBITER_ASSIGN(ChildProcess curl,
                 ChildProcess::start(std::move(command), folder_.path() / "curl.log"));
  return curl.finish();
}

Result<uint64_t> Watchers::replies() const {
  constexpr std::string_view kSeries = "arbiterd_http_replies_total{status=\"200\"} ";
  ARBITER_ASSIGN(const std::string metrics, fetch("/metrics"));
  const size_t found = metrics.find(kSeries);
  return found == std::string::npos ? 0 : std::stoull(metrics.substr(found + kSeries.size()));
}

Status Watchers::check_presence() const {
  ARBITER_TRY(check_interruption());
  ARBITER_ASSIGN(const uint64_t before, replies());
  std::this_thread::sleep_for(std::chrono::seconds(kPresenceSeconds));
  ARBITER_ASSIGN(const uint64_t after, replies());
  if (after - before >= kLeastReplies) return {};
  return invalid("Prometheus and the page got {} replies in {} seconds; one of them is not running",
                 after - before, kPresenceSeconds);
}

}  // namespace arbiter::bench
