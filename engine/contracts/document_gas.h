#pragma once

#include "engine/contracts/records.h"
#include "engine/ivm/vm/prices.h"

/// What the ledger charges for work on structured values. Changing a price changes outcomes.
namespace arbiter::contracts {

/// Reading a record that holds JSON.
inline constexpr ivm::Price kDocumentPrice{0, 160};
/// Between JSON and Norito, by the size of the Norito.
inline constexpr ivm::Price kSchemaPrice{1000, 240};
/// The same, with the JSON then written out.
inline constexpr ivm::Price kSchemaTextPrice{1000, 480};
inline constexpr uint64_t kAccountTextGas = ivm::kSpellingPrice.fixed;
/// Poseidon takes 16 bytes a step, and three steps for the prefix and the padding.
inline constexpr ivm::Price kBindingPrice{3 * ivm::surcharge_of(ivm::Opcode::kPoseidon2),
                                          ivm::surcharge_of(ivm::Opcode::kPoseidon2)};
/// For each item that a query makes, and each byte of the predicate that it then tests.
inline constexpr uint64_t kItemGas = 500;
inline constexpr uint64_t kGasPerPredicateByte = 2;
inline constexpr uint64_t kSubscriptionGas = 5000;

template <typename Record>
std::optional<Record> read_document(Store& store, std::string_view key) {
  const std::optional<std::string> bytes = store.get(key);
  if (!bytes) return std::nullopt;
  store.owe(kDocumentPrice.of(bytes->size()));
  return state::decode_record(key, *bytes, Record::decode);
}

}  // namespace arbiter::contracts
