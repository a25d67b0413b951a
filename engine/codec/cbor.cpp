#include "engine/codec/cbor.h"

#include <algorithm>
#include <array>
#include <limits>

#include "engine/codec/text.h"

namespace arbiter::codec {
namespace {

constexpr uint64_t kFalse = 20;
constexpr uint64_t kTrue = 21;
constexpr uint64_t kNull = 22;
constexpr char kNullByte = '\xF6';
constexpr uint64_t kLinkTag = 42;

constexpr std::array<uint64_t, 4> kSmallestOfSize = {kFirstSized, 1U << 8, 1U << 16, 1ULL << 32};

constexpr std::array<std::string_view, 8> kTypeNames = {"an unsigned integer",
                                                        "a negative integer",
                                                        "a byte string",
                                                        "text",
                                                        "an array",
                                                        "a map",
                                                        "a link",
                                                        "true, false or null"};

// Counts come from the input, so no more than this is reserved on their word.
constexpr size_t kMaxReserved = 64;

}  // namespace

char* put_sized_head(char* at, CborType type, uint64_t argument) {
  unsigned size_log = 0;
  for (size_t larger = 1; larger < kSmallestOfSize.size(); ++larger)
    size_log += argument >= kSmallestOfSize[larger] ? 1 : 0;
  *at++ = static_cast<char>(static_cast<unsigned>(type) << 5 | (kFirstSized + size_log));
  for (int shift = (8 << size_log) - 8; shift >= 0; shift -= 8)
    *at++ = static_cast<char>(argument >> shift);
  return at;
}

CborWriter& CborWriter::sized_head(CborType type, uint64_t argument) {
  std::array<char, kMaxHeadBytes> bytes{};
  return encoded({bytes.data(), put_sized_head(bytes.data(), type, argument)});
}

CborWriter& CborWriter::integer(int64_t number) {
  return number >= 0 ? head(CborType::kUnsigned, number) : head(CborType::kNegative, ~number);
}

CborWriter& CborWriter::boolean(bool flag) {
  return head(CborType::kSimple, flag ? kTrue : kFalse);
}

CborWriter& CborWriter::null() {
  return head(CborType::kSimple, kNull);
}

CborWriter& CborWriter::bytes(std::string_view content) {
  return head(CborType::kBytes, content.size()).encoded(content);
}

CborWriter& CborWriter::text(std::string_view content) {
  return head(CborType::kText, content.size()).encoded(content);
}

CborWriter& CborWriter::encoded(std::string_view items) {
  out_ += items;
  return *this;
}

CborWriter& CborWriter::value(const Value& content) {
  if (const int64_t* number = content.integer()) return integer(*number);
  if (const std::string* string = content.text()) return text(*string);
  if (const Decimal* decimal = content.decimal()) return bytes(decimal->text);
  if (const bool* flag = content.boolean()) return boolean(*flag);
  if (const List* list = content.list()) {
    array(list->size());
    for (const Value& item : *list) value(item);
    return *this;
  }
  if (const Map* map = content.map()) {
    head(CborType::kMap, map->size());
    for (const auto& [key, item] : *map) text(key).value(item);
    return *this;
  }
  return null();
}

void CborReader::fail(std::string_view message) {
  if (ok()) fault_ = fmt::format("byte {}: {}", offset_, message);
  offset_ = input_.size();
}

Status CborReader::finish() {
  if (offset_ != input_.size()) fail("more follows the end");
  if (ok()) return {};
  return Error{ErrorCode::kInvalid, fault_};
}

CborType CborReader::next_type() const {
  if (offset_ == input_.size()) return CborType::kSimple;
  return static_cast<CborType>(static_cast<uint8_t>(input_[offset_]) >> 5);
}

std::string_view CborReader::content(uint64_t size) {
  if (size > input_.size() - offset_) {
    fail("the data ends too early");
    return {};
  }
  offset_ += size;
  return input_.substr(offset_ - size, size);
}

uint64_t CborReader::head(CborType type) {
  if (offset_ < input_.size() && next_type() != type) {
    fail(fmt::format("expected {}", kTypeNames[static_cast<size_t>(type)]));
  }
  const std::string_view first = content(1);
  if (first.empty()) return 0;
  const unsigned info = first[0] & 0x1F;
  if (type == CborType::kSimple && (info < kFalse || info > kNull)) {
    fail("floats and simple values are not allowed");
    return 0;
  }
  if (info < kFirstSized) return info;
  const unsigned size_log = info - kFirstSized;
  if (size_log >= kSmallestOfSize.size()) {
    fail("indefinite lengths are not allowed");
    return 0;
  }
  uint64_t argument = 0;
  for (const char byte : content(1U << size_log)) {
    argument = argument << 8 | static_cast<uint8_t>(byte);
  }
  if (argument < kSmallestOfSize[size_log]) fail("a number is not in its shortest form");
  return ok() ? argument : 0;
}

size_t CborReader::count(CborType type) {
  const uint64_t size = head(type);
  if (size > input_.size() - offset_) fail("the data ends too early");
  return ok() ? size : 0;
}

size_t CborReader::array() {
  return count(CborType::kArray);
}

void CborReader::versioned_array(uint64_t format, size_t size) {
  const size_t parts = array();
  if (const uint64_t found = unsigned_integer(); found != format) {
    fail(fmt::format("it has format {}, and this version reads format {}", found, format));
  }
  if (parts != size) fail(fmt::format("it does not have {} parts", size));
}

void CborReader::array_of(size_t size) {
  if (array() != size) fail(fmt::format("expected an array of {} items", size));
}

int64_t CborReader::integer() {
  const bool negative = next_type() == CborType::kNegative;
  const uint64_t argument = head(negative ? CborType::kNegative : CborType::kUnsigned);
  if (argument > std::numeric_limits<int64_t>::max()) fail("an integer does not fit 64 bits");
  return ok() ? static_cast<int64_t>(negative ? ~argument : argument) : 0;
}

bool CborReader::boolean() {
  const uint64_t simple = head(CborType::kSimple);
  if (simple == kNull) fail("expected true or false");
  return simple == kTrue;
}

bool CborReader::take_null() {
  if (offset_ == input_.size() || input_[offset_] != kNullByte) return false;
  ++offset_;
  return true;
}

std::string_view CborReader::text() {
  const std::string_view result = content(head(CborType::kText));
  if (find_invalid_utf8(result)) fail("text is not UTF-8");
  return ok() ? result : std::string_view();
}

std::string_view CborReader::key_after(std::string_view previous, bool is_first) {
  const std::string_view key = text();
  if (!is_first && !key_less(previous, key)) fail("a map key is repeated or out of order");
  return key;
}

Value CborReader::decimal() {
  std::optional<Value> number = Value::from_number(bytes());
  if (number && number->decimal() != nullptr) return std::move(*number);
  fail("a byte string in JSON data must spell a number that is not a 64-bit integer");
  return {};
}

Value CborReader::container(size_t max_nesting) {
  if (max_nesting == 0) fail("the data nests too deep");
  if (next_type() == CborType::kArray) {
    const size_t size = array();
    List list;
    list.reserve(std::min(size, kMaxReserved));
    while (list.size() < size && ok()) list.push_back(value(max_nesting - 1));
    return list;
  }
  const size_t size = count(CborType::kMap);
  std::vector<Map::Field> fields;
  fields.reserve(std::min(size, kMaxReserved));
  for (std::string_view key; fields.size() < size && ok();) {
    key = key_after(key, fields.empty());
    fields.emplace_back(key, value(max_nesting - 1));
  }
  return ok() ? Value(Map::from_sorted(std::move(fields))) : Value();
}

Value CborReader::value(size_t max_nesting) {
  switch (next_type()) {
    case CborType::kUnsigned:
    case CborType::kNegative:
      return integer();
    case CborType::kBytes:
      return decimal();
    case CborType::kText:
      return text();
    case CborType::kArray:
    case CborType::kMap:
      return container(max_nesting);
    default:
      return take_null() ? Value() : Value(boolean());
  }
}

void CborReader::skip_container(size_t max_nesting) {
  if (max_nesting == 0) fail("the data nests too deep");
  const CborType type = next_type();
  const size_t size = count(type);
  std::string_view key;
  for (size_t i = 0; i < size && ok(); ++i) {
    if (type == CborType::kMap) key = key_after(key, i == 0);
    encoded(max_nesting - 1);
  }
}

std::string_view CborReader::encoded(size_t max_nesting) {
  const size_t start = offset_;
  switch (const CborType type = next_type()) {
    case CborType::kBytes:
      bytes();
      break;
    case CborType::kText:
      text();
      break;
    case CborType::kArray:
    case CborType::kMap:
      skip_container(max_nesting);
      break;
    case CborType::kTag:
      if (head(type) != kLinkTag || !bytes().starts_with('\0')) fail("a tag is not a link");
      break;
    default:
      head(type);
  }
  return ok() ? input_.substr(start, offset_ - start) : std::string_view();
}

}  // namespace arbiter::codec
