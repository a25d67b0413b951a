#pragma once

#include <functional>

#include "engine/contracts/axt.h"
#include "engine/contracts/run_scene.h"
#include "engine/ivm/vm/host.h"

namespace arbiter::contracts {

/// `register_asset("rose", ...)` names no domain. Upstream's samples all mean this one.
inline constexpr std::string_view kDefaultAssetDomain = "wonderland";
inline constexpr uint64_t kMaxDepth = 255;

/// The ledger as one run of one contract sees it.
class ContractHost final : public ivm::Host {
 public:
  explicit ContractHost(const RunScene& scene) : scene_(scene) {}
  ContractHost(const ContractHost&) = delete;

  /// After a run that did not trap.
  Trapping<> finish() const;

  Trapping<> syscall(ivm::Syscall number, ivm::HostCall& call) override;
  Trapping<std::optional<std::string>> read_state(std::string_view path,
                                                  ivm::HostCall& call) override;
  Trapping<bool> write_state(const ivm::StateKey& where, std::string_view value,
                             ivm::HostCall& call) override;
  Trapping<bool> erase_state(const ivm::StateKey& where, ivm::HostCall& call) override;
  Trapping<uint64_t> count_keys(std::string_view map, ivm::HostCall& call) override;
  Trapping<std::vector<std::string>> list_keys(std::string_view map, uint64_t start, uint64_t most,
                                               ivm::HostCall& call) override;

 private:
  Trapping<> settle(ivm::HostCall& call) { return call.charge(scene_.store.take_owed()); }
  Trapping<> check_writable() const;
  Trapping<> walk(const KeySet& keys, ivm::HostCall& call,
                  const std::function<Trapping<bool>(std::string&)>& visit);

  Trapping<> answer(ivm::Syscall number, ivm::HostCall& call);
  Trapping<> change(ivm::Syscall number, ivm::HostCall& call);
  Trapping<> mint(ivm::HostCall& call);
  Trapping<Numeric> amount_from_event();
  Trapping<> give_nfts_to_all(ivm::HostCall& call);
  Trapping<> set_trigger(ivm::HostCall& call, TriggerRecord::Status status);
  Trapping<> set_depth(uint64_t depth);
  Trapping<> mark_batch(bool begins);

  // In host_upstream.cpp.
  Trapping<> use_schema(ivm::Syscall number, ivm::HostCall& call);
  Trapping<> query(ivm::HostCall& call);
  Trapping<> instruct(ivm::Syscall number, ivm::HostCall& call);
  Trapping<> create_trigger(ivm::HostCall& call);
  Trapping<> step_axt(ivm::Syscall number, ivm::HostCall& call);

  RunScene scene_;
  bool in_batch_ = false;
  std::optional<AxtEnvelope> envelope_;
};

}  // namespace arbiter::contracts
