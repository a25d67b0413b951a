#include "engine/echolua/library/pack_format.h"
#include "engine/echolua/library/script_floats.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/library/string_parts.h"
#include "engine/echolua/library/text_builder.h"
#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::library {
namespace {

using numbers::Int128;
using numbers::Uint128;
using vm::Call;
using vm::Returned;
using vm::Value;
using Item = PackFormat::Item;
using Type = PackFormat::Type;

/// Sixteen bytes hold an integer of any size that a format can ask for.
Int128 sign_extended(Uint128 bits, size_t size) {
  const size_t spare_bits = 128 - 8 * size;
  return static_cast<Int128>(bits << spare_bits) >> spare_bits;
}

bool fits_unsigned(uint64_t value, size_t size) {
  return size >= sizeof value || value >> (8 * size) == 0;
}

class Packer {
 public:
  explicit Packer(Call& call) : call_(call), format_(call), result_(call.machine) {}

  vm::String& pack() {
    size_t place = 0;
    while (!format_.is_done()) {
      const Item item = format_.next(result_.size());
      result_.fill(item.padding, '\0');
      if (item.type == Type::kFiller) {
        result_.fill(item.size, '\0');
      } else {
        add_argument(item, ++place);
      }
    }
    return result_.finish();
  }

 private:
  void add_argument(const Item& item, size_t place) {
    if (item.type == Type::kFloat) {
      add_bits(script::float_to_bits(call_.number(place), item.size), item.size);
    } else if (item.type == Type::kSigned) {
      const Int128 value = call_.integer(place);
      if (sign_extended(value, item.size) != value) call_.refuse(place, "integer overflow");
      add_bits(value, item.size);
    } else if (item.type == Type::kUnsigned) {
      const int64_t value = call_.integer(place);
      const bool would_wrap = value < 0 && call_.machine.profile == Profile::kFold;
      if (would_wrap || !fits_unsigned(value, item.size)) call_.refuse(place, "unsigned overflow");
      add_bits(static_cast<uint64_t>(value), item.size);
    } else {
      add_string(item, place);
    }
  }

  void add_string(const Item& item, size_t place) {
    const std::string_view text = call_.string(place);
    if (item.type == Type::kFixedString) {
      if (text.size() > item.size) call_.refuse(place, "string longer than given size");
      result_.add(text);
      result_.fill(item.size - text.size(), '\0');
    } else if (item.type == Type::kCountedString) {
      if (!fits_unsigned(text.size(), item.size)) {
        call_.refuse(place, "string length does not fit in given size");
      }
      add_bits(text.size(), item.size);
      result_.add(text);
    } else {
      result_.add(text);
      if (text.find('\0') != std::string_view::npos) call_.refuse(place, "string contains zeros");
      result_.add('\0');
    }
  }

  void add_bits(Uint128 bits, size_t size) {
    char* const bytes = result_.extend(size);
    for (size_t rank = 0; rank < size; ++rank, bits >>= 8) {
      bytes[format_.is_little_endian() ? rank : size - 1 - rank] = static_cast<char>(bits);
    }
  }

  Call& call_;
  PackFormat format_;
  TextBuilder result_;
};

class Unpacker {
 public:
  explicit Unpacker(Call& call)
      : call_(call),
        machine_(call.machine),
        format_(call),
        data_(call.string(1)),
        offset_(start_offset(call.integer_or(2, 1), data_.size())) {}

  Returned unpack() {
    if (offset_ > data_.size()) call_.refuse(2, "initial position out of string");
    size_t count = 1;
    while (!format_.is_done()) {
      const Item item = format_.next(offset_);
      take(item.padding);
      const std::string_view bytes = take(item.size);
      if (item.type == Type::kFiller) continue;
      if (++count > vm::kMaxValues)
        vm::raise_past_limit(machine_, "too many results", vm::kMaxValues);
      machine_.charge(string_fuel::kValue);
      call_.push(value_of(item.type, bytes));
    }
    call_.push(Value(vm::Tag::kInteger, offset_ + 1));
    return Call::give_last(count);
  }

 private:
  std::string_view take(uint64_t size) {
    if (size > data_.size() - offset_) call_.refuse(1, "data string too short");
    offset_ += size;
    return data_.substr(offset_ - size, size);
  }

  Value value_of(Type type, std::string_view bytes) {
    switch (type) {
      case Type::kFloat:
        return script::float_from_bits(static_cast<uint64_t>(bits_of(bytes)), bytes.size());
      case Type::kFixedString:
        return machine_.new_string(bytes);
      case Type::kCountedString:
        return machine_.new_string(take(integer_of(bytes, false)));
      case Type::kEndedString:
        return take_ended_string();
      default:
        return Value::of_integer(integer_of(bytes, type == Type::kSigned));
    }
  }

  Value take_ended_string() {
    const size_t end = std::min(data_.find('\0', offset_), data_.size());
    machine_.charge(elc::fuel::of_bytes(end - offset_));
    if (end == data_.size()) call_.refuse(1, "unfinished string for format 'z'");
    const std::string_view text = take(end - offset_);
    take(1);
    return machine_.new_string(text);
  }

  Uint128 bits_of(std::string_view bytes) const {
    Uint128 bits = 0;
    for (size_t at = 0; at < bytes.size(); ++at) {
      const uint8_t byte = bytes[format_.is_little_endian() ? bytes.size() - 1 - at : at];
      bits = bits << 8 | byte;
    }
    return bits;
  }

  /// In a script, an unsigned integer of 64 bits wraps.
  int64_t integer_of(std::string_view bytes, bool is_signed) const {
    const Uint128 bits = bits_of(bytes);
    const Int128 value = is_signed ? sign_extended(bits, bytes.size()) : static_cast<Int128>(bits);
    const int unsigned_bits = machine_.profile == Profile::kFold ? 63 : 64;
    if (is_signed ? !numbers::fits_64_bits(value) : bits >> unsigned_bits != 0) {
      vm::fail(machine_, "{}-byte integer does not fit into Lua Integer", bytes.size());
    }
    return static_cast<int64_t>(value);
  }

  Call& call_;
  vm::Machine& machine_;
  PackFormat format_;
  const std::string_view data_;
  size_t offset_;
};

Returned pack(Call& call) {
  return call.give(Packer(call).pack());
}

Returned unpack(Call& call) {
  return Unpacker(call).unpack();
}

Returned packsize(Call& call) {
  size_t size = 0;
  for (PackFormat format(call); !format.is_done();) {
    const Item item = format.next(size);
    if (item.type == Type::kCountedString || item.type == Type::kEndedString) {
      call.refuse(0, "variable-length format");
    }
    size += item.padding + item.size;
    if (size > PackFormat::kMaxSizeBytes) call.refuse(0, "format result too large");
  }
  return call.give(Value(vm::Tag::kInteger, size));
}

constexpr vm::NamedFunction kPackFunctions[] = {
    {"string.pack", pack}, {"string.packsize", packsize}, {"string.unpack", unpack}};

}  // namespace

void add_string_packing(vm::Machine& machine, vm::Table& string) {
  vm::add_functions(machine, string, kPackFunctions);
}

}  // namespace arbiter::echolua::library
