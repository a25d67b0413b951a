#include "engine/echolua/state_keeper.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/numbers/number_text.h"

namespace arbiter::echolua {
namespace {

using vm::Table;
using vm::Tag;
using vm::Value;

constexpr size_t kSpareNodes = 1024;

uint64_t with_brackets(uint64_t member_bytes) {
  return member_bytes == 0 ? 2 : member_bytes + 1;
}

bool is_plain_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](unsigned char byte) {
    return byte >= ' ' && byte < 0x7f && byte != '"' && byte != '\\';
  });
}

uint64_t measure_integer(int64_t integer) {
  uint64_t bytes = integer < 0 ? 2 : 1;
  while ((integer /= 10) != 0) ++bytes;
  return bytes;
}

auto place_of(const vm::Journal::Write& write) {
  return std::tuple(write.table->note, write.key.tag, write.key.bits);
}

void clear(Table& table, uint8_t flags) {
  table.flags = static_cast<uint8_t>(table.flags & ~flags);
}

}  // namespace

StateKeeper::StateKeeper(vm::Machine& machine) : machine_(machine), pin_(machine.pinned.size()) {
  machine.pinned.emplace_back();
}

uint32_t StateKeeper::finding_of(uint32_t node) {
  if (nodes_[node].finding == kNone) {
    findings_.push_back({.node = node, .revised = nodes_[node]});
    nodes_[node].finding = static_cast<uint32_t>(findings_.size() - 1);
  }
  return nodes_[node].finding;
}

/// Lists it with its parent, and so on up, so that a walk from above finds it.
uint32_t StateKeeper::note_change(Table& table) {
  const uint32_t own = finding_of(table.note);
  findings_[own].changed = &table;
  for (uint32_t child = own; !findings_[child].is_listed;) {
    findings_[child].is_listed = true;
    const uint32_t parent_node = nodes_[findings_[child].node].parent;
    if (parent_node == kNone) break;
    const uint32_t parent = finding_of(parent_node);
    findings_[child].next_sibling = std::exchange(findings_[parent].first_child, child);
    child = parent;
  }
  return own;
}

void StateKeeper::read_journal() {
  using Write = vm::Journal::Write;
  writes_ = machine_.journal.writes;
  std::stable_sort(writes_.begin(), writes_.end(),
                   [](const Write& a, const Write& b) { return place_of(a) < place_of(b); });
  writes_.erase(
      std::unique(writes_.begin(), writes_.end(),
                  [](const Write& a, const Write& b) { return place_of(a) == place_of(b); }),
      writes_.end());
  std::erase_if(writes_,
                [](const Write& write) { return write.table->get(write.key).is(write.old_value); });

  for (size_t at = 0; at < writes_.size(); ++at) {
    const Write& write = writes_[at];
    Finding& finding = findings_[note_change(*write.table)];
    if (finding.end_of_writes == 0) finding.first_write = at;
    finding.end_of_writes = at + 1;
    if (write.old_value.is_table()) {
      findings_[finding_of(write.old_value.as<Table>().note)].is_cut_off = true;
    }
  }
  for (Table* table : machine_.journal.metatable_users) note_change(*table);
}

size_t StateKeeper::old_depth(uint32_t node) const {
  size_t depth = 0;
  while ((node = nodes_[node].parent) != kNone) ++depth;
  return depth;
}

bool StateKeeper::is_reachable(uint32_t node) const {
  for (; node != kNone; node = nodes_[node].parent) {
    if (nodes_[node].finding == kNone) continue;
    const Finding& finding = findings_[nodes_[node].finding];
    if (finding.is_reached || finding.is_cut_off) return finding.is_reached;
  }
  return false;
}

uint64_t StateKeeper::measure_text(Value text) {
  const std::string_view bytes = vm::text_of(text);
  machine_.charge(elc::fuel::of_scanning(bytes.size()));
  if (is_plain_ascii(bytes)) return bytes.size() + 2;
  machine_.charge(elc::fuel::of_normalising(bytes.size()));
  if (codec::find_invalid_utf8(bytes) || !codec::is_nfc(bytes)) is_valid_ = false;
  machine_.scratch.clear();
  codec::append_json_string(machine_.scratch, bytes);
  return machine_.scratch.size();
}

