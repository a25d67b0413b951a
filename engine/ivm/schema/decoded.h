#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/bytes.h"
#include "engine/codec/json.h"
#include "engine/diagnostics/result.h"

namespace arbiter::ivm::schema {

/// A view of what `decode` gave. That has its shape, so asking for anything else aborts.
class Decoded {
 public:
  explicit Decoded(const codec::Value& value) : value_(&value) {}

  const codec::Value& value() const { return *value_; }
  bool is_null() const { return value_->is_null(); }
  const codec::Map& map() const { return present(value_->map()); }
  const std::string& text() const { return present(value_->text()); }
  Decoded operator[](std::string_view field) const { return Decoded(present(map().find(field))); }

  const std::string& kind() const { return (*this)["kind"].text(); }
  Decoded content() const { return (*this)["content"]; }

  std::vector<Decoded> items() const {
    const codec::List& list = present(value_->list());
    return {list.begin(), list.end()};
  }

  /// An integer of any size, in decimal; or else the text.
  std::string digits() const { return value_->text() ? text() : codec::to_json(*value_); }
  /// An unsigned integer. One past 63 bits counts as the largest that is not.
  int64_t clamped() const { return value_->integer() ? *value_->integer() : INT64_MAX; }
  std::string bytes() const { return *codec::from_hex(std::string_view(text()).substr(2)); }

  /// An identifier, or a Numeric; that also from an integer.
  template <typename T>
  T as() const {
    return *T::parse(digits());
  }

 private:
  template <typename T>
  static const T& present(const T* part) {
    ARBITER_INVARIANT(part != nullptr);
    return *part;
  }

  const codec::Value* value_;
};

}  // namespace arbiter::ivm::schema
