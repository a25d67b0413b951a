#include "engine/echolua/library/pattern.h"

#include <bit>

#include "engine/echolua/library/string_fuel.h"
#include "engine/echolua/vm/errors.h"

namespace arbiter::echolua::library {
namespace {

constexpr size_t kShortPatternBytes = 64;

/// What `%` means before each ASCII byte: a class, its complement, or the byte itself.
constexpr auto kEscapes = [] {
  std::array<ByteSet, 128> sets{};
  for (size_t byte = 0; byte < sets.size(); ++byte) sets[byte].add(static_cast<uint8_t>(byte));
  const auto define = [&](char letter, const ByteSet& members) {
    sets[letter] = members;
    sets[ascii::to_upper(letter)] = ~members;
  };
  define('a', ascii::kLetters);
  define('c', ascii::kControls);
  define('d', ascii::kDigits);
  define('g', ascii::kVisible);
  define('l', ascii::kLower);
  define('p', ascii::kPunctuation);
  define('s', ascii::kSpaces);
  define('u', ascii::kUpper);
  define('w', ascii::kAlphanumeric);
  define('x', ascii::kHexDigits);
  define('z', ByteSet::range(0, 0));  // Gone from the manual, but stock Lua still has it.
  return sets;
}();

ByteSet escaped(uint8_t byte) {
  return byte < kEscapes.size() ? kEscapes[byte] : ByteSet::range(byte, byte);
}

Pattern::Action action_of_suffix(char suffix) {
  switch (suffix) {
    case '?':
      return Pattern::Action::kOptional;
    case '*':
      return Pattern::Action::kLongest;
    case '+':
      return Pattern::Action::kAtLeastOne;
    case '-':
      return Pattern::Action::kShortest;
    default:
      return Pattern::Action::kOne;
  }
}

}  // namespace

inline Pattern::Step& Pattern::add(Action action, size_t first) {
  Step& step = *steps_.extend(1);
  step.action = action;
  step.first = static_cast<uint8_t>(first);
  step.back_to_choice = back_to_choice_;
  if (back_to_choice_ != 0) ++back_to_choice_;
  return step;
}

void Pattern::add_fault(const char* message, size_t number) {
  add(Action::kMalformed, number);
  fault_ = message;
  rest_ = {};
}

void Pattern::fail(vm::Machine& machine) const {
  vm::fail(machine, fmt::runtime(fault_), size_t{steps()[steps_.size() - 1].first});
}

inline void Pattern::compile_opening() {
  if (capture_count_ == kMaxCaptures)
    return add_fault("too many captures (limit is {})", kMaxCaptures);
  const bool is_empty = rest_.starts_with("()");
  (is_empty ? positions_ : unfinished_) |= uint32_t{1} << capture_count_;
  add(Action::kOpen, capture_count_++);
  rest_.remove_prefix(is_empty ? 2 : 1);
}

inline void Pattern::compile_closing() {
  if (unfinished_ == 0) return add_fault("invalid pattern capture");
  const uint32_t innermost = std::bit_floor(unfinished_);
  unfinished_ ^= innermost;
  add(Action::kClose, std::countr_zero(innermost));
  rest_.remove_prefix(1);
}

void Pattern::compile_reference() {
  const size_t number = rest_[1] - '0';
  if (number == 0 || number > capture_count_ || is_unfinished(number - 1)) {
    return add_fault("invalid capture index %{}", number);
  }
  if (is_position(number - 1)) {
    add(Action::kOne).bytes = {};  // No text equals a position.
  } else {
    add(Action::kSameAgain, number - 1);
  }
  rest_.remove_prefix(2);
}

void Pattern::compile_balance() {
  if (rest_.size() < 4) return add_fault("malformed pattern (missing arguments to '%b')");
  add(Action::kBalanced, rest_[2]).second = rest_[3];
  rest_.remove_prefix(4);
}

void Pattern::compile_frontier() {
  rest_.remove_prefix(2);
  if (!rest_.starts_with('[')) return add_fault("missing '[' after '%f' in pattern");
  if (ByteSet bytes{}; read_set(bytes)) add(Action::kFrontier).bytes = bytes;
}

bool Pattern::read_set(ByteSet& bytes) {
  const bool is_complement = rest_.starts_with("[^");
  const size_t first = is_complement ? 2 : 1;
  size_t end = first;
  while (end < rest_.size() && (end == first || rest_[end] != ']')) {
    end += rest_[end] == '%' ? 2 : 1;
  }
  if (end >= rest_.size()) {
    add_fault("malformed pattern (missing ']')");
    return false;
  }
  for (size_t at = first; at < end; ++at) {
    if (rest_[at] == '%') {
      bytes = bytes | escaped(rest_[++at]);
    } else if (at + 2 < end && rest_[at + 1] == '-') {
      bytes = bytes | ByteSet::range(rest_[at], rest_[at + 2]);
      at += 2;
    } else {
      bytes.add(rest_[at]);
    }
  }
  if (is_complement) bytes = ~bytes;
  rest_.remove_prefix(end + 1);
  return true;
}

inline void Pattern::compile_repetition() {
  Step* step = nullptr;
  if (rest_[0] == '[') {
    ByteSet bytes{};
    if (!read_set(bytes)) return;
    step = &add(Action::kOne);
    step->bytes = bytes;
  } else if (rest_[0] == '%') {
    step = &add(Action::kOne);
    step->bytes = escaped(rest_[1]);
    rest_.remove_prefix(2);
  } else {
    step = &add(Action::kOne);
    step->bytes = rest_[0] == '.' ? ~ByteSet{} : ByteSet{};
    step->bytes.add(rest_[0]);
    rest_.remove_prefix(1);
  }
  if (rest_.empty()) return;
  step->action = action_of_suffix(rest_[0]);
  if (step->action == Action::kOne) return;
  back_to_choice_ = 1;
  rest_.remove_prefix(1);
}

inline void Pattern::compile_item() {
  if (rest_[0] == '(') return compile_opening();
  if (rest_[0] == ')') return compile_closing();
  if (rest_[0] == '%') {
    if (rest_.size() == 1) return add_fault("malformed pattern (ends with '%')");
    if (rest_[1] == 'b') return compile_balance();
    if (rest_[1] == 'f') return compile_frontier();
    if (ascii::kDigits.has(rest_[1])) return compile_reference();
  } else if (rest_ == "$") {
    add(Action::kSubjectEnd);
    return rest_.remove_prefix(1);
  }
  compile_repetition();
}

Pattern::Pattern(vm::Machine& machine, std::string_view text) : steps_(machine.heap), rest_(text) {
  machine.charge(string_fuel::kPatternByte * text.size());
  // A short pattern mostly fits without the heap. A long one should go to it only once.
  if (text.size() > kShortPatternBytes) steps_.reserve(text.size() + 1);
  while (!rest_.empty()) compile_item();
  if (fault_ == nullptr) add(Action::kAccept);
}

}  // namespace arbiter::echolua::library
