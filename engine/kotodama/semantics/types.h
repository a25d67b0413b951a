#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/ivm/format/interface.h"

namespace arbiter::kotodama {

/// Types are interned, so equal types have one address.
struct Type {
  enum class Kind : uint8_t {
    kError,  ///< Of what has been reported. It fits everywhere, so that one error stays one.
    kInt,
    kBool,
    kString,
    kNumeric,
    kPointer,
    kMap,  ///< Its members are the key and the value.
    kTuple,
    kStruct,
  };

  Kind kind = Kind::kError;
  /// Of a scalar or a struct. A Numeric without one, such as `1.5`, fits every alias.
  std::string_view name;
  ivm::TlvType pointer = ivm::TlvType::kBlob;
  std::vector<const Type*> members;
  std::vector<std::string_view> field_names;
  uint32_t words = 1;  ///< Registers that a value takes.
  uint32_t parts = 0;  ///< Members, with theirs.
  uint32_t depth = 0;

  bool is(Kind other) const { return kind == other; }
  bool is_product() const { return kind == Kind::kTuple || kind == Kind::kStruct; }
  bool is_scalar() const { return kind < Kind::kMap; }
  bool is_word() const { return kind == Kind::kInt || kind == Kind::kBool; }
  bool is_blob() const { return kind == Kind::kPointer && pointer == ivm::TlvType::kBlob; }

  /// For messages.
  std::string text() const;
  ivm::Type to_interface() const;
  /// The type of each word.
  std::vector<const Type*> leaves() const;
};

class Types {
 public:
  Types();
  Types(const Types&) = delete;
  Types& operator=(const Types&) = delete;

  /// A built-in scalar, or null.
  const Type* named(std::string_view name) const;
  /// A tuple or a map.
  const Type* compose(Type::Kind kind, std::vector<const Type*> members);
  const Type* add_struct(Type record);

  const Type* error;
  const Type* unit;
  const Type* integer;
  const Type* boolean;
  const Type* string;
  const Type* numeric;
  const Type* blob;

 private:
  const Type* add_scalar(Type scalar);

  std::deque<Type> all_;
  std::map<std::string_view, const Type*> scalars_;
  std::map<std::pair<Type::Kind, std::vector<const Type*>>, const Type*> composed_;
};

}  // namespace arbiter::kotodama
