#pragma once

#include <map>
#include <set>
#include <string>

#include "engine/ivm/vm/run.h"

namespace arbiter::ivm {

/// Keeps state in memory, and writes down each of the ledger's calls with its arguments.
class RecordingHost final : public Host {
 public:
  /// The caller, for GET_AUTHORITY.
  static constexpr std::string_view kAuthority =
      "ed0120CE7FA46C9DCE7EA4B125E2E36BDB63EA33073E7590AC92816AE1E861B7048B03";

  Trapping<> syscall(Syscall number, HostCall& call) override;
  Trapping<std::optional<std::string>> read_state(std::string_view path, HostCall& call) override;
  Trapping<bool> write_state(const StateKey& where, std::string_view value,
                             HostCall& call) override;
  Trapping<bool> erase_state(const StateKey& where, HostCall& call) override;
  Trapping<uint64_t> count_keys(std::string_view map, HostCall& call) override;
  Trapping<std::vector<std::string>> list_keys(std::string_view map, uint64_t start, uint64_t most,
                                               HostCall& call) override;

  /// Such as `MINT_ASSET(@ce7fa4, rose#wonderland, 5)`, with the start of an account's key.
  std::vector<std::string> calls;
  std::map<std::string, std::string> state;

 private:
  std::map<std::string, std::set<std::string>> keys_;
};

/// All that a run did. The first line is its result as JSON, or its trap. Those after it start with
/// `gas `, `cycles `, `at `, `events `, `output `, `paths ` and `call `.
std::vector<std::string> transcript_of(const Outcome& outcome, const RecordingHost& host);

/// Runs on a new host.
std::vector<std::string> transcript_of(const Program& program, const Invocation& invocation);

}  // namespace arbiter::ivm
