#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

namespace arbiter::codec {

/// Reads an object that a person wrote. An absent field gives nothing. So does a wrong one, and
/// `finish` then reports it by its path, as it does a field that nobody asked for.
class FieldReader {
 public:
  /// `object` must outlive the reader. `path` is its place in the document; empty at the top.
  explicit FieldReader(const Value& object, std::string path = "");

  const Value* any(std::string_view name);
  const Map* map(std::string_view name);
  const List* list(std::string_view name);
  std::optional<std::string> text(std::string_view name);
  std::optional<bool> boolean(std::string_view name);
  std::optional<int64_t> integer(std::string_view name, int64_t min, int64_t max);

  /// A FixedBytes in hex, which is required.
  template <typename Fixed>
  Fixed hex(std::string_view name) {
    require(name);
    const auto read = Fixed::from_hex(text(name).value_or(""));
    if (!read) fail(name, fmt::format("expected {} lower-case hex digits", 2 * Fixed::kSize));
    return read.value_or(Fixed());
  }

  /// Makes the field's absence an error.
  void require(std::string_view name);
  void fail(std::string_view name, std::string_view message);
  std::string path_of(std::string_view name) const;

  Status finish() const;

 private:
  template <typename T>
  const T* typed(std::string_view name, const T* (Value::*get)() const, std::string_view wanted);

  const Map* object_;
  std::string path_;
  std::vector<std::string> known_;
  std::optional<Error> error_;
};

}  // namespace arbiter::codec
