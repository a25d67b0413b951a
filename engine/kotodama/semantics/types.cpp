#include "engine/kotodama/semantics/types.h"

#include <algorithm>

namespace arbiter::kotodama {

using enum Type::Kind;

std::string Type::text() const {
  if (!name.empty()) return std::string(name);
  if (is_scalar()) return "fixed_u128";
  constexpr size_t kEnoughBytes = 100;
  std::string inner;
  for (const Type* member : members) {
    if (!inner.empty()) inner += ", ";
    if (inner.size() > kEnoughBytes) {
      inner += "...";
      break;
    }
    inner += member->text();
  }
  return is(kMap) ? "Map<" + inner + ">" : "(" + inner + ")";
}

ivm::Type Type::to_interface() const {
  using Kinds = ivm::Type::Kind;
  constexpr Kinds kByKind[] = {Kinds::kTuple,  Kinds::kInt,     Kinds::kBool,
                               Kinds::kString, Kinds::kNumeric, Kinds::kPointer,
                               Kinds::kMap,    Kinds::kTuple,   Kinds::kStruct};
  ivm::Type result{kByKind[static_cast<size_t>(kind)], pointer};
  if (is(kNumeric) || is(kStruct)) result.name = text();
  for (size_t i = 0; i < members.size(); ++i) {
    result.members.push_back(
        {std::string(is(kStruct) ? field_names[i] : ""), members[i]->to_interface()});
  }
  return result;
}

std::vector<const Type*> Type::leaves() const {
  if (!is_product()) return {this};
  std::vector<const Type*> result;
  for (const Type* member : members) {
    const std::vector<const Type*> inner = member->leaves();
    result.insert(result.end(), inner.begin(), inner.end());
  }
  return result;
}

Types::Types() {
  error = &all_.emplace_back(Type{kError, "?"});
  numeric = &all_.emplace_back(Type{kNumeric});
  unit = compose(kTuple, {});
  integer = add_scalar({kInt, "int"});
  boolean = add_scalar({kBool, "bool"});
  string = add_scalar({kString, "string"});
  for (const std::string_view alias : {"fixed_u128", "Amount", "Balance"}) {
    add_scalar({kNumeric, alias});
  }
  for (uint64_t number = 1; const auto pointer = ivm::tlv_type_numbered(number); ++number) {
    add_scalar({kPointer, ivm::name_of(*pointer), *pointer});
  }
  blob = named("Blob");
  scalars_["bytes"] = scalars_["NoritoBytes"] = blob;
  scalars_["i64"] = scalars_["number"] = integer;
  scalars_["String"] = string;
}

const Type* Types::add_scalar(Type scalar) {
  const Type& added = all_.emplace_back(std::move(scalar));
  return scalars_[added.name] = &added;
}

const Type* Types::named(std::string_view name) const {
  const auto found = scalars_.find(name);
  return found == scalars_.end() ? nullptr : found->second;
}

const Type* Types::compose(Type::Kind kind, std::vector<const Type*> members) {
  const Type*& known = composed_[{kind, members}];
  if (known == nullptr) known = add_struct({.kind = kind, .members = std::move(members)});
  return known;
}

const Type* Types::add_struct(Type record) {
  if (record.is_product()) record.words = 0;
  for (const Type* member : record.members) {
    if (member->is(kError)) return member;
    if (record.is_product()) record.words += member->words;
    record.parts += 1 + member->parts;
    record.depth = std::max(record.depth, 1 + member->depth);
  }
  return &all_.emplace_back(std::move(record));
}

}  // namespace arbiter::kotodama
