#pragma once

#include <array>
#include <string_view>

#include "bench/harness/report.h"
#include "engine/diagnostics/result.h"

namespace arbiter::bench {

Result<Report> measure_admit();
Result<Report> measure_file_stream();
Result<Report> measure_signed();
Result<Report> measure_check();
Result<Report> measure_guard();
Result<Report> measure_rules();
Result<Report> measure_memory();
Result<Report> measure_watched();
Result<Report> measure_mixed();
Result<Report> measure_history();
Result<Report> measure_keys();
Result<Report> measure_network();
Result<Report> measure_lua();
Result<Report> measure_lua_growth();
Result<Report> measure_kotodama();
Result<Report> measure_compile();
Result<Report> measure_contracts();
Result<Report> measure_vrf();
Result<Report> measure_gas();
Result<Report> measure_parity();

struct Benchmark {
  std::string_view name;
  std::string_view summary;
  Result<Report> (*measure)();
};

inline constexpr std::array kBenchmarks = {
    Benchmark{"admit", "durable admissions with receipts, against etcd's puts", measure_admit},
    Benchmark{"file", "arbiter admit --file for 100,000 actors, against etcd's puts",
              measure_file_stream},
    Benchmark{"signed", "requests signed one by one, against libsodium on every core",
              measure_signed},
    Benchmark{"check", "dry runs over gRPC, against a bare echo", measure_check},
    Benchmark{"guard", "a guard of four terms, against cel-js and Cedar", measure_guard},
    Benchmark{"rules", "a decision among many rules, against a ruleset of one", measure_rules},
    Benchmark{"memory", "resident memory, idle and after load, against etcd's", measure_memory},
    Benchmark{"watched", "admissions with metrics scraped and the page open, against none",
              measure_watched},
    Benchmark{"mixed", "memory late in 20 minutes of mixed load, against early", measure_mixed},
    Benchmark{"history", "a ledger of 10 million entries, against one of a million",
              measure_history},
    Benchmark{"keys", "a state of 10 million keys, against one of a million", measure_keys},
    Benchmark{"network", "4, 7 and 16 arbiters on one etcd, against etcd's puts", measure_network},
    Benchmark{"lua", "programs in the fold profile, against stock Lua and LuaJIT", measure_lua},
    Benchmark{"growth", "deeper calls and longer folds, against shallow and short",
              measure_lua_growth},
    Benchmark{"kotodama", "three programs on the IVM with gas on, against stock Lua",
              measure_kotodama},
    Benchmark{"compile", "a line of Kotodama among 10,000, against one among 1,000",
              measure_compile},
    Benchmark{"contracts", "streamed calls that transfer an asset, against plain admissions",
              measure_contracts},
    Benchmark{"vrf", "checking VRF proofs on BLS12-381, against @noble/curves", measure_vrf},
    Benchmark{"gas", "time and memory for a unit of gas, by call, against the median", measure_gas},
    Benchmark{"parity", "two rule versions on a corpus, against one offline run", measure_parity},
};

}  // namespace arbiter::bench
