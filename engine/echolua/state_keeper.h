#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua {

/// Keeps a fold's state a tree that survives canonical JSON, and knows that JSON's size. Its work
/// is in proportion to what a step changed: the machine's journal says what that was.
class StateKeeper {
 public:
  /// The state starts as nil. `machine` must outlive the keeper.
  explicit StateKeeper(vm::Machine& machine);

  vm::Value state() const { return machine_.pinned[pin_]; }
  uint64_t json_bytes() const { return json_bytes_; }

  /// The size of `proposed`, or nothing if it cannot be a state. It charges fuel for the text that
  /// has changed, and for tables that now lie deeper. Either `commit` or `roll_back` must follow.
  std::optional<uint64_t> check(vm::Value proposed);
  void commit();
  /// Undoes the journal.
  void roll_back();

 private:
  static constexpr uint32_t kNone = ~uint32_t{0};

  /// A table of the state, by its `note`.
  struct Node {
    uint32_t parent = kNone;
    uint32_t finding = kNone;
    uint64_t member_bytes = 0;  ///< Of its members, each with a comma.
    bool is_list = false;
  };

  /// What this check knows of a table that was in the state before.
  struct Finding {
    uint32_t node = 0;
    Node revised;
    vm::Table* changed = nullptr;
    size_t first_write = 0;
    size_t end_of_writes = 0;
    /// Its children that have changed or hold one that has, as a linked list.
    uint32_t first_child = kNone;
    uint32_t next_sibling = kNone;
    bool is_listed = false;
    bool is_cut_off = false;  ///< Its parent no longer holds it under the same key.
    bool is_reached = false;
  };

  struct Descent {
    const vm::Table* table;
    size_t depth;
  };

  uint32_t finding_of(uint32_t node);
  uint32_t note_change(vm::Table& table);
  void read_journal();
  size_t old_depth(uint32_t node) const;
  bool is_reachable(uint32_t node) const;

  // These clear `is_valid_` on meeting a fault. `depth` counts the tables around a value.
  uint64_t measure_text(vm::Value text);
  uint64_t measure_key(vm::Value key);
  uint64_t measure_old(vm::Value value);
  uint64_t place(vm::Value value, uint32_t parent, size_t depth);
  uint64_t adopt(vm::Table& table, uint32_t parent, size_t depth);
  uint64_t revise(uint32_t finding, size_t depth);
  void revise_members(uint32_t finding, size_t depth);
  void check_depth(const vm::Table& table, size_t depth);

  void renumber(vm::Value value, uint32_t parent, std::vector<Node>& nodes) const;
  void forget_step();

  vm::Machine& machine_;
  const size_t pin_;
  uint64_t json_bytes_ = 0;
  std::vector<Node> nodes_;  ///< Those of tables that have left stay until `renumber`.
  size_t old_nodes_ = 0;
  size_t renumber_at_ = 0;

  vm::Value proposed_;
  uint64_t proposed_bytes_ = 0;
  bool is_valid_ = false;
  std::vector<vm::Journal::Write> writes_;  ///< Each key's first, by table.
  std::vector<Finding> findings_;
  /// Tables that still hold one which was put elsewhere, and so must have left the state.
  std::vector<uint32_t> robbed_;
  std::vector<Descent> descents_;
};

}  // namespace arbiter::echolua
