#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/codec/json.h"
#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

/// DAG-CBOR without floats. Data has exactly one encoding, and the reader refuses any other.
namespace arbiter::codec {

enum class CborType : uint8_t { kUnsigned, kNegative, kBytes, kText, kArray, kMap, kTag, kSimple };

/// An argument from this on follows the first byte, which says 24 + log2(its bytes).
inline constexpr unsigned kFirstSized = 24;
inline constexpr size_t kMaxHeadBytes = 9;

/// Writes the head for such an argument at `at`, and gives its end.
char* put_sized_head(char* at, CborType type, uint64_t argument);

/// Appends items to a buffer. An array's items follow its head.
class CborWriter {
 public:
  /// `out` must outlive the writer.
  explicit CborWriter(std::string& out) : out_(out) {}

  CborWriter& head(CborType type, uint64_t argument) {
    if (argument >= kFirstSized) return sized_head(type, argument);
    out_ += static_cast<char>(static_cast<unsigned>(type) << 5 | argument);
    return *this;
  }
  CborWriter& array(size_t size) { return head(CborType::kArray, size); }
  CborWriter& unsigned_integer(uint64_t number) { return head(CborType::kUnsigned, number); }
  CborWriter& integer(int64_t number);
  CborWriter& boolean(bool flag);
  CborWriter& null();
  CborWriter& bytes(std::string_view content);
  CborWriter& text(std::string_view content);
  /// Items that are already encoded.
  CborWriter& encoded(std::string_view items);
  /// JSON has no byte strings, so a Decimal is written as one, holding its text.
  CborWriter& value(const Value& content);

 private:
  CborWriter& sized_head(CborType type, uint64_t argument);

  std::string& out_;
};

/// Reads items in order. After the first fault every read gives zero or nothing, and `finish`
/// reports that fault, so a decoder needs one check. Views point into the input.
class CborReader {
 public:
  explicit CborReader(std::string_view input) : input_(input) {}

  /// The size, which is never more than the bytes that remain.
  size_t array();
  void array_of(size_t size);
  /// An array whose first item, which this reads, is the version of its format.
  void versioned_array(uint64_t format, size_t size);
  uint64_t unsigned_integer() { return head(CborType::kUnsigned); }
  int64_t integer();
  bool boolean();
  /// Reads a null if that is what comes next.
  bool take_null();
  std::string_view bytes() { return content(head(CborType::kBytes)); }
  std::string_view text();
  Value value(size_t max_nesting = kMaxNesting);
  /// Checks one whole item of any kind, links included, and gives its encoding.
  std::string_view encoded(size_t max_nesting = kMaxNesting);

  /// A byte string that holds a FixedBytes.
  template <typename Fixed>
  Fixed fixed() {
    const auto result = Fixed::from_bytes(bytes());
    if (!result) fail("a hash, key or signature has the wrong size");
    return result.value_or(Fixed{});
  }

  /// Records a fault that the format on top has found.
  void fail(std::string_view message);
  size_t remaining() const { return input_.size() - offset_; }
  bool ok() const { return fault_.empty(); }
  /// Fails if anything was wrong, or if bytes remain.
  Status finish();

 private:
  CborType next_type() const;
  uint64_t head(CborType type);
  size_t count(CborType type);
  std::string_view content(uint64_t size);
  std::string_view key_after(std::string_view previous, bool is_first);
  Value decimal();
  Value container(size_t max_nesting);
  void skip_container(size_t max_nesting);

  std::string_view input_;
  size_t offset_ = 0;
  std::string fault_;
};

}  // namespace arbiter::codec
