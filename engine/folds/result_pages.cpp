#include "engine/folds/result_pages.h"

#include <algorithm>
#include <charconv>

#include "engine/codec/json.h"
#include "engine/kappa/fold_pages.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/lists.h"

namespace arbiter::folds {
namespace {

using Kind = kappa::FoldValue::Kind;

/// Removes the first value or key of canonical JSON, and the `,` or `:` after it. Unlike a parser
/// it builds nothing and does not recurse, since a state can be large and of any depth.
std::string_view take_item(std::string_view& json) {
  size_t end = 0;
  size_t depth = 0;
  for (bool in_string = false; end < json.size(); ++end) {
    const char byte = json[end];
    if (in_string) {
      if (byte == '\\') ++end;
      in_string = byte != '"';
    } else if (byte == '"') {
      in_string = true;
    } else if (byte == '[' || byte == '{') {
      ++depth;
    } else if (byte == ']' || byte == '}') {
      --depth;
    } else if (depth == 0 && (byte == ',' || byte == ':')) {
      break;
    }
  }
  const std::string_view item = json.substr(0, end);
  json.remove_prefix(std::min(end + 1, json.size()));
  return item;
}

std::string_view inside(std::string_view json) {
  return json.substr(1, json.size() - 2);
}

std::string part_of_key(std::string_view quoted) {
  std::string part;
  if (quoted.find('\\') == std::string_view::npos) {
    kappa::append_path_part(part, inside(quoted));
  } else {
    kappa::append_path_part(part, *codec::parse_json(quoted)->text());
  }
  return part;
}

kappa::FoldValue value_of(std::string_view json) {
  if (json.front() == '{' || json.front() == '[') return {Kind::kTable};
  if (json.front() == '"') return {Kind::kText};
  if (json == "true" || json == "false" || json == "null")
    return {.integer = json == "true" ? 1 : 0};
  kappa::FoldValue value;
  const char* end = json.data() + json.size();
  return std::from_chars(json.data(), end, value.integer).ptr == end
             ? value
             : kappa::FoldValue{Kind::kFraction};
}

void add_values(std::string_view json, const std::string& path, size_t parts,
                kappa::FoldPageWriter& writer) {
  const kappa::FoldValue value = value_of(json);
  if (value.kind != Kind::kInteger || value.integer != 0) writer.add(path, value);
  if (value.kind != Kind::kTable || parts == kappa::kMaxFoldPathParts) return;

  std::string_view items = inside(json);
  if (json.front() == '[') {
    // A part starts with its length, so positions are in order already.
    for (uint64_t position = 1; !items.empty(); ++position) {
      std::string inner = path;
      kappa::append_path_part(inner, std::to_string(position));
      add_values(take_item(items), inner, parts + 1, writer);
    }
    return;
  }
  std::vector<std::pair<std::string, std::string_view>> members;
  while (!items.empty()) {
    std::string part = part_of_key(take_item(items));
    members.emplace_back(std::move(part), take_item(items));
  }
  std::sort(members.begin(), members.end());
  for (const auto& [part, member] : members) add_values(member, path + part, parts + 1, writer);
}

std::vector<std::string> in_pieces(std::span<const std::string> pages) {
  std::vector<std::string> pieces;
  while (!pages.empty()) {
    const size_t count = std::min<size_t>(ledger::kPagesPerPiece, pages.size());
    codec::CborWriter out(pieces.emplace_back());
    ledger::write_byte_strings(out, pages.first(count));
    pages = pages.subspan(count);
  }
  return pieces;
}

}  // namespace

std::vector<std::string> pages_of(std::string_view state_json) {
  kappa::FoldPageWriter writer;
  add_values(state_json, "", 0, writer);
  return writer.finish();
}

ResultPieces::ResultPieces(const std::vector<std::string>& pages)
    : pages_(pages.size()), pieces_(in_pieces(pages)), tree_({}, crypto::leaves_of(pieces_)) {}

ledger::Request ResultPieces::act(uint64_t proof_id, uint64_t number) const {
  return ledger::piece_request(proof_id, number, pieces_.at(number), tree_.inclusion_proof(number));
}

}  // namespace arbiter::folds
