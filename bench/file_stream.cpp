#include "bench/benchmarks.h"
#include "bench/harness/servers.h"
#include "bench/workloads/etcd_puts.h"
#include "bench/workloads/usage_file.h"

namespace arbiter::bench {
namespace {

constexpr int kFileTrials = 5;
constexpr Target kFileRateTarget{Target::Kind::kRatioAtLeast, 3};

}  // namespace

Result<Report> measure_file_stream() {
  ARBITER_ASSIGN(const Server arbiterd, start_arbiterd(UsageFile::rules()));
  ARBITER_ASSIGN(const Server etcd, start_etcd());
  ARBITER_ASSIGN(UsageFile file, UsageFile::create(arbiterd.folder.path()));
  EtcdPuts etcd_puts;

  Trials admits([&] { return file.admit(arbiterd); });
  Trials puts = calls_to(etcd, etcd_puts.calls(), kConcurrent);
  ARBITER_TRY(Trials::interleave({&admits, &puts}, kFileTrials));
  ARBITER_TRY(file.audit(arbiterd));
  return Report{"arbiterd",
                "etcd",
                {{"three keys written each", "/s", admits.per_second(UsageFile::kActors),
                  puts.per_second(kConcurrent.messages), kFileRateTarget}}};
}

}  // namespace arbiter::bench
