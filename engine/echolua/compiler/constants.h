#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::compiler {

/// Constants of the same kind and bits have the same id.
enum class ConstantId : uint32_t { kNil, kFalse, kTrue };

constexpr ConstantId constant_of(bool value) {
  return value ? ConstantId::kTrue : ConstantId::kFalse;
}

constexpr bool is_truthy(ConstantId id) {
  return id != ConstantId::kNil && id != ConstantId::kFalse;
}

/// Each constant that the source spells or that folding makes, once. So a long string costs its
/// length where it is written, and not wherever a `<const>` carries it.
class Constants {
 public:
  Constants();

  ConstantId add(numbers::Number number);
  ConstantId add(std::string_view text);

  size_t size() const { return values_.size(); }
  const elc::Constant& operator[](ConstantId id) const { return values_[static_cast<size_t>(id)]; }

  // Null for a constant of another type. `add` invalidates the pointer.
  const numbers::Number* number(ConstantId id) const;
  const std::string* string(ConstantId id) const;

 private:
  ConstantId next_id() const { return static_cast<ConstantId>(values_.size()); }

  std::vector<elc::Constant> values_;
  std::map<std::pair<numbers::Kind, int64_t>, ConstantId> numbers_;
  std::map<std::string, ConstantId, std::less<>> strings_;
};

}  // namespace arbiter::echolua::compiler
