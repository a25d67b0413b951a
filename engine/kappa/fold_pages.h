#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/result.h"
#include "engine/kappa/limits.h"
#include "engine/kappa/records.h"

/// What `state.fold` reads: a fold's result as a B-tree from paths to values, with a page in each
/// record of the state. So a lookup reads a few keys, and each can be proved. docs/formats.md
/// specifies the pages.
namespace arbiter::kappa {

inline constexpr size_t kMaxFoldPathParts = kMaxArgCount - 1;

struct FoldValue {
  /// A rule can read only the first.
  enum class Kind : uint8_t { kInteger, kFraction, kText, kTable };

  Kind kind = Kind::kInteger;
  int64_t integer = 0;
};

/// Adds a table's key, or a list's position as text, to a path. It takes at most 34 bytes.
void append_path_part(std::string& path, std::string_view part);

class FoldPageWriter {
 public:
  /// Paths must come in rising byte order.
  void add(std::string_view path, FoldValue value) { add_at(0, path, value); }
  /// By number. The last is the root.
  std::vector<std::string> finish();

 private:
  struct OpenPage {
    std::string bytes;
    std::string first_path;
    std::string last_path;
  };

  void add_at(size_t level, std::string_view path, FoldValue value);
  void close(size_t level);

  std::vector<OpenPage> levels_ = {{}};
  std::vector<std::string> pages_;
};

/// The pages that a settled proof brought.
struct FoldPages {
  uint64_t proof_id = 0;
  uint64_t count = 0;
};

std::string fold_page_key(uint64_t proof_id, uint64_t page);
/// Of the record that says which pages a fold's name leads to.
std::string fold_result_key(std::string_view name);
std::string encode_fold_pages(FoldPages pages);
std::optional<FoldPages> read_fold_pages(const state::View& state, std::string_view name);

/// `state.fold(name, path...)`.
Result<codec::Value, Fault> read_fold(const state::View& state, std::string_view name, Names path);

}  // namespace arbiter::kappa
