#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/ledger/request.h"

namespace arbiter::cli::input {

/// What a CSV column or the left side of `name=value` stands for: `caller`, `tool`, or a field of
/// the event, where dots nest and a leading `event.` is the event itself. A name with a dot at an
/// end, or before a space or another dot, is one field.
class FieldName {
 public:
  /// `caller` and `tool` match in any case, so that a capital cannot leave a request without them.
  static Result<FieldName> parse(std::string_view name);

  const std::string& text() const { return text_; }
  bool is_in_event() const { return !path_.empty(); }
  /// A bare `id`, which is a field though people take it for the request's id.
  bool looks_like_id() const;

  /// Null when the event lacks the field.
  const codec::Value* find_in(const codec::Map& event) const;

  /// Fails rather than replace what the request has. The caller and the tool take `spelling`, and
  /// a field of the event takes `value`.
  Status assign(ledger::Request& request, std::string_view spelling, codec::Value value) const;

 private:
  std::string text_;
  std::vector<std::string> path_;
};

/// One `name=value` argument.
struct Assignment {
  FieldName name;
  std::string value;
};

Result<std::vector<Assignment>> parse_assignments(std::span<const std::string> arguments);
Status assign_all(ledger::Request& request, std::span<const Assignment> assignments);

}  // namespace arbiter::cli::input
