#pragma once

#include <map>
#include <variant>

#include "engine/symbolic/problem.h"

namespace arbiter::symbolic {

/// The turns that a run took. Run after run, it leads through every way to take them.
class Trail {
 public:
  struct Turn {
    bool taken = false;
    bool has_other = false;
  };

  /// False when no way is left.
  bool next_run();
  size_t position() const { return position_; }
  /// Gives up the other ways to go on from there.
  void abandon_after(size_t position) { turns_.resize(position); }

  template <typename Choose>
  bool turn(const Choose& choose) {
    if (position_ == turns_.size()) turns_.push_back(choose());
    return turns_[position_++].taken;
  }

 private:
  std::vector<Turn> turns_;
  size_t position_ = 0;
};

/// That a number is 0 or more.
struct NotNegative {
  Linear number;
};
/// A membership, or a text's claim, is given as it holds.
using Claim = std::variant<NotNegative, Membership, TextClaim>;

inline Claim at_least(const Linear& a, const Linear& b) {
  return NotNegative{a - b};
}
Claim equal_numbers(const Linear& a, const Linear& b);
inline Claim equal_texts(TextId a, TextId b) {
  return TextClaim{.subject = a, .other = b};
}

/// One run on unknown values, and what they must be for it to go this way. Each run must ask what
/// the last one did for as long as it gets the same answers.
class Path {
 public:
  Path(Trail& trail, kappa::Effort& effort) : trail_(trail), effort_(effort) {}

  Linear integer(std::optional<Wide> low, std::optional<Wide> high);
  /// The same variable for the same function of the same arguments.
  Linear defined(Definition definition);
  /// Floored. Requires `divisor != 0`.
  Linear quotient(const Linear& dividend, Wide divisor);
  /// The text of a Text must outlive the path.
  TextId text(const Text& text);
  TextId constant(std::string_view content) { return text({.content = content}); }
  /// Nothing unless the run has fixed it.
  std::optional<std::string_view> content_of(TextId text) const { return contents_[text]; }

  /// Where both can be, this run has one and a later run the other. `first` comes first.
  bool holds(const Claim& claim, bool first = true);
  /// A choice that depends on nothing else.
  bool choose(bool first);
  void assume(Claim claim, bool holds = true);
  /// Assumes it if it surely can be so. No run has the opposite, so nothing is proved after this.
  void wish(const Claim& claim);

  Answer solve(Model& model);
  void spend(size_t steps = 1) { symbolic::spend(effort_, steps); }

 private:
  struct Ends {
    std::optional<Wide> low;
    std::optional<Wide> high;
  };

  std::optional<Wide> least_of(const Linear& number) const;
  std::optional<bool> evident(const Claim& claim) const;
  void record(Claim claim, bool holds);
  Answer try_claim(const Claim& claim, bool holds);

  Trail& trail_;
  kappa::Effort& effort_;
  Problem problem_;
  std::vector<Ends> ends_;
  std::vector<std::optional<std::string_view>> contents_;
  std::map<std::pair<Linear, Wide>, Linear> quotients_;
  std::map<std::string_view, TextId> constants_;
  std::map<Linear, TextId> digits_;
};

}  // namespace arbiter::symbolic
