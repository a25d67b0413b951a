#pragma once

#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli::cases {

/// A place in a case file. It skips spaces and comments, and stays on its line until told.
class LineScanner {
 public:
  LineScanner(std::string_view name, std::string_view source) : name_(name), source_(source) {}

  /// Moves to the next line that says something. False at the end.
  bool next_line();
  size_t line() const { return line_; }
  /// The first line of what has been read since `next_line`.
  std::string_view read_so_far() const;

  bool at_line_end();
  bool at(std::string_view start);
  /// Up to a space, or to one of `stops`.
  std::string_view word(std::string_view stops = "");
  /// Takes the next word if it is `wanted`, in any case.
  bool take_word(std::string_view wanted);
  /// Takes `symbol` if it comes next, with no space before it.
  bool take(char symbol);
  bool at_space() const;
  /// Up to any comment.
  std::string_view rest_of_line();
  /// The same, where nothing is a comment.
  std::string_view whole_rest_of_line();
  /// It may run over several lines.
  Result<codec::Value> json();

  /// About `part`, which points into the source.
  Error error_at(std::string_view part, std::string message, std::string help = "") const;
  /// About `part`, of which `found` gives places.
  Error error_within(std::string_view part, std::vector<diagnostics::Diagnostic> found) const;

 private:
  size_t space_at(size_t offset) const;
  void skip_spaces();
  std::string_view take_trimmed(size_t end);

  std::string_view name_;
  std::string_view source_;
  size_t offset_ = 0;
  size_t start_ = 0;
  size_t line_ = 1;
};

}  // namespace arbiter::cli::cases
