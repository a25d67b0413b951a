#include "engine/echolua/library/pack_format.h"

#include <algorithm>
#include <bit>

#include "engine/echolua/library/byte_set.h"
#include "engine/echolua/library/string_fuel.h"

namespace arbiter::echolua::library {
namespace {

constexpr size_t kMaxIntegerBytes = 16;
constexpr size_t kNativeAlignment = 8;

}  // namespace

PackFormat::PackFormat(vm::Call& call) : call_(call), rest_(call.string(0)) {
  call.machine.charge(string_fuel::kDirective * rest_.size());
  rest_ = rest_.substr(0, rest_.find('\0'));  // As in stock Lua.
}

PackFormat::Item PackFormat::next(size_t offset) {
  if (rest_.starts_with('X')) {
    rest_.remove_prefix(1);
    const Item model = is_done() || rest_[0] == 'X' ? Item{Type::kFiller} : read_option();
    if (model.size == 0 || model.type == Type::kFixedString) {
      call_.refuse(0, "invalid next option for option 'X'");
    }
    return {Type::kFiller, 0, padding_for(model.size, offset)};
  }
  Item item = read_option();
  if (item.type != Type::kFixedString) item.padding = padding_for(item.size, offset);
  return item;
}

size_t PackFormat::padding_for(size_t size, size_t offset) const {
  const size_t alignment = std::min(size, max_alignment_);
  if (alignment <= 1) return 0;
  if (!std::has_single_bit(alignment)) call_.refuse(0, "format asks for alignment not power of 2");
  return -offset & (alignment - 1);
}

PackFormat::Item PackFormat::read_option() {
  const char option = rest_[0];
  rest_.remove_prefix(1);
  const Type integer = ascii::kLower.has(option) ? Type::kSigned : Type::kUnsigned;
  switch (option) {
    case 'b':
    case 'B':
      return {integer, 1};
    case 'h':
    case 'H':
      return {integer, 2};
    case 'i':
    case 'I':
      return {integer, read_integer_size(4)};
    case 'j':
    case 'J':
    case 'l':
    case 'L':
    case 'T':
      return {integer, 8};
    case 'f':
      return float_of(option, 4);
    case 'd':
    case 'n':
      return float_of(option, 8);
    case 'c':
      if (const std::optional<size_t> size = read_size()) return {Type::kFixedString, *size};
      vm::raise_message(call_.machine, "missing size for format option 'c'");
    case 's':
      return {Type::kCountedString, read_integer_size(8)};
    case 'z':
      return {Type::kEndedString};
    case 'x':
      return {Type::kFiller, 1};
    case '<':
    case '=':
    case '>':
      is_little_endian_ = option != '>';
      return {Type::kFiller};
    case '!':
      max_alignment_ = read_integer_size(kNativeAlignment);
      return {Type::kFiller};
    case ' ':
      return {Type::kFiller};
    default:
      vm::fail(call_.machine, "invalid format option '{}'", option);
  }
}

/// A digit that could make it too large is left, and so fails as the next option.
std::optional<size_t> PackFormat::read_size() {
  std::optional<size_t> size;
  while (!is_done() && ascii::kDigits.has(rest_[0]) && 10 * size.value_or(0) + 9 <= kMaxSizeBytes) {
    size = 10 * size.value_or(0) + (rest_[0] - '0');
    rest_.remove_prefix(1);
  }
  return size;
}

size_t PackFormat::read_integer_size(size_t absent) {
  const size_t size = read_size().value_or(absent);
  if (size == 0 || size > kMaxIntegerBytes) {
    vm::fail(call_.machine, "integral size ({}) out of limits [1,{}]", size, kMaxIntegerBytes);
  }
  return size;
}

PackFormat::Item PackFormat::float_of(char option, size_t size) const {
  if (call_.machine.profile == Profile::kFold) {
    vm::fail(call_.machine, "invalid format option '{}' (a fold has no floating point)", option);
  }
  return {Type::kFloat, size};
}

}  // namespace arbiter::echolua::library
