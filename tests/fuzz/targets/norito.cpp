// Norito: a frame of any type that has a schema, or that a pointer holds.

#include <random>
#include <set>

#include "engine/codec/json.h"
#include "engine/ivm/format/numeric.h"
#include "engine/ivm/schema/binding.h"
#include "engine/ivm/schema/shapes.h"
#include "tests/fuzz/frames.h"
#include "tests/fuzz/target.h"
#include "tests/fuzz/typed_samples.h"

namespace arbiter::fuzz {
namespace {

namespace schema = ivm::schema;

/// Older layouts are read too, so only what was written here need come back as the same bytes.
bool try_as_schema(const schema::Schema& type, std::string_view framed) {
  const auto value = schema::decode(type, framed);
  if (!value) return false;
  ARBITER_INVARIANT(*codec::parse_json(codec::to_json(*value), 2 * codec::kMaxNesting) == *value);
  if (type.name == "AxtDescriptor") ARBITER_INVARIANT(schema::axt_binding(framed));
  const auto written = schema::encode(type, *value);
  ARBITER_INVARIANT(written);
  ARBITER_INVARIANT(*schema::encode(type, *schema::decode(type, *written)) == *written);
  return true;
}

template <typename T>
bool try_as_pointer(std::string_view bytes) {
  const Result<T> decoded = T::decode(bytes);
  for (const Result<T>& value : {decoded, T::parse(bytes)}) {
    if (!value) continue;
    ARBITER_INVARIANT(*T::decode(value->encode()) == *value);
    ARBITER_INVARIANT(*T::parse(value->text()) == *value);
  }
  return static_cast<bool>(decoded);
}

template <typename... Types>
bool try_as_pointers(std::string_view bytes) {
  return (try_as_pointer<Types>(bytes) + ...) > 0;
}

bool run_norito(std::string_view input) {
  const std::string framed = with_right_checksums(input);
  if (framed.size() >= ivm::norito::kFrameHeaderBytes) {
    const uint64_t hash = ivm::norito::from_little_endian(framed.substr(6, 8));
    for (const schema::Schema& type : schema::registry()) {
      if (hash == ivm::norito::Schema(type.path).hash ||
          hash == ivm::norito::Schema(type.twin_path).hash)
        return try_as_schema(type, framed);
    }
  }
  return try_as_pointers<ivm::Name, ivm::DomainId, ivm::NftId, ivm::AccountId,
                         ivm::AssetDefinitionId, ivm::AssetId, ivm::DataSpaceId, ivm::Json,
                         ivm::Numeric>(framed);
}

/// JSON for a shape, with variants and lengths picked at random.
codec::Value sample_of(const schema::Shape& shape, std::minstd_rand& random, int depth = 0) {
  using enum schema::Shape::Kind;
  const auto inner = [&](const schema::Member& member) {
    return member.shape != nullptr ? sample_of(*member.shape, random, depth + 1) : codec::Value();
  };
  switch (shape.kind) {
    case kSigned:
    case kUnsigned:
    case kNumeric:
      return 7;
    case kString:
      return "rose";
    case kBytes:
    case kDigest:
    case kSpreadDigest:
      return "0x" + std::string(2 * schema::kDigestBytes, '3');
    case kPointer:
      return sample_of_pointer(shape.pointer);
    case kJsonText:
    case kMetadata:
      return codec::Map{{"a", 1}, {"bb", codec::List{"c"}}};
    case kInstruction: {
      const auto kinds = schema::instruction_kinds();
      const std::string_view name = kinds[random() % kinds.size()].schema.name;
      return schema::variant(name, inner({name, &schema::shape_named(name)}));
    }
    case kOption:
    case kWrapper:
    case kEither:
      return inner(shape.members[0]);
    case kList:
      return depth > 8 ? codec::List() : codec::List(1 + random() % 2, inner(shape.members[0]));
    case kStruct: {
      codec::Map fields;
      for (const schema::Member& member : shape.members) fields.set(member.name, inner(member));
      return fields;
    }
    case kEnum: {
      const schema::Member& member = shape.members[random() % shape.members.size()];
      return schema::variant(member.name, inner(member));
    }
    default:
      return {};
  }
}

Inputs norito_seeds() {
  std::set<std::string> seeds = {ivm::Numeric::parse("-12.50")->encode()};
  std::minstd_rand random;
  for (const schema::Schema& type : schema::registry()) {
    for (int turn = 0; turn < 200; ++turn) {
      const auto framed = schema::encode(type, sample_of(schema::shape_named(type.name), random));
      if (framed) seeds.insert(*framed);
    }
  }
  for (uint64_t number = 1; const auto type = ivm::tlv_type_numbered(number); ++number) {
    const std::string text = *sample_of_pointer(*type).text();
    if (const auto value = ivm::tlv_from_text(*type, text))
      seeds.insert({value->payload, text, *ivm::tlv_to_text(*value)});
  }
  return {seeds.begin(), seeds.end()};
}

const Registration kNorito({"norito", run_norito, norito_seeds, Form::kNorito});

}  // namespace
}  // namespace arbiter::fuzz
