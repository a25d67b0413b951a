#include "tests/fuzz/binary_mutator.h"

#include <numeric>

#include "engine/codec/cbor.h"
#include "engine/ivm/format/norito.h"
#include "tests/fuzz/frames.h"

namespace arbiter::fuzz {
namespace {

using codec::CborType;

std::string concatenated(const Inputs& parts) {
  return std::accumulate(parts.begin(), parts.end(), std::string());
}

/// Empty unless the bytes are whole items.
Inputs cbor_items(std::string_view bytes) {
  Inputs items;
  codec::CborReader in(bytes);
  while (in.ok() && in.remaining() > 0) items.emplace_back(in.encoded());
  return in.ok() ? items : Inputs();
}

/// Empty unless the bytes are whole fields.
Inputs norito_fields(std::string_view bytes) {
  Inputs fields;
  while (const auto field = ivm::norito::take_field(bytes)) fields.emplace_back(*field);
  return bytes.empty() ? fields : Inputs();
}

}  // namespace

void BinaryMutator::change_one(Inputs& parts,
                               std::string (BinaryMutator::*mutate)(std::string_view)) {
  const size_t at = random_() % parts.size();
  // By the larger of two, since that is where most of the structure is.
  const size_t other = random_() % parts.size();
  if (!one_in(6)) {
    std::string& part = parts[parts[other].size() > parts[at].size() ? other : at];
    part = (this->*mutate)(part);
  } else if (one_in(3)) {
    parts.erase(parts.begin() + at);
  } else if (one_in(2)) {
    parts.insert(parts.begin() + at, std::string(parts[other]));
  } else {
    std::swap(parts[at], parts[other]);
  }
}

uint64_t BinaryMutator::number_near(uint64_t number) {
  if (one_in(2)) return number + random_() % 5 - 2;
  if (one_in(2)) return random_() % 64;
  return (uint64_t{2} << (random_() % 8 * 8 + 6 + random_() % 2)) - random_() % 2;
}

std::string BinaryMutator::cbor(std::string_view bytes) {
  Inputs items = cbor_items(bytes);
  if (items.empty()) return blindly(bytes);
  std::string& item = items[random_() % items.size()];
  item = cbor_item(item);
  return concatenated(items);
}

std::string BinaryMutator::cbor_item(std::string_view item) {
  const auto type = static_cast<CborType>(static_cast<uint8_t>(item[0]) >> 5);
  const unsigned short_argument = item[0] & 31;
  const size_t argument_bytes =
      short_argument < codec::kFirstSized ? 0 : size_t{1} << (short_argument - codec::kFirstSized);
  const std::string_view content = item.substr(1 + argument_bytes);
  std::string bytes;
  codec::CborWriter out(bytes);
  Inputs parts =
      type == CborType::kArray || type == CborType::kMap ? cbor_items(content) : Inputs();

  if (one_in(32) || type == CborType::kSimple || type == CborType::kTag) {
    const codec::Value others[] = {{}, true, false, -1, "", codec::List(), codec::Map()};
    out.value(others[random_() % std::size(others)]);
  } else if (type == CborType::kUnsigned || type == CborType::kNegative) {
    uint64_t argument = argument_bytes == 0 ? short_argument : 0;
    for (const char byte : item.substr(1)) argument = argument << 8 | static_cast<uint8_t>(byte);
    out.head(one_in(4) ? CborType::kNegative : CborType::kUnsigned, number_near(argument));
  } else if (type == CborType::kBytes) {
    out.bytes(cbor(content));
  } else if (type == CborType::kText) {
    const std::string text = blindly(content);
    out.head(type, text.size()).encoded(text);
  } else if (parts.empty()) {
    out.array(1).null();
  } else if (type == CborType::kArray) {
    change_one(parts, &BinaryMutator::cbor_item);
    out.array(parts.size()).encoded(concatenated(parts));
  } else {
    const auto key = parts.begin() + random_() % (parts.size() / 2) * 2;
    one_in(8) ? void(parts.erase(key, key + 2)) : void(key[1] = cbor_item(key[1]));
    out.head(type, parts.size() / 2).encoded(concatenated(parts));
  }
  return bytes;
}

std::string BinaryMutator::norito(std::string_view bytes) {
  using ivm::norito::little_endian;
  if (const std::optional<size_t> start = frame_body_offset(bytes)) {
    const std::string body = norito(bytes.substr(*start));
    std::string header(bytes.substr(0, *start));
    return header.replace(kFrameSizeOffset, 8, little_endian(body.size())) + body;
  }
  // Before its fields may stand the tag of an option or of a variant, or a count.
  for (const size_t lead : {8, 0, 1, 4}) {
    Inputs fields = norito_fields(bytes.substr(std::min(lead, bytes.size())));
    std::string body(bytes.substr(0, lead));
    if (fields.empty() || (lead == 8 && body != little_endian(fields.size()))) continue;
    if (lead == 4 && one_in(4))
      return little_endian(random_() % 16, lead).append(bytes.substr(lead));
    change_one(fields, &BinaryMutator::norito);
    if (lead == 8) body = little_endian(fields.size());
    for (const std::string& field : fields) body += ivm::norito::field(field);
    return body;
  }
  return blindly(bytes);
}

std::string BinaryMutator::words(std::string_view bytes) {
  constexpr size_t kWord = 4;
  if (bytes.size() < kWord) return blindly(bytes);
  const auto some_word = [&] {
    const size_t reach = std::min(bytes.size() / kWord, size_t{8} << random_() % 10);
    return bytes.size() - kWord * (1 + random_() % reach);
  };
  std::string changed(bytes);
  const size_t at = some_word();
  if (one_in(4))
    return changed.replace(at, one_in(2) ? kWord : 0, bytes.substr(some_word(), kWord));
  if (one_in(8)) return changed.erase(at, kWord);
  const std::string word = mutate_bytes_(bytes.substr(at, kWord), kWord);
  return changed.replace(at, word.size(), word);
}

}  // namespace arbiter::fuzz