/// With its colon, and the comma after the member.
uint64_t StateKeeper::measure_key(Value key) {
  return key.is_string() ? measure_text(key) + 2 : 1;
}

uint64_t StateKeeper::measure_old(Value value) {
  if (!value.is_table()) return place(value, kNone, 0);
  return with_brackets(nodes_[value.as<Table>().note].member_bytes);
}

uint64_t StateKeeper::place(Value value, uint32_t parent, size_t depth) {
  switch (value.tag) {
    case Tag::kInteger:
      return measure_integer(value.integer());
    case Tag::kFraction:
      machine_.charge(elc::fuel::of_number_text(value.number()));
      return numbers::to_text(value.number()).size();
    case Tag::kFalse:
      return 5;
    case Tag::kTrue:
    case Tag::kNull:
      return 4;
    case Tag::kString:
      return measure_text(value);
    case Tag::kTable:
      break;
    default:
      is_valid_ = false;
      return 0;
  }
  auto& table = value.as<Table>();
  if ((table.flags & Table::kTracked) == 0) return adopt(table, parent, depth);
  if (table.note >= old_nodes_) {
    is_valid_ = false;  // It has just been adopted somewhere else.
    return 0;
  }
  const uint32_t finding = finding_of(table.note);
  if (!findings_[finding].is_cut_off) robbed_.push_back(nodes_[table.note].parent);
  if (depth > old_depth(table.note)) descents_.push_back({&table, depth});
  findings_[finding].revised.parent = parent;
  return revise(finding, depth);
}

uint64_t StateKeeper::adopt(Table& table, uint32_t parent, size_t depth) {
  const bool is_the_modules = (table.flags & (Table::kFrozen | Table::kLent)) == Table::kFrozen;
  if (is_the_modules || table.metatable != nullptr || depth == codec::kMaxNesting ||
      (table.list_size != 0 && table.field_count != 0)) {
    is_valid_ = false;
  }
  if (!is_valid_) return 0;
  clear(table, Table::kFrozen | Table::kLent | Table::kIsMetatable);
  table.flags |= Table::kTracked;
  table.note = static_cast<uint32_t>(nodes_.size());
  table.trim(machine_.heap);
  nodes_.push_back({.parent = parent, .is_list = table.list_size != 0});

  uint64_t bytes = 0;
  for (size_t position = 0; position < table.key_count() && is_valid_; ++position) {
    const Value key = table.key_at(position);
    if (table.list_size == 0 && !key.is_string()) is_valid_ = false;
    bytes += measure_key(key) + place(table.value_at(position), table.note, depth + 1);
  }
  nodes_[table.note].member_bytes = bytes;
  return with_brackets(bytes);
}

uint64_t StateKeeper::revise(uint32_t finding, size_t depth) {
  if (findings_[finding].is_reached || depth == codec::kMaxNesting) is_valid_ = false;
  if (!is_valid_) return 0;
  findings_[finding].is_reached = true;
  if (findings_[finding].changed != nullptr) revise_members(finding, depth);
  for (uint32_t child = findings_[finding].first_child; child != kNone;
       child = findings_[child].next_sibling) {
    if (findings_[child].is_cut_off) continue;
    const uint64_t old_bytes = with_brackets(nodes_[findings_[child].node].member_bytes);
    const uint64_t new_bytes = revise(child, depth + 1);
    findings_[finding].revised.member_bytes += new_bytes - old_bytes;
  }
  return with_brackets(findings_[finding].revised.member_bytes);
}

