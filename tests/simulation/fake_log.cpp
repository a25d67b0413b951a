#include "tests/simulation/fake_log.h"

namespace arbiter::simulation {

void FakeLog::advance() {
  while (!appends_.empty() && appends_.begin()->first <= world_.now_ms)
    land(appends_.extract(appends_.begin()).mapped());
  while (!trims_.empty() && trims_.begin()->first <= world_.now_ms) {
    const ledger::LogCursor through = trims_.extract(trims_.begin()).mapped();
    if (through.position > trimmed_.position) trimmed_ = through;
  }
}

void FakeLog::append(size_t node, const std::string& bytes) {
  if (world_.random.percent(weather_.loss_percent)) return world_.count("append lost");
  const bool doubles = world_.random.percent(weather_.double_percent);
  if (doubles) world_.count("append doubled");
  for (int copies = doubles ? 2 : 1; copies > 0; --copies) {
    appends_.emplace(world_.now_ms + world_.random.between(1, weather_.max_delay_ms),
                     Append{node, bytes});
  }
}

void FakeLog::land(const Append& append) {
  if (!exists_) return;
  world_.absorb(append.bytes);
  last_position_ += 1 + world_.random.below(3);
  const size_t side = readers_[append.node].side;
  sides_[side][last_position_] = append.bytes;
  if (!is_lying_ || world_.random.percent(40)) {
    sides_[1 - side][last_position_] = append.bytes;
    return;
  }
  world_.count("log showed different records");
  world_.trace("the log shows record {} to side {} only", last_position_, side);
  may_have_split_votes_ = true;
  std::string earlier = std::exchange(withheld_[1 - side], append.bytes);
  if (!earlier.empty()) sides_[1 - side][last_position_] = std::move(earlier);
}

std::string FakeLog::old_record() {
  const auto record = sides_[0].lower_bound(world_.random.below(last_position_ + 1));
  return record == sides_[0].end() ? "" : record->second;
}

bool FakeLog::holds(size_t node, const ledger::LogCursor& cursor) const {
  if (cursor.position <= trimmed_.position) return cursor == trimmed_;
  const auto record = shown_to(node).find(cursor.position);
  return record != shown_to(node).end() && crypto::sha256(record->second) == cursor.hash;
}

void FakeLog::wipe() {
  world_.trace("the log is wiped");
  exists_ = false;
  may_have_split_votes_ = true;
  sides_ = {};
  trims_.clear();
  ++generation_;
}

void FakeLog::start_lying() {
  is_lying_ = true;
  std::string sides;
  for (Reader& reader : readers_) {
    reader.side = world_.random.below(2);
    sides += std::to_string(reader.side);
  }
  world_.trace("the log lies, with the nodes on sides {}", sides);
}

void FakeLog::stop_lying() {
  if (!std::exchange(is_lying_, false)) return;
  world_.trace("the log stops lying");
  for (Reader& reader : readers_) reader.side = 0;
  ++generation_;
}

LogConnection::Kind LogConnection::check_cursor() const {
  if (!log_.exists_) return Kind::kMissing;
  if (cursor_.position < log_.trimmed_.position) return Kind::kBehind;
  return log_.holds(node_, cursor_) ? Kind::kFollowing : Kind::kUnusable;
}

bool LogConnection::poll() {
  if (kind_ != Kind::kConnecting && kind_ != Kind::kFollowing) return false;
  if (is_cut_off() || generation_ != log_.generation_) {
    generation_ = log_.generation_;
    kind_ = Kind::kConnecting;
    return false;
  }
  const bool has_news = kind_ == Kind::kConnecting || known_position_ != log_.last_position_;
  if (has_news && world_.now_ms >= next_news_ms_) {
    next_news_ms_ = world_.now_ms + world_.random.between(0, log_.weather_.max_delay_ms);
    known_position_ = log_.last_position_;
    if (kind_ == Kind::kConnecting || cursor_.position < log_.trimmed_.position)
      kind_ = check_cursor();
    if (kind_ == Kind::kBehind) world_.count("log trimmed past a reader");
  }
  const auto record = log_.shown_to(node_).upper_bound(cursor_.position);
  return kind_ == Kind::kFollowing && record != log_.shown_to(node_).end() &&
         record->first <= known_position_;
}

void LogConnection::follow(const ledger::LogCursor& after) {
  cursor_ = after;
  kind_ = Kind::kConnecting;
}

std::optional<ledger::LogRecord> LogConnection::next() {
  if (kind_ != Kind::kFollowing || !poll()) return std::nullopt;
  const auto found = log_.shown_to(node_).upper_bound(cursor_.position);
  ledger::LogRecord record{found->first, found->second};
  cursor_ = ledger::LogCursor::of(record);
  return record;
}

void LogConnection::append(std::string bytes) {
  if (kind_ == Kind::kFollowing) log_.append(node_, bytes);
}

void LogConnection::release(const ledger::LogCursor& through) {
  if (kind_ == Kind::kFollowing && log_.holds(node_, through))
    log_.trims_.emplace(world_.now_ms + world_.random.between(200, 4000), through);
}

void LogConnection::found(const ledger::LogCursor& base, std::vector<ledger::LogRecord> tail) {
  if (!may_found_ || log_.exists_ || is_cut_off()) return;
  if (world_.random.percent(log_.weather_.loss_percent)) return;
  world_.trace("node {} founds a log after {}, with {} records", node_, base.position, tail.size());
  if (base.position > 0 || !tail.empty()) world_.count("log founded again");
  log_.exists_ = true;
  log_.trimmed_ = base;
  log_.last_position_ = tail.empty() ? base.position : tail.back().position;
  for (FakeLog::Records& side : log_.sides_) {
    for (const ledger::LogRecord& record : tail) side[record.position] = record.bytes;
  }
}

}  // namespace arbiter::simulation
