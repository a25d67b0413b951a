#include <algorithm>

#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/schema/shapes.h"

namespace arbiter::ivm::schema {
namespace {

constexpr std::string_view kFramePadding("\0\0\0\0\0\0\0\0", 8);

constexpr Schema kRegistry[] = {
    {"Order", "ivm::schema_registry::OrderSchema"},
    {"OrderByTime", "ivm::schema_registry::OrderByTimeSchema", false, 2},
    {"TradeV1", "ivm::schema_registry::TradeV1Schema"},
    {"TradeV2", "ivm::schema_registry::TradeV2Schema", false, 2},
    {"QueryRequest", "iroha_data_model::query::model::QueryRequest"},
    {"QueryResponse", "iroha_data_model::query::model::QueryResponse"},
    {"InstructionBox", "(alloc::string::String, alloc::vec::Vec<u8>)"},
    {"TransferAssetBatch", "iroha_data_model::isi::transfer::TransferAssetBatch"},
    {"AxtDescriptor", "ivm_abi::axt::AxtDescriptor", false, 1,
     "iroha_data_model::nexus::axt::AxtDescriptor"},
    {"TouchManifest", "ivm_abi::axt::TouchManifest"},
    {"AssetHandle", "ivm_abi::axt::AssetHandle", true, 1,
     "iroha_data_model::nexus::axt::AssetHandle"},
    {"RemoteSpendIntent", "ivm_abi::axt::RemoteSpendIntent"},
    {"ProofBlob", "ivm_abi::axt::ProofBlob"},
    {"AxtProofEnvelope", "iroha_data_model::nexus::axt::AxtProofEnvelope", true},
    {"VrfVerifyBatchRequest", "ivm::vrf::VrfVerifyBatchRequest"},
    {"VrfOutputs", "alloc::vec::Vec<[u8; 32]>"},
};

}  // namespace

IrohaHash Schema::id() const {
  return iroha_hash(fmt::format("{}@{}", name, version));
}

std::span<const Schema> registry() {
  return kRegistry;
}

Trapping<const Schema*> find(std::string_view name) {
  const Schema* found = std::ranges::find(kRegistry, name, &Schema::name);
  if (found != std::end(kRegistry)) return found;
  return trap(TrapCode::kNotFound, "there is no schema {}", diagnostics::quote(name));
}

std::string spelled(const AccountId& account, Spelling spelling) {
  return spelling == Spelling::kKey ? "ed0120" + account.key.hex() : account.text();
}

std::string frame(const Schema& schema, std::string_view body) {
  std::string framed = norito::frame(norito::Schema(schema.path), body);
  if (schema.is_padded) framed.insert(norito::kFrameHeaderBytes, kFramePadding);
  return framed;
}

Trapping<std::string_view> unframe(const Schema& schema, std::string_view framed) {
  constexpr size_t kHeader = norito::kFrameHeaderBytes;
  std::string plain(framed);
  // The header has the body's size, which shows whether there is padding.
  if (framed.size() >= kHeader && framed.substr(kHeader).starts_with(kFramePadding) &&
      norito::from_little_endian(framed.substr(23, 8)) ==
          framed.size() - kHeader - kFramePadding.size()) {
    plain.erase(kHeader, kFramePadding.size());
  }
  const Result<std::string_view> body = norito::unframe(norito::Schema(schema.path), plain);
  if (body ||
      (!schema.twin_path.empty() && norito::unframe(norito::Schema(schema.twin_path), plain))) {
    return framed.substr(kHeader + framed.size() - plain.size());
  }
  return trap(TrapCode::kNoritoInvalid, "expected {}, but it is {}", schema.name,
              body.error().message);
}

}  // namespace arbiter::ivm::schema
