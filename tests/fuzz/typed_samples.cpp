#include "tests/fuzz/typed_samples.h"

namespace arbiter::fuzz {

codec::Value sample_of_pointer(ivm::TlvType type) {
  using enum ivm::TlvType;
  const std::string account = "ed0120" + std::string(64, '5');
  if (type == kAccountId) return account;
  if (type == kAssetDefinitionId) return "rose#garden";
  if (type == kAssetId) return "rose#garden#" + account;
  if (type == kNftId) return "rose$garden";
  if (type == kJson) return R"({"a":[1,"b"]})";
  return type == kDataSpaceId ? "7" : "garden";
}

codec::Value sample_of_type(const ivm::Type& type) {
  using enum ivm::Type::Kind;
  if (type.kind == kInt || type.kind == kNumeric) return 5;
  if (type.kind == kBool) return true;
  if (type.kind == kString) return "rose";
  if (type.kind == kPointer) return sample_of_pointer(type.pointer);
  codec::List items;
  codec::Map fields;
  for (const ivm::Field& member : type.members) {
    items.push_back(sample_of_type(member.type));
    fields.set(member.name, items.back());
  }
  return type.kind == kStruct ? codec::Value(fields) : codec::Value(items);
}

}  // namespace arbiter::fuzz
