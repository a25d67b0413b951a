#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/echolua/library/pattern.h"

/// Searches in strings. All charge as they go, by the rules in string_fuel.h.
namespace arbiter::echolua::library {

/// The offset of the first `wanted` at or after `start`, which must not be past the subject's end.
std::optional<size_t> find_plain(vm::Machine& machine, std::string_view subject,
                                 std::string_view wanted, size_t start);

/// Matches one pattern in one subject, which must outlive it.
class Matcher {
 public:
  static constexpr size_t kNowhere = ~size_t{0};

  /// If `may_anchor`, a leading `^` ties each search to its start. Otherwise it is a plain byte.
  Matcher(vm::Machine& machine, std::string_view subject, std::string_view pattern, bool may_anchor)
      : machine_(machine),
        subject_(subject),
        is_anchored_(may_anchor && pattern.starts_with('^')),
        pattern_(machine, pattern.substr(is_anchored_ ? 1 : 0)) {}

  /// Finds the first match from the offset `start` on that does not end at `last_end`. That keeps
  /// a series of searches from finding an empty match right after another.
  bool search(size_t start, size_t last_end = kNowhere);
  bool is_anchored() const { return is_anchored_; }

  // These describe the match that was found last.
  size_t begin() const { return begin_; }
  size_t end() const { return end_; }
  std::string_view text() const { return {subject_.data() + begin_, end_ - begin_}; }
  size_t capture_count() const { return pattern_.capture_count(); }
  /// With no captures in the pattern, the whole match is capture 0.
  vm::Value capture(size_t index) const;
  /// The same without making a string; nothing for a position.
  std::optional<std::string_view> capture_text(size_t index) const;

 private:
  using Step = Pattern::Step;

  struct Capture {
    uint32_t begin;
    uint32_t end;
  };

  bool match_at(size_t start);
  /// Moves `at` over what the step matches at its first try.
  bool advance(Step& step, size_t& at);
  /// Sets `at` to the repetition's next possible end.
  bool retry(Step& step, size_t& at) const;
  bool advance_over_capture(const Capture& earlier, size_t& at);
  bool advance_over_balanced(const Step& step, size_t& at);
  /// The first offset from `at` on whose byte is not (or, with false, is) in `bytes`.
  size_t run_end(const ByteSet& bytes, bool are_members, size_t at);
  bool has_at(const ByteSet& bytes, size_t at) const {
    return at < subject_.size() && bytes.has(subject_[at]);
  }

  vm::Machine& machine_;
  const std::string_view subject_;
  const bool is_anchored_;
  Pattern pattern_;
  size_t begin_ = 0;
  size_t end_ = 0;
  std::array<Capture, Pattern::kMaxCaptures> captures_;
};

}  // namespace arbiter::echolua::library
