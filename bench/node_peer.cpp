#include "bench/node_peer.h"

#include <charconv>

#include "bench/harness/servers.h"

namespace arbiter::bench {

Trials node_trials(std::string_view script, const std::vector<std::string>& arguments,
                   const std::filesystem::path& scratch_folder) {
  std::vector<std::string> command = {"node",
                                      fmt::format("{}/bench/peers/{}", ARBITERD_ROOT, script),
                                      programs_folder().parent_path() / "peers"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return Trials([=]() -> Result<Timing> {
    ARBITER_ASSIGN(ChildProcess node, ChildProcess::start(command, scratch_folder / "output"));
    ARBITER_ASSIGN(const std::string output, node.finish());
    Timing timing;
    std::from_chars(output.data(), output.data() + output.size(), timing.seconds);
    if (timing.seconds > 0) return timing;
    return invalid("{} should print its seconds, but printed {}", command[1], output);
  });
}

}  // namespace arbiter::bench
