#include "engine/echolua/library/matcher.h"

#include <limits>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/vm/errors.h"
#include "engine/echolua/vm/limits.h"

namespace arbiter::echolua::library {
namespace {

using Action = Pattern::Action;

static_assert(vm::kMaxStringBytes < std::numeric_limits<uint32_t>::max());

/// `text` is at least as long as `prefix`.
bool starts_with_paying(vm::Machine& machine, std::string_view text, std::string_view prefix) {
  for (size_t at = 0; at < prefix.size(); at += string_fuel::kBlockBytes) {
    machine.charge(string_fuel::kComparedBlock);
    const std::string_view block = prefix.substr(at, string_fuel::kBlockBytes);
    if (text.substr(at, block.size()) != block) return false;
  }
  return true;
}

/// The class of every match's first byte, if the pattern starts with one.
const ByteSet* first_byte_of(const Pattern& pattern) {
  const Pattern::Step* step = pattern.steps();
  while (step->action == Action::kOpen) ++step;
  const bool is_required = step->action == Action::kOne || step->action == Action::kAtLeastOne;
  return is_required ? &step->bytes : nullptr;
}

}  // namespace

std::optional<size_t> find_plain(vm::Machine& machine, std::string_view subject,
                                 std::string_view wanted, size_t start) {
  if (wanted.empty()) return start;
  if (wanted.size() > subject.size()) return std::nullopt;
  const std::string_view starts = subject.substr(0, subject.size() - wanted.size() + 1);
  while (start < starts.size()) {
    const size_t place = std::min(starts.find(wanted[0], start), starts.size());
    machine.charge(elc::fuel::of_bytes(place - start));
    if (place == starts.size()) break;
    if (starts_with_paying(machine, subject.substr(place), wanted)) return place;
    start = place + 1;
  }
  return std::nullopt;
}

inline size_t Matcher::run_end(const ByteSet& bytes, bool are_members, size_t at) {
  size_t end = at;
  while (end < subject_.size() && bytes.has(subject_[end]) == are_members) ++end;
  machine_.charge(elc::fuel::of_scanning(end - at));
  return end;
}

bool Matcher::advance_over_capture(const Capture& earlier, size_t& at) {
  const std::string_view wanted = subject_.substr(earlier.begin, earlier.end - earlier.begin);
  const std::string_view rest = subject_.substr(at);
  at += wanted.size();
  return wanted.size() <= rest.size() && starts_with_paying(machine_, rest, wanted);
}

bool Matcher::advance_over_balanced(const Step& step, size_t& at) {
  if (at == subject_.size() || static_cast<uint8_t>(subject_[at]) != step.first) return false;
  const size_t start = at++;
  size_t depth = 1;
  for (; depth != 0 && at < subject_.size(); ++at) {
    const uint8_t byte = subject_[at];
    if (byte == step.second) {
      --depth;
    } else if (byte == step.first) {
      ++depth;
    }
  }
  machine_.charge(elc::fuel::of_scanning(at - start));
  return depth == 0;
}

[[gnu::always_inline]] inline bool Matcher::advance(Step& step, size_t& at) {
  const auto here = static_cast<uint32_t>(at);
  switch (step.action) {
    case Action::kOne:
      return has_at(step.bytes, at++);
    case Action::kOptional:
      step.least_end = here;
      at = step.end = here + (has_at(step.bytes, at) ? 1 : 0);
      return true;
    case Action::kLongest:
    case Action::kAtLeastOne:
      step.least_end = here + (step.action == Action::kAtLeastOne ? 1 : 0);
      at = step.end = static_cast<uint32_t>(run_end(step.bytes, true, at));
      return step.end >= step.least_end;
    case Action::kShortest:
      step.end = here;
      return true;
    case Action::kOpen:
      captures_[step.first].begin = here;
      return true;
    case Action::kClose:
      captures_[step.first].end = here;
      return true;
    case Action::kSameAgain:
      return advance_over_capture(captures_[step.first], at);
    case Action::kBalanced:
      return advance_over_balanced(step, at);
    case Action::kFrontier:
      return !step.bytes.has(at == 0 ? '\0' : subject_[at - 1]) &&
             step.bytes.has(at == subject_.size() ? '\0' : subject_[at]);
    case Action::kSubjectEnd:
      return at == subject_.size();
    default:
      pattern_.fail(machine_);
  }
}

inline bool Matcher::retry(Step& step, size_t& at) const {
  if (step.action == Action::kShortest) {
    if (!has_at(step.bytes, step.end)) return false;
    at = ++step.end;
  } else {
    if (step.end == step.least_end) return false;
    at = --step.end;
  }
  return true;
}

inline bool Matcher::match_at(size_t start) {
  size_t at = start;
  for (Step* step = pattern_.steps();; ++step) {
    machine_.charge(string_fuel::kPatternStep);
    if (step->action == Action::kAccept) break;
    if (advance(*step, at)) continue;
    do {
      if (step->back_to_choice == 0) return false;
      step -= step->back_to_choice;
      machine_.charge(string_fuel::kPatternStep);
    } while (!retry(*step, at));
  }
  begin_ = start;
  end_ = at;
  return true;
}

bool Matcher::search(size_t start, size_t last_end) {
  const ByteSet* const first_byte = is_anchored_ ? nullptr : first_byte_of(pattern_);
  for (; start <= subject_.size(); ++start) {
    if (first_byte != nullptr) start = run_end(*first_byte, false, start);
    if (match_at(start) && end_ != last_end) return true;
    if (is_anchored_) break;
  }
  return false;
}

std::optional<std::string_view> Matcher::capture_text(size_t index) const {
  if (capture_count() == 0) return text();
  if (pattern_.is_unfinished(index)) vm::raise_message(machine_, "unfinished capture");
  if (pattern_.is_position(index)) return std::nullopt;
  const Capture& found = captures_[index];
  return std::string_view(subject_.data() + found.begin, found.end - found.begin);
}

vm::Value Matcher::capture(size_t index) const {
  machine_.charge(string_fuel::kValue);
  if (const auto bytes = capture_text(index)) return machine_.new_string(*bytes);
  return vm::Value::of_integer(int64_t{captures_[index].begin} + 1);
}

}  // namespace arbiter::echolua::library
