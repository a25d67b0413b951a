#include "engine/contracts/agenda.h"

#include <algorithm>

namespace arbiter::contracts {
namespace {

using TriggerStatus = TriggerRecord::Status;

/// No round has this time, so a trigger that would be due later never is.
constexpr uint64_t kNeverMs = INT64_MAX;

bool comes_with_rounds(Filter filter) {
  return filter == Filter::kPreCommit || filter == Filter::kPipelineBlock;
}

KeySet queue_of(Filter filter) {
  return KeySet(key_of(Table::kQueue, kind_name(filter)));
}

std::string queue_item(uint64_t position, std::string_view contract, std::string_view trigger) {
  std::string item = codec::to_big_endian(position);
  codec::CborWriter(item).text(contract).text(trigger);
  return item;
}

}  // namespace

std::string_view kind_name(Filter filter) {
  constexpr std::array<std::string_view, 8> kNames = {
      "pre_commit", "schedule", "execute", "data", "transaction", "block", "merge", "witness"};
  return kNames.at(static_cast<size_t>(filter));
}

Agenda::Agenda(const state::View& state, int64_t now_ms) : state_(state), now_ms_(now_ms) {
  const std::string key = key_of(Table::kAgenda);
  saved_ = state.get(key).value_or("");
  if (saved_.empty()) return;
  codec::CborReader in(saved_);
  in.array_of(1 + kKinds);
  first_kind_ = in.unsigned_integer();
  lines_.resize(kKinds);
  for (Line& line : lines_) {
    in.array_of(3);
    if (!in.take_null()) line.first = in.unsigned_integer();
    line.raised = in.unsigned_integer();
    if (in.take_null()) continue;
    in.array_of(2);
    const codec::Value fields = in.value();
    if (fields.map() == nullptr) throw state::DamagedRecord(key);
    line.waiting.push_back({*fields.map(), in.unsigned_integer()});
  }
  if (!in.finish()) throw state::DamagedRecord(key);
}

Agenda::Line& Agenda::line_of(Filter filter) {
  Line& line = lines_[static_cast<size_t>(filter)];
  if (std::exchange(line.is_stale, false)) {
    const std::optional<std::string> item = queue_of(filter).first(state_);
    line.first = item ? std::optional(codec::from_big_endian(*item)) : std::nullopt;
  }
  return line;
}

void Agenda::enqueue(std::string_view contract, const ivm::Trigger& trigger, uint64_t position,
                     Store& store) {
  if (trigger.filter == Filter::kExecute) return;
  queue_of(trigger.filter).insert(queue_item(position, contract, trigger.name), store);
  lines_[static_cast<size_t>(trigger.filter)].is_stale = true;
}

void Agenda::join(std::string_view contract, const ivm::Trigger& trigger, TriggerRecord& record,
                  Store& store) {
  lines_.resize(kKinds);
  record.position = trigger.filter == Filter::kSchedule
                        ? std::max({record.position, uint64_t(trigger.start_ms), now_ms_})
                        : lines_[static_cast<size_t>(trigger.filter)].raised;
  enqueue(contract, trigger, record.position, store);
}

TriggerRecord Agenda::leave(std::string_view contract, const ivm::Trigger& trigger, Store& store) {
  const std::string key = key_of(Table::kTrigger, contract, trigger.name);
  const std::optional<TriggerRecord> record = read<TriggerRecord>(store, key);
  if (!record) throw state::DamagedRecord(key);
  lines_.resize(kKinds);
  if (record->status == TriggerStatus::kEnabled) {
    queue_of(trigger.filter).erase(queue_item(record->position, contract, trigger.name), store);
    lines_[static_cast<size_t>(trigger.filter)].is_stale = true;
  }
  return *record;
}

void Agenda::add(std::string_view contract, const ivm::Trigger& trigger, Store& store) {
  TriggerRecord record{.repeats_left = trigger.repeats};
  join(contract, trigger, record, store);
  store.put(key_of(Table::kTrigger, contract, trigger.name), record.encode());
}

void Agenda::remove(std::string_view contract, const ivm::Trigger& trigger, Store& store) {
  leave(contract, trigger, store);
  store.erase(key_of(Table::kTrigger, contract, trigger.name));
}

bool Agenda::set_status(std::string_view contract, const ivm::Trigger& trigger,
                        TriggerStatus status, Store& store) {
  const std::string key = key_of(Table::kTrigger, contract, trigger.name);
  const std::optional<TriggerRecord> before = read<TriggerRecord>(store, key);
  if (before && before->status == status) return true;
  TriggerRecord record = leave(contract, trigger, store);
  if (record.status == TriggerStatus::kFinished) return status != TriggerStatus::kEnabled;
  record.status = status;
  if (status == TriggerStatus::kEnabled) join(contract, trigger, record, store);
  store.put(key, record.encode());
  return true;
}

void Agenda::reschedule(std::string_view contract, const ivm::Trigger& trigger, int64_t due_ms,
                        Store& store) {
  TriggerRecord record = leave(contract, trigger, store);
  record.status = TriggerStatus::kEnabled;
  record.position = due_ms;
  if (record.repeats_left == 0U) record.repeats_left = 1;
  join(contract, trigger, record, store);
  store.put(key_of(Table::kTrigger, contract, trigger.name), record.encode());
}

Agenda::Event Agenda::take_event(const ivm::Trigger& trigger, TriggerRecord& record) {
  if (trigger.filter == Filter::kExecute) return {};
  if (trigger.filter == Filter::kSchedule) {
    const uint64_t due_ms = record.position;
    if (!trigger.period_ms) {
      record.status = TriggerStatus::kFinished;
      return {{{"due_ms", due_ms}, {"missed", 0}}};
    }
    // However long the gap, it fires once, and then keeps to its times.
    const auto start_ms = static_cast<uint64_t>(trigger.start_ms);
    const auto period_ms = static_cast<uint64_t>(*trigger.period_ms);
    const uint64_t slot = (now_ms_ - start_ms) / period_ms;
    record.position = std::min(start_ms + (slot + 1) * period_ms, kNeverMs);
    return {{{"due_ms", due_ms}, {"missed", slot - (due_ms - start_ms) / period_ms}}};
  }
  const Line& line = lines_[static_cast<size_t>(trigger.filter)];
  const uint64_t oldest = line.raised - line.waiting.size();
  const uint64_t taken = std::max(record.position, oldest);
  ARBITER_INVARIANT(taken < line.raised);
  Event event = line.waiting[taken - oldest];
  event.fields.set("missed", taken - record.position);
  record.position = taken + 1;
  return event;
}

Agenda::Event Agenda::advance(std::string_view contract, const ivm::Trigger& trigger,
                              Store& store) {
  TriggerRecord record = leave(contract, trigger, store);
  Event event = take_event(trigger, record);
  event.fields.set("kind", kind_name(trigger.filter));
  ++record.fired;
  if (record.repeats_left && --*record.repeats_left == 0) record.status = TriggerStatus::kFinished;
  if (record.status == TriggerStatus::kEnabled) enqueue(contract, trigger, record.position, store);
  store.put(key_of(Table::kTrigger, contract, trigger.name), record.encode());
  return event;
}

bool Agenda::is_active() {
  for (size_t kind = 0; kind < lines_.size(); ++kind) {
    if (line_of(static_cast<Filter>(kind)).first) return true;
  }
  return false;
}

bool Agenda::listens(Filter filter) {
  return !lines_.empty() && line_of(filter).first;
}

void Agenda::raise(Filter filter, Event event) {
  if (!listens(filter)) return;
  Line& line = line_of(filter);
  const uint64_t unseen = line.raised++ - *line.first;
  while (line.waiting.size() > std::min<uint64_t>(unseen, kMaxWaitingEvents - 1))
    line.waiting.pop_front();
  line.waiting.push_back(std::move(event));
}

std::optional<Agenda::Turn> Agenda::next(bool is_round_ending) {
  for (size_t tried = 0; tried < lines_.size(); ++tried) {
    const size_t kind = (first_kind_ + tried) % kKinds;
    const auto filter = static_cast<Filter>(kind);
    if (!is_round_ending && (comes_with_rounds(filter) || filter == Filter::kSchedule)) continue;
    const Line& line = line_of(filter);
    if (!line.first) continue;
    if (*line.first >= (filter == Filter::kSchedule ? now_ms_ + 1 : line.raised)) continue;

    const std::optional<std::string> item = queue_of(filter).first(state_);
    if (!item) throw state::DamagedRecord(key_of(Table::kAgenda));
    codec::CborReader in(std::string_view(*item).substr(sizeof(uint64_t)));
    return Turn{std::string(in.text()), std::string(in.text())};
  }
  return std::nullopt;
}

std::optional<int64_t> Agenda::wake_time_ms() {
  for (size_t kind = 0; kind < lines_.size(); ++kind) {
    const Line& line = line_of(static_cast<Filter>(kind));
    if (!line.waiting.empty() && line.first && *line.first < line.raised) return 0;
  }
  if (!listens(Filter::kSchedule)) return std::nullopt;
  return static_cast<int64_t>(*line_of(Filter::kSchedule).first);
}

void Agenda::save(state::Overlay& state) {
  if (!is_active()) {
    if (!saved_.empty()) state.erase(key_of(Table::kAgenda));
    return;
  }
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(1 + kKinds).unsigned_integer(next(true) ? (first_kind_ + 1) % kKinds : 0);
  for (size_t kind = 0; kind < kKinds; ++kind) {
    const auto filter = static_cast<Filter>(kind);
    const Line& line = line_of(filter);
    out.array(3);
    line.first ? out.unsigned_integer(*line.first) : out.null();
    out.unsigned_integer(line.raised);
    if (line.first && *line.first < line.raised && !comes_with_rounds(filter)) {
      out.array(2).value(line.waiting.back().fields).unsigned_integer(line.waiting.back().depth);
    } else {
      out.null();
    }
  }
  if (bytes != saved_) state.put(key_of(Table::kAgenda), std::move(bytes));
}

}  // namespace arbiter::contracts
