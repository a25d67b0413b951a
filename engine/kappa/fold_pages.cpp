#include "engine/kappa/fold_pages.h"

#include <algorithm>
#include <array>
#include <utility>

#include "engine/codec/cbor.h"
#include "engine/crypto/sha256.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/state/record.h"

namespace arbiter::kappa {
namespace {

using codec::CborReader;
using codec::CborWriter;
using ValueKind = FoldValue::Kind;

/// A page ends with the item that brings it to this size. A lookup reads half of one at each level.
constexpr size_t kFullPageBytes = 1024;
constexpr uint64_t kKinds = 4;

struct Found {
  uint64_t level = 0;
  FoldValue value;
  bool is_found = false;
};

/// In a leaf, the item with this path. Above the leaves, the last item that is not after it.
Found search_page(const state::View& state, const std::string& key, std::string_view wanted) {
  const std::string page = state.get(key).value_or("");
  CborReader in(page);
  Found found{in.unsigned_integer()};
  std::string path;
  while (in.ok() && in.remaining() > 0) {
    const uint64_t head = in.unsigned_integer();
    path.resize(std::min<size_t>(head / kKinds, path.size()));
    path.append(in.bytes());
    FoldValue value{static_cast<ValueKind>(head % kKinds)};
    if (value.kind == ValueKind::kInteger) value.integer = in.integer();
    const int order = path.compare(wanted);
    if (order == 0 || (order < 0 && found.level > 0)) found = {found.level, value, true};
    if (order >= 0) break;
  }
  if (!in.ok()) throw state::DamagedRecord(key);
  return found;
}

FoldValue look_up(const state::View& state, FoldPages pages, std::string_view path) {
  for (uint64_t page = pages.count - 1;;) {
    const std::string key = fold_page_key(pages.proof_id, page);
    const Found found = search_page(state, key, path);
    if (!found.is_found || found.level == 0) return found.value;
    const auto child = static_cast<uint64_t>(found.value.integer);
    if (child >= page) throw state::DamagedRecord(key);
    page = child;
  }
}

}  // namespace

void append_path_part(std::string& path, std::string_view part) {
  CborWriter out(path);
  part.size() <= crypto::Hash::kSize ? out.text(part) : out.bytes(crypto::sha256(part).view());
}

void FoldPageWriter::add_at(size_t level, std::string_view path, FoldValue value) {
  if (level == levels_.size()) levels_.emplace_back();
  if (levels_[level].bytes.size() >= kFullPageBytes) close(level);
  OpenPage& page = levels_[level];
  CborWriter out(page.bytes);
  if (page.bytes.empty()) {
    out.unsigned_integer(level);
    page.first_path = path;
  }
  const size_t shared =
      std::mismatch(path.begin(), path.end(), page.last_path.begin(), page.last_path.end()).first -
      path.begin();
  out.unsigned_integer(shared * kKinds + static_cast<uint64_t>(value.kind));
  out.bytes(path.substr(shared));
  if (value.kind == ValueKind::kInteger) out.integer(value.integer);
  page.last_path = path;
}

void FoldPageWriter::close(size_t level) {
  OpenPage page = std::exchange(levels_[level], {});
  pages_.push_back(std::move(page.bytes));
  add_at(level + 1, page.first_path, {ValueKind::kInteger, std::ssize(pages_) - 1});
}

std::vector<std::string> FoldPageWriter::finish() {
  for (size_t level = 0; level + 1 < levels_.size(); ++level) close(level);
  std::string& root = levels_.back().bytes;
  if (root.empty()) CborWriter(root).unsigned_integer(0);
  pages_.push_back(std::move(root));
  return std::move(pages_);
}

std::string fold_page_key(uint64_t proof_id, uint64_t page) {
  std::string key = record_key(Record::kFoldPage, {});
  CborWriter(key).unsigned_integer(proof_id).unsigned_integer(page);
  return key;
}

std::string fold_result_key(std::string_view name) {
  const Operand part = Operand::text(name);
  return record_key(Record::kFoldResult, {&part, 1});
}

std::string encode_fold_pages(FoldPages pages) {
  std::string bytes;
  CborWriter(bytes).array(2).unsigned_integer(pages.proof_id).unsigned_integer(pages.count);
  return bytes;
}

std::optional<FoldPages> read_fold_pages(const state::View& state, std::string_view name) {
  return state::read_record(state, fold_result_key(name), [](CborReader& in) {
    in.array_of(2);
    return FoldPages{in.unsigned_integer(), in.unsigned_integer()};
  });
}

Result<codec::Value, Fault> read_fold(const state::View& state, std::string_view name, Names path) {
  const std::optional<FoldPages> pages = read_fold_pages(state, name);
  if (!pages) {
    return Fault{Reason::kMissingInput,
                 fmt::format("no result of the fold {} has settled", diagnostics::quote(name))};
  }
  std::string wanted;
  for (const Operand& part : path) append_path_part(wanted, part.view());
  const FoldValue value = look_up(state, *pages, wanted);
  if (value.kind == ValueKind::kInteger) return codec::Value(value.integer);
  static constexpr std::array<std::string_view, kKinds> kNames = {"", "a fraction", "a string",
                                                                  "a table"};
  return Fault{Reason::kTypeMismatch, fmt::format("the path holds {}, not an integer",
                                                  kNames.at(static_cast<size_t>(value.kind)))};
}

}  // namespace arbiter::kappa
