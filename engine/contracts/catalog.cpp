#include "engine/contracts/catalog.h"

namespace arbiter::contracts {

Catalog list_contracts(const state::View& state, std::string_view after, size_t limit) {
  const std::string prefix = table_prefix(Table::kContract);
  std::vector<state::Item> items =
      state.scan(key_of(Table::kContract, after) + '\0', prefix + '\xff', limit + 1);
  Catalog catalog{.has_more = items.size() > limit};
  if (catalog.has_more) items.pop_back();
  for (const state::Item& item : items) {
    std::optional<ContractRecord> record = read<ContractRecord>(state, item.first);
    if (!record) throw state::DamagedRecord(item.first);
    codec::CborReader name(std::string_view(item.first).substr(prefix.size()));
    catalog.contracts.emplace_back(name.text(), *std::move(record));
  }
  return catalog;
}

}  // namespace arbiter::contracts
