#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {

/// Reads the format of `string.pack`, `packsize` or `unpack`, which is the call's first argument.
/// Native sizes, alignment and byte order are those of x86-64 on every machine.
class PackFormat {
 public:
  static constexpr size_t kMaxSizeBytes = 0x7fff'ffff;

  enum class Type : uint8_t {
    kSigned,
    kUnsigned,
    kFloat,
    kFixedString,    ///< `c`
    kCountedString,  ///< `s`, where `size` is that of the count.
    kEndedString,    ///< `z`
    kFiller,         ///< Zeros that stand for no value. Settings have none.
  };

  struct Item {
    Type type;
    size_t size = 0;
    size_t padding = 0;  ///< What must come before it.
  };

  /// Charges for the whole format.
  explicit PackFormat(vm::Call& call);

  bool is_done() const { return rest_.empty(); }
  /// The next item, for data that has reached `offset`.
  Item next(size_t offset);
  bool is_little_endian() const { return is_little_endian_; }

 private:
  Item read_option();
  std::optional<size_t> read_size();
  size_t read_integer_size(size_t absent);
  Item float_of(char option, size_t size) const;
  size_t padding_for(size_t size, size_t offset) const;

  vm::Call& call_;
  std::string_view rest_;
  bool is_little_endian_ = true;
  size_t max_alignment_ = 1;
};

}  // namespace arbiter::echolua::library
