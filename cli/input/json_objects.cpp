#include "cli/input/json_objects.h"

#include <algorithm>

#include "cli/input/text_window.h"
#include "engine/codec/json.h"
#include "engine/codec/json_document.h"

namespace arbiter::cli::input {
namespace {

class ObjectReader {
 public:
  ObjectReader(TextWindow& window, size_t reach_bytes, const ObjectVisitor& visit)
      : window_(window), rest_(window.text()), reach_bytes_(reach_bytes), visit_(visit) {}

  Status read_all() {
    while (true) {
      ARBITER_TRY(skip_space());
      if (rest_.empty()) return {};
      ARBITER_TRY(take('[') ? read_rest_of_array() : read_object());
    }
  }

 private:
  Status read_rest_of_array() {
    ARBITER_TRY(skip_space());
    if (take(']')) return {};
    do {
      ARBITER_TRY(read_object());
      ARBITER_TRY(skip_space());
    } while (take(','));
    if (take(']')) return {};
    return fault(rest_.empty() ? "the array is never closed" : "expected , or ] after an object");
  }

  Status read_object() {
    ARBITER_TRY(skip_space());
    const size_t line = line_;
    const std::string_view reached = rest_.substr(0, reach_bytes_);
    std::string_view after = reached;
    auto value = codec::take_json_document(after);
    if (!value) {
      const size_t offset = value.error().offset;
      if (offset == reached.size() && offset < rest_.size()) return TextWindow::overrun(line);
      const Error failure = fault(value.error().message, offset);
      // A line that was cut short only shows as a fault in the next.
      if (rest_.find('\n') >= offset) return failure;
      return invalid("{}, in the object that starts on line {}", failure.message, line);
    }
    if (value->map() == nullptr) {
      return invalid("line {}: expected an object, not {}", line, value->type_name());
    }
    pass(reached.size() - after.size());
    return visit_(*value->map(), line);
  }

  /// Files that were joined keep their byte-order marks.
  Status skip_space() {
    constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
    while (true) {
      ARBITER_TRY(window_.top_up(rest_));
      const size_t space = rest_.starts_with(kByteOrderMark)
                               ? kByteOrderMark.size()
                               : std::min(rest_.find_first_not_of(" \t\n"), rest_.size());
      if (space == 0) return {};
      pass(space);
    }
  }

  bool take(char token) {
    if (!rest_.starts_with(token)) return false;
    pass(1);
    return true;
  }

  void pass(size_t bytes) {
    line_ += std::count(rest_.begin(), rest_.begin() + bytes, '\n');
    rest_.remove_prefix(bytes);
  }

  Error fault(std::string_view message, size_t offset = 0) const {
    const diagnostics::Position position = window_.position_of(rest_.substr(offset));
    return invalid("line {}, column {}: {}", position.line, position.column, message);
  }

  TextWindow& window_;
  std::string_view rest_;
  size_t reach_bytes_;  ///< The most that one object may take.
  const ObjectVisitor& visit_;
  size_t line_ = 1;
};

}  // namespace

Status read_json_objects(std::string_view text, const ObjectVisitor& visit) {
  TextWindow window(text);
  return ObjectReader(window, text.size(), visit).read_all();
}

Status read_json_objects(TextWindow& window, const ObjectVisitor& visit) {
  return ObjectReader(window, kWindowReachBytes, visit).read_all();
}

}  // namespace arbiter::cli::input
