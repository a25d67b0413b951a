#pragma once

#include "engine/contracts/records.h"
#include "engine/ivm/vm/prices.h"

/// What the ledger charges for work on structured values. Changing a price changes outcomes.
namespace arbiter::contracts {

/// Reading a record that holds JSON.
inline constexpr ivm::Price kDocumentPrice{0, 800};
/// Between JSON and Norito, by the size of the Norito.
inline constexpr ivm::Price kSchemaPrice{700, 240};
/// On top of that, for JSON that is then written out.
inline constexpr ivm::Price kSchemaTextPrice{0, 272};
inline constexpr uint64_t kAccountTextGas = ivm::kSpellingPrice.fixed;
/// Poseidon takes 16 bytes a step, and three steps for the prefix and the padding.
inline constexpr uint64_t kSpongeStepGas = 36'000;
inline constexpr ivm::Price kBindingPrice{3 * kSpongeStepGas, kSpongeStepGas};
/// For each item that a query makes, and each byte of the predicate that it then tests.
inline constexpr uint64_t kItemGas = 500;
inline constexpr uint64_t kGasPerPredicateByte = 2;
inline constexpr uint64_t kSubscriptionGas = 5000;

/// A frame may hold JSON, whose values cost what they do anywhere.
inline uint64_t schema_gas(std::string_view framed) {
  return kSchemaPrice.of(framed.size()) + ivm::decoding_gas({ivm::TlvType::kJson, framed}) -
         ivm::kJsonPrice.of(framed.size());
}

template <typename Record>
std::optional<Record> read_document(Store& store, std::string_view key) {
  const std::optional<std::string> bytes = store.get(key);
  if (!bytes) return std::nullopt;
  store.owe(kDocumentPrice.of(bytes->size()));
  return state::decode_record(key, *bytes, Record::decode);
}

}  // namespace arbiter::contracts
