#include "engine/echolua/library/key_order.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>

#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/numbers/number_text.h"
#include "engine/echolua/vm/errors.h"

namespace arbiter::echolua::library {
namespace {

using vm::Tag;
using vm::Value;

enum class Rank : uint8_t {
  kNil,
  kNull,
  kFalse,
  kTrue,
  kNumber,
  kNotANumber,
  kString,
  kTable,
  kFunction,
  kThread,
};

Rank rank_of(Value value) {
  switch (value.tag) {
    case Tag::kNil:
      return Rank::kNil;
    case Tag::kNull:
      return Rank::kNull;
    case Tag::kFalse:
      return Rank::kFalse;
    case Tag::kTrue:
      return Rank::kTrue;
    case Tag::kInteger:
    case Tag::kFraction:
    case Tag::kFloat:
      return raw_equal(value, value) ? Rank::kNumber : Rank::kNotANumber;
    case Tag::kString:
      return Rank::kString;
    case Tag::kTable:
      return Rank::kTable;
    case Tag::kThread:
      return Rank::kThread;
    default:
      return Rank::kFunction;
  }
}

/// Enough of a key to settle most comparisons without reading it.
struct Digest {
  uint64_t lead;  ///< Within a rank, it never falls as the keys rise.
  uint32_t position;
  Rank rank;
};

/// How many bytes all the keys that are strings start with, as `user-1` and `user-2` do.
size_t shared_start_bytes(const vm::Table& table) {
  std::optional<std::string_view> shared;
  for (const vm::Field& field : fields_of(table)) {
    if (!field.key().is_string()) continue;
    const std::string_view text = text_of(field.key());
    if (!shared) shared = text;
    shared = shared->substr(0, std::ranges::mismatch(*shared, text).in1 - shared->begin());
    if (shared->empty()) break;
  }
  return shared ? shared->size() : 0;
}

uint64_t lead_of(Value key, size_t skipped_bytes) {
  constexpr uint64_t kSignBit = uint64_t{1} << 63;
  if (key.is_number()) {
    const numbers::Number whole = numbers::floor(key.number());
    if (whole.kind == numbers::Kind::kInteger) return static_cast<uint64_t>(whole.bits) ^ kSignBit;
    return whole.bits < 0 ? 0 : ~uint64_t{0};
  }
  if (!key.is_string()) return 0;
  const std::string_view text = text_of(key).substr(skipped_bytes, sizeof(uint64_t));
  uint64_t lead = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    lead |= uint64_t{static_cast<uint8_t>(text[i])} << (56 - 8 * i);
  }
  return lead;
}

void sort_positions(const vm::Table& table, std::vector<uint32_t>& positions) {
  constexpr size_t kFewestToDigest = 6;
  const auto is_earlier = [&table](uint32_t a, uint32_t b) {
    const std::weak_ordering order = compare_any(table.key_at(a), table.key_at(b));
    return std::is_eq(order) ? a < b : std::is_lt(order);
  };
  if (positions.size() < kFewestToDigest)
    return std::sort(positions.begin(), positions.end(), is_earlier);

  const size_t skipped_bytes = shared_start_bytes(table);
  std::vector<Digest> digests;
  digests.reserve(positions.size());
  for (const uint32_t position : positions) {
    const Value key = table.key_at(position);
    digests.push_back({lead_of(key, skipped_bytes), position, rank_of(key)});
  }
  std::sort(digests.begin(), digests.end(), [&](const Digest& a, const Digest& b) {
    if (a.rank != b.rank) return a.rank < b.rank;
    return a.lead != b.lead ? a.lead < b.lead : is_earlier(a.position, b.position);
  });
  std::ranges::transform(digests, positions.begin(), &Digest::position);
}

bool is_name(std::string_view text) {
  constexpr size_t kMaxBytes = 40;
  const auto is_letter = [](char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
  };
  return !text.empty() && text.size() <= kMaxBytes && is_letter(text[0]) &&
         std::ranges::all_of(
             text, [&](char byte) { return is_letter(byte) || (byte >= '0' && byte <= '9'); });
}

}  // namespace

std::weak_ordering compare_any(Value left, Value right) {
  if (left.is_integer() && right.is_integer()) return left.integer() <=> right.integer();
  if (left.is_string() && right.is_string()) return text_of(left) <=> text_of(right);
  const Rank rank = rank_of(left);
  if (rank != Rank::kNumber || rank_of(right) != Rank::kNumber) return rank <=> rank_of(right);
  const std::partial_ordering order = numbers::compare(left.number(), right.number());
  if (std::is_eq(order)) return std::weak_ordering::equivalent;
  return std::is_lt(order) ? std::weak_ordering::less : std::weak_ordering::greater;
}

bool is_before(vm::Machine& machine, Value left, Value right) {
  if (left.is_string() && right.is_string()) {
    machine.charge(elc::fuel::of_bytes(std::min(text_of(left).size(), text_of(right).size())));
  }
  return std::is_lt(compare_any(left, right));
}

bool is_list(const vm::Machine& machine, const vm::Table& table) {
  if (machine.profile == Profile::kFold) return table.field_count == 0;
  return std::ranges::all_of(fields_of(table), [&table](const vm::Field& field) {
    return field.key().is_integer() && field.key_bits - 1 < table.key_count();
  });
}

void prepare_to_order(vm::Machine& machine, const vm::Table& table, uint64_t wanted) {
  uint64_t key_bytes = 0;
  size_t tables = 0;
  size_t functions = 0;
  machine.charge(table.key_count() * table_fuel::kRead);
  for (const vm::Field& field : fields_of(table)) {
    const Value key = field.key();
    if (key.is_string()) key_bytes += text_of(key).size();
    tables += key.is_table() ? 1 : 0;
    functions += key.is_function() ? 1 : 0;
  }
  if (machine.profile == Profile::kFold && (tables > 1 || functions > 1)) {
    fail(machine, "keys that are {} have no order, so a fold cannot go through them",
         tables > 1 ? "tables" : "functions");
  }
  machine.charge(table_fuel::of_ordering(table.key_count(), key_bytes, wanted));
}

std::vector<uint32_t> positions_in_key_order(vm::Machine& machine, const vm::Table& table) {
  const size_t count = table.key_count();
  machine.charge(count * table_fuel::kVisit);
  const bool needs_sorting = !is_list(machine, table);
  if (needs_sorting) prepare_to_order(machine, table, count);
  machine.heap.require_room(count * (sizeof(uint32_t) + (needs_sorting ? sizeof(Digest) : 0)));

  std::vector<uint32_t> positions(count);
  std::iota(positions.begin(), positions.end(), 0);
  if (needs_sorting) {
    sort_positions(table, positions);
  } else {
    for (uint32_t position = table.list_size; position < count; ++position) {
      positions[table.key_at(position).bits - 1] = position;
    }
  }
  return positions;
}

std::string describe_step(Value key) {
  if (key.is_number()) return fmt::format("[{}]", numbers::to_text(key.number()));
  if (key.is_boolean()) return fmt::format("[{}]", key.is_truthy());
  if (key.tag == Tag::kNull) return "[json.null]";
  if (!key.is_string()) return fmt::format("[{}]", type_name(key));
  if (is_name(text_of(key))) return fmt::format(".{}", text_of(key));
  return fmt::format("[{}]", diagnostics::quote(text_of(key)));
}

}  // namespace arbiter::echolua::library
