// Marks what a machine can reach. It stops the program meanwhile, so no write needs a barrier.

#include <algorithm>
#include <vector>

#include "engine/echolua/vm/code.h"
#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::vm {
namespace {

class Marker {
 public:
  void mark(Object* object) {
    if (object == nullptr || object->is_marked) return;
    object->is_marked = true;
    if (object->tag != Tag::kString) unvisited_.push_back(object);
  }

  void mark(Value value) {
    if (value.is_object()) mark(&value.as<Object>());
  }

  void mark(std::span<const Value> values) {
    for (const Value& value : values) mark(value);
  }

  void finish() {
    while (!unvisited_.empty()) {
      Object& object = *unvisited_.back();
      unvisited_.pop_back();
      visit(object);
    }
  }

 private:
  void visit(Object& object) {
    switch (object.tag) {
      case Tag::kTable:
        return visit(static_cast<Table&>(object));
      case Tag::kClosure: {
        auto& closure = static_cast<Closure&>(object);
        mark(closure.prototype->unit);
        return mark(std::span(closure.upvalues(), closure.upvalue_count));
      }
      case Tag::kNative:
        return mark(static_cast<Native&>(object).captures());
      case Tag::kCell:
        return mark(static_cast<Cell&>(object).value);
      case Tag::kUnit:
        return mark(static_cast<Unit&>(object).constants);
      default:
        return visit(static_cast<Thread&>(object));
    }
  }

  void visit(Table& table) {
    mark(table.metatable);
    mark(table.items());
    for (const Field& field : std::span(table.fields, table.field_count)) {
      mark(field.key());
      mark(field.value());
    }
    // Were it freed, another key could take its address and be mistaken for it.
    if ((table.flags & Table::kRemembersField) != 0) mark(table.fields[table.field_count].key());
  }

  void visit(Thread& thread) {
    // Each slot is either marked or cleared, so one that a frame has yet to write never dangles.
    Value* const extent = thread.extent();
    mark(std::span(thread.stack, extent));
    std::fill(extent, thread.stack_limit + Thread::kSpareSlots, Value());
    for (const Deferred& deferred : thread.deferred) mark(deferred.value);
    mark(thread.resumer);
    mark(thread.error);
  }

  std::vector<Object*> unvisited_;
};

}  // namespace

void Machine::collect() {
  Marker marker;
  marker.mark(main_thread);
  marker.mark(thread);
  marker.mark(globals);
  marker.mark(string_metatable);
  for (String* key : event_keys) marker.mark(key);
  marker.mark(pinned);
  marker.mark(error);
  for (const Journal::Write& write : journal.writes) {
    marker.mark(write.table);
    marker.mark(write.key);
    marker.mark(write.old_value);
  }
  for (Table* table : journal.metatable_users) marker.mark(table);
  marker.finish();
  heap.sweep();
}

}  // namespace arbiter::echolua::vm