void StateKeeper::revise_members(uint32_t finding, size_t depth) {
  const Finding found = findings_[finding];  // A copy, since placing a value may add findings.
  const Table& table = *found.changed;
  uint64_t bytes = found.revised.member_bytes;
  size_t text_keys = 0;
  size_t other_keys = 0;
  for (size_t at = found.first_write; at < found.end_of_writes && is_valid_; ++at) {
    const vm::Journal::Write& write = writes_[at];
    const Value value = table.get(write.key);
    const uint64_t key_bytes = measure_key(write.key);
    if (!write.old_value.is_nil()) bytes -= key_bytes + measure_old(write.old_value);
    if (value.is_nil()) continue;
    bytes += key_bytes + place(value, found.node, depth + 1);
    ++(write.key.is_string() ? text_keys : other_keys);
  }
  // Of the keys that have not changed, an object's are all strings, and a list's none.
  const bool is_object = table.list_size == 0 && other_keys == 0 &&
                         (!found.revised.is_list || text_keys == table.field_count);
  if (table.metatable != nullptr || (table.field_count != 0 && !is_object)) is_valid_ = false;
  findings_[finding].revised.member_bytes = bytes;
  findings_[finding].revised.is_list = table.list_size != 0;
}

void StateKeeper::check_depth(const Table& table, size_t depth) {
  if (depth == codec::kMaxNesting) is_valid_ = false;
  machine_.charge(1 + table.key_count());
  for (size_t position = 0; position < table.key_count() && is_valid_; ++position) {
    const Value value = table.value_at(position);
    if (value.is_table()) check_depth(value.as<Table>(), depth + 1);
  }
}

std::optional<uint64_t> StateKeeper::check(Value proposed) {
  is_valid_ = true;
  proposed_ = proposed;
  read_journal();
  proposed_bytes_ = place(proposed, kNone, 0);
  for (const uint32_t node : robbed_) is_valid_ = is_valid_ && !is_reachable(node);
  // Last, since only a tree can be walked in time.
  for (const Descent& descent : descents_) check_depth(*descent.table, descent.depth);
  return is_valid_ ? std::optional(proposed_bytes_) : std::nullopt;
}

void StateKeeper::commit() {
  ARBITER_INVARIANT(is_valid_);
  for (const Finding& finding : findings_) nodes_[finding.node] = finding.revised;
  machine_.pinned[pin_] = proposed_;
  json_bytes_ = proposed_bytes_;
  forget_step();
  if (nodes_.size() > renumber_at_) {
    std::vector<Node> nodes;
    renumber(state(), kNone, nodes);
    nodes_ = std::move(nodes);
    // The walk visits every value, which the nodes added meanwhile must pay for.
    renumber_at_ = 2 * nodes_.size() + json_bytes_ / 16 + kSpareNodes;
  }
  old_nodes_ = nodes_.size();
}

void StateKeeper::roll_back() {
  const std::vector<vm::Journal::Write>& writes = machine_.journal.writes;
  for (auto write = writes.rbegin(); write != writes.rend(); ++write) {
    write->table->store(machine_.heap, Profile::kFold, write->key, write->old_value);
  }
  nodes_.resize(old_nodes_);
  forget_step();
}

void StateKeeper::renumber(Value value, uint32_t parent, std::vector<Node>& nodes) const {
  if (!value.is_table()) return;
  auto& table = value.as<Table>();
  nodes.emplace_back(nodes_[table.note]).parent = parent;
  table.note = static_cast<uint32_t>(nodes.size() - 1);
  for (size_t position = 0; position < table.key_count(); ++position) {
    renumber(table.value_at(position), table.note, nodes);
  }
}

void StateKeeper::forget_step() {
  // A state that is loaded from JSON would not remember these.
  for (Table* table : machine_.journal.metatable_users) {
    table->metatable = nullptr;
    clear(*table, Table::kIsMetatable);
  }
  for (const Finding& finding : findings_) nodes_[finding.node].finding = kNone;
  machine_.journal.writes.clear();
  machine_.journal.metatable_users.clear();
  findings_.clear();
  robbed_.clear();
  descents_.clear();
  is_valid_ = false;
}

}  // namespace arbiter::echolua
