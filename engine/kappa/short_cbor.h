#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "engine/codec/cbor.h"
#include "engine/codec/short_bytes.h"

/// Quick twins of CborWriter and CborReader, for the few bytes of a key, a number or an effect.
namespace arbiter::kappa {

/// Holds what it writes, off the heap while that is short.
class CborBuffer {
 public:
  CborBuffer() {}  // With `= default`, `CborBuffer()` would fill `short_` with zeros.
  CborBuffer(const CborBuffer&) = delete;

  std::string_view view() const { return {begin_, static_cast<size_t>(end_ - begin_)}; }
  void clear() { end_ = begin_; }

  [[gnu::always_inline]] CborBuffer& encoded(std::string_view bytes) {
    char* const at = room_for(bytes.size());
    codec::copy_bytes(at, bytes);
    end_ = at + bytes.size();
    return *this;
  }

  [[gnu::always_inline]] CborBuffer& text(std::string_view content) {
    char* const at = put_head(room_for(codec::kMaxHeadBytes + content.size()),
                              codec::CborType::kText, content.size());
    codec::copy_bytes(at, content);
    end_ = at + content.size();
    return *this;
  }

  CborBuffer& array(size_t size) { return head(codec::CborType::kArray, size); }
  CborBuffer& integer(int64_t number) {
    return number >= 0 ? head(codec::CborType::kUnsigned, number)
                       : head(codec::CborType::kNegative, ~number);
  }

 private:
  [[gnu::always_inline]] static char* put_head(char* at, codec::CborType type, uint64_t argument) {
    if (argument >= codec::kFirstSized) return codec::put_sized_head(at, type, argument);
    *at = static_cast<char>(static_cast<unsigned>(type) << 5 | argument);
    return at + 1;
  }

  CborBuffer& head(codec::CborType type, uint64_t argument) {
    end_ = put_head(room_for(codec::kMaxHeadBytes), type, argument);
    return *this;
  }

  [[gnu::always_inline]] char* room_for(size_t size) {
    if (size > static_cast<size_t>(limit_ - end_)) [[unlikely]]
      grow(size);
    return end_;
  }
  void grow(size_t size);

  std::array<char, 256> short_;
  std::unique_ptr<char[]> long_;
  char* begin_ = short_.data();
  char* end_ = begin_;
  char* limit_ = begin_ + short_.size();
};

/// Moves `bytes` past an argument that follows its head. It must need all its `Size` bytes.
template <size_t Size>
[[gnu::always_inline]] inline bool take_long_argument(std::string_view& bytes, uint64_t& argument) {
  constexpr uint64_t kLeast = Size == 1 ? codec::kFirstSized : uint64_t{1} << (4 * Size);
  if (bytes.size() < Size) return false;
  argument = 0;
#pragma GCC unroll 8
  for (size_t i = 0; i < Size; ++i) argument = argument << 8 | static_cast<uint8_t>(bytes[i]);
  bytes.remove_prefix(Size);
  return argument >= kLeast && argument <= INT64_MAX;
}

/// Moves `bytes` past an integer. False wherever CborReader::integer would fail.
[[gnu::always_inline]] inline bool take_integer(std::string_view& bytes, int64_t& number) {
  if (bytes.empty()) return false;
  const auto first = static_cast<uint8_t>(bytes[0]);
  const auto type = static_cast<codec::CborType>(first >> 5);
  if (type > codec::CborType::kNegative) return false;
  bytes.remove_prefix(1);
  uint64_t argument = first & 0x1F;
  if (argument >= codec::kFirstSized) {
    const uint64_t size_log = argument - codec::kFirstSized;
    const bool ok = size_log == 0   ? take_long_argument<1>(bytes, argument)
                    : size_log == 1 ? take_long_argument<2>(bytes, argument)
                    : size_log == 2 ? take_long_argument<4>(bytes, argument)
                                    : size_log == 3 && take_long_argument<8>(bytes, argument);
    if (!ok) return false;
  }
  number = static_cast<int64_t>(type == codec::CborType::kNegative ? ~argument : argument);
  return true;
}

}  // namespace arbiter::kappa
