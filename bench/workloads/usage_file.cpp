#include "bench/workloads/usage_file.h"

#include <algorithm>

#include "bench/workloads/agents.h"
#include "bench/workloads/arbiter_api.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr uint64_t kMaxTokensPerUse = 4000;
constexpr int64_t kPricePerToken = 3;
constexpr size_t kActorSampleInterval = 997;

}  // namespace

/// Each effect adds, so that sending the file again changes all three keys again.
std::string UsageFile::rules() {
  return fmt::format(R"(
rule Use {{
  guard:
    tool == "complete"
    and event.tokens > 0
    and state.get("spent", caller) + event.tokens <= 10000000
  effects:
    state.add("spent", caller, by=event.tokens)
    state.add("calls", caller, by=1)
    state.add("owed", caller, by=event.tokens * {})
}}
)",
                     kPricePerToken);
}

Result<UsageFile> UsageFile::create(const std::filesystem::path& folder) {
  UsageFile file;
  file.path_ = folder / "usage.jsonl";
  Random random;
  std::vector<std::string> lines;
  for (size_t actor = 0; actor < kActors; ++actor) {
    const auto tokens = static_cast<int64_t>(1 + random() % kMaxTokensPerUse);
    file.tokens_by_actor_.push_back(tokens);
    lines.push_back(fmt::format(R"({{"caller":"{}","tool":"complete","event":{}}})",
                                agent_name(actor), completion_event(tokens, random)));
  }
  std::shuffle(lines.begin(), lines.end(), random);
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  ARBITER_TRY(host::create_file(file.path_, text, host::Access::kShared));
  return file;
}

Result<Timing> UsageFile::admit(const Server& arbiterd) {
  const Clock::time_point start = Clock::now();
  ARBITER_ASSIGN(ChildProcess client,
                 ChildProcess::start({programs_folder() / "arbiter", "admit", "--addr",
                                      arbiterd.address, "--file", path_},
                                     path_.parent_path() / "output"));
  ARBITER_ASSIGN(const std::string summary, client.finish());
  const Timing timing{.seconds = seconds_since(start)};
  if (summary.find(fmt::format(": {} admitted, 0 denied\n", kActors)) == std::string::npos) {
    return invalid("all {} should be admitted, but arbiter printed {}", kActors, summary);
  }
  ++times_admitted_;
  return timing;
}

Status UsageFile::audit(const Server& arbiterd) const {
  ARBITER_TRY(expect_entries(arbiterd, kActors * times_admitted_));
  for (size_t actor = 0; actor < kActors; actor += kActorSampleInterval) {
    const std::string name = agent_name(actor);
    const int64_t spent = tokens_by_actor_[actor] * times_admitted_;
    ARBITER_TRY(expect_stored(arbiterd, "spent", name, spent));
    ARBITER_TRY(expect_stored(arbiterd, "calls", name, times_admitted_));
    ARBITER_TRY(expect_stored(arbiterd, "owed", name, spent * kPricePerToken));
  }
  return {};
}

}  // namespace arbiter::bench
