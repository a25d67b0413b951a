#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/contracts/run_scene.h"
#include "engine/ivm/schema/decoded.h"

namespace arbiter::contracts {

/// For an envelope's dataspaces, its handles, and the keys in each list of reads or writes.
inline constexpr size_t kMaxAxtItems = 64;

/// An atomic transaction across dataspaces, from `axt_begin` to `axt_commit`. Its handles and
/// proofs are not signed, so they give no right: they only narrow what the run could do anyway.
///
/// Each argument is a framed value. An absent manifest is an empty one.
class AxtEnvelope {
 public:
  using Framed = std::string_view;

  /// `scene` must outlive this.
  explicit AxtEnvelope(const RunScene& scene) : scene_(scene) {}

  Trapping<> begin(Framed descriptor);
  Trapping<> touch(uint64_t dataspace, std::optional<Framed> manifest);
  /// With no proof, it takes back the earlier one.
  Trapping<> verify(uint64_t dataspace, std::optional<Framed> proof);
  Trapping<> use_handle(Framed handle, Framed intent, std::optional<Framed> proof);
  /// Makes the handles' transfers.
  Trapping<> commit(const Settle& settle);

 private:
  using Decoded = ivm::schema::Decoded;

  struct Proof {
    int64_t expiry_ms = INT64_MAX;
    std::optional<Numeric> amount = {};
  };

  struct Dataspace {
    DataspaceRecord policy;
    std::optional<codec::Value> allowed = {};  ///< Its `TouchSpec`.
    bool is_touched = false;
    std::optional<Proof> proof = {};
  };

  struct Use {
    uint64_t dataspace = 0;
    AccountId from;
    AccountId to;
    Numeric amount;
    int64_t expiry_ms = 0;
    std::optional<Proof> proof = {};
  };

  Trapping<codec::Value> decode(std::string_view name, Framed framed);
  Trapping<Dataspace*> declared(uint64_t dataspace);
  Trapping<Proof> check_proof(uint64_t dataspace, const DataspaceRecord& policy, Framed framed);
  Trapping<Use> read_intent(Decoded intent) const;
  Trapping<> check_handle(Decoded handle, const Use& use, const DataspaceRecord& policy) const;
  Trapping<> draw_on_budgets(Decoded handle, const Use& use, const DataspaceRecord& policy);

  const RunScene& scene_;
  std::string binding_;
  std::map<uint64_t, Dataspace> dataspaces_;
  std::vector<Use> uses_;
  /// By a handle's fields other than its nonce.
  std::map<std::string, Numeric> drawn_;
};

}  // namespace arbiter::contracts
