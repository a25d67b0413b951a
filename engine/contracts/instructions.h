#pragma once

#include "engine/contracts/run_scene.h"
#include "engine/ivm/schema/decoded.h"

namespace arbiter::contracts {

/// Carries out upstream's instructions by the same methods of World as the direct calls use.
class Instructions {
 public:
  using Emit = std::function<Trapping<>(codec::Value)>;

  /// `scene` must outlive this.
  Instructions(const RunScene& scene, Settle settle, Emit emit)
      : scene_(scene), world_(scene.world), settle_(std::move(settle)), emit_(std::move(emit)) {}

  /// A framed InstructionBox.
  Trapping<> execute(std::string_view framed);
  /// A framed TransferAssetBatch.
  Trapping<> apply_batch(std::string_view framed);

 private:
  using Decoded = ivm::schema::Decoded;

  Trapping<codec::Value> decode(std::string_view name, std::string_view framed);
  Trapping<> do_register(const std::string& kind, Decoded object);
  Trapping<> register_account(Decoded account);
  Trapping<> register_asset(Decoded definition);
  Trapping<> do_unregister(const std::string& kind, Decoded id);
  Trapping<> change_supply(Decoded change, bool is_mint);
  Trapping<> transfer(const std::string& kind, Decoded terms);
  Trapping<> transfer_batch(Decoded batch);
  Trapping<> set_key(const std::string& kind, Decoded terms, std::optional<codec::Value> value);
  Trapping<> remove_nft_key(const ivm::NftId& nft, const ivm::Name& key);
  Trapping<> set_right(Decoded right, bool is_revoked);
  Trapping<> queue_execution(Decoded terms);

  const RunScene& scene_;
  World& world_;
  Settle settle_;
  Emit emit_;
};

}  // namespace arbiter::contracts
