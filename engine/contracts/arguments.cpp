#include "engine/contracts/arguments.h"

#include <algorithm>

namespace arbiter::contracts {
namespace {

Status resolve_within(const ivm::Type& type, const Accounts& accounts, codec::Value& value) {
  if (type.kind == ivm::Type::Kind::kPointer) {
    if (type.pointer != ivm::TlvType::kAccountId || value.text() == nullptr) return {};
    ARBITER_ASSIGN(const AccountId account, accounts.parse(*value.text()));
    // Of an id's spellings, this is the quickest to read.
    value = "ed0120" + account.key.hex();
    return {};
  }
  for (size_t i = 0; i < type.members.size(); ++i) {
    codec::Value* member = nullptr;
    if (codec::List* list = value.list(); list != nullptr && i < list->size()) member = &(*list)[i];
    if (codec::Map* map = value.map()) member = map->find(type.members[i].name);
    if (member != nullptr) ARBITER_TRY(resolve_within(type.members[i].type, accounts, *member));
  }
  return {};
}

}  // namespace

ivm::Trapping<> resolve_accounts(const ivm::Entrypoint& entry, const Accounts& accounts,
                                 codec::List& arguments) {
  for (size_t i = 0; i < std::min(arguments.size(), entry.parameters.size()); ++i) {
    const ivm::Field& parameter = entry.parameters[i];
    if (const Status resolved = resolve_within(parameter.type, accounts, arguments[i]); !resolved) {
      return trap(ivm::TrapCode::kBadCall, "argument `{}`: {}", parameter.name,
                  resolved.error().message);
    }
  }
  return {};
}

}  // namespace arbiter::contracts
