#pragma once

#include <functional>

#include "engine/contracts/agenda.h"
#include "engine/contracts/world.h"
#include "engine/ivm/vm/host.h"

namespace arbiter::contracts {

/// `register_asset("rose", ...)` names no domain. Upstream's samples all mean this one.
inline constexpr std::string_view kDefaultAssetDomain = "wonderland";
inline constexpr uint64_t kMaxDepth = 255;

/// The ledger as one run of one contract sees it.
class ContractHost final : public ivm::Host {
 public:
  /// All must outlive the host.
  struct Scene {
    std::string_view contract;
    const ivm::Interface* interface = nullptr;
    Store& store;
    World& world;
    Agenda& agenda;
    int64_t now_ms = 0;
    bool read_only = false;
    /// What `trigger_event()` gives. Null outside a firing.
    const codec::Map* event = nullptr;
  };

  explicit ContractHost(const Scene& scene) : scene_(scene) {}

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

  Scene scene_;
  bool in_batch_ = false;
};

}  // namespace arbiter::contracts
