#include "bench/benchmarks.h"
#include "bench/cpu_time.h"
#include "bench/harness/servers.h"
#include "bench/node_peer.h"
#include "bench/workloads/vrf_proofs.h"
#include "engine/codec/json.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr int kVrfTrials = 5;
constexpr size_t kVrfCases = 40;
constexpr size_t kForgeryInterval = 10;

bool is_forgery(size_t index) {
  return index % kForgeryInterval == 0;
}

Result<Timing> time_vrf(const std::vector<ProvenInput>& cases) {
  const double start = cpu_seconds();
  for (size_t i = 0; i < cases.size(); ++i) {
    ARBITER_ASSIGN(const auto output, ivm::verify_vrf(cases[i].claim()));
    if (output.has_value() == is_forgery(i)) return invalid("proof {} was wrongly decided", i);
  }
  return Timing{.seconds = cpu_seconds() - start};
}

Result<Figure> measure_variant(uint64_t variant, const std::filesystem::path& folder) {
  Random random;
  std::vector<ProvenInput> cases;
  codec::List listed;
  for (size_t i = 0; i < kVrfCases; ++i) {
    ProvenInput& each = cases.emplace_back(variant, random_hex(random, 32), random);
    if (is_forgery(i)) each.input += '!';
    ARBITER_ASSIGN(const auto output, ivm::verify_vrf(each.claim()));
    listed.emplace_back(codec::Map{{"variant", variant},
                                   {"input", codec::to_hex(each.input)},
                                   {"key", codec::to_hex(each.key)},
                                   {"proof", codec::to_hex(each.proof)},
                                   {"output", output ? output->hex() : ""}});
  }
  const std::filesystem::path file = folder / fmt::format("variant-{}.json", variant);
  ARBITER_TRY(host::create_file(file, codec::to_json(listed), host::Access::kShared));

  Trials ours([&] { return time_vrf(cases); });
  Trials noble = node_trials("vrf.js", {file}, folder);
  ARBITER_TRY(Trials::interleave({&ours, &noble}, kVrfTrials));
  return Figure{fmt::format("variant {}, proofs", variant), "/s", ours.per_second(kVrfCases),
                noble.per_second(kVrfCases), Target{Target::Kind::kRatioAtLeast, 1}};
}

}  // namespace

Result<Report> measure_vrf() {
  ARBITER_ASSIGN(const ScratchFolder folder, ScratchFolder::create_in(programs_folder()));
  Report report{"IVM", "noble"};
  for (const uint64_t variant : {ivm::kVrfProofInG2, ivm::kVrfProofInG1}) {
    ARBITER_ASSIGN(report.figures.emplace_back(), measure_variant(variant, folder.path()));
  }
  return report;
}

}  // namespace arbiter::bench
