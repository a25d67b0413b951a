#include "cli/input/json_objects.h"

#include <algorithm>

#include "engine/codec/json.h"

namespace arbiter::cli::input {
namespace {

class ObjectReader {
 public:
  ObjectReader(std::string_view text, const ObjectVisitor& visit)
      : text_(text), rest_(text), visit_(visit) {}

  Status read_all() {
    for (skip_space(); !rest_.empty(); skip_space()) {
      ARBITER_TRY(take("[") ? read_rest_of_array() : read_object());
    }
    return {};
  }

 private:
  Status read_rest_of_array() {
    if (take("]")) return {};
    do {
      ARBITER_TRY(read_object());
    } while (take(","));
    if (take("]")) return {};
    return fault(rest_.empty() ? "the array is never closed" : "expected , or ] after an object");
  }

  Status read_object() {
    skip_space();
    const size_t start = offset();
    line_ += std::count(text_.begin() + counted_, text_.begin() + start, '\n');
    counted_ = start;
    auto value = codec::take_json(rest_);
    if (!value) {
      const Error failure =
          codec::JsonError{value.error().message, start + value.error().offset}.located(text_);
      // A line that was cut short only shows as a fault in the next.
      if (rest_.find('\n') >= value.error().offset) return failure;
      return invalid("{}, in the object that starts on line {}", failure.message, line_);
    }
    if (value->map() == nullptr) {
      return invalid("line {}: expected an object, not {}", line_, value->type_name());
    }
    return visit_(*value->map(), line_);
  }

  /// Files that were joined keep their byte-order marks.
  void skip_space() {
    constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
    while (true) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
      if (!rest_.starts_with(kByteOrderMark)) return;
      rest_.remove_prefix(kByteOrderMark.size());
    }
  }

  bool take(std::string_view token) {
    skip_space();
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  size_t offset() const { return text_.size() - rest_.size(); }
  Error fault(const char* message) const {
    return codec::JsonError{message, offset()}.located(text_);
  }

  std::string_view text_;
  std::string_view rest_;
  const ObjectVisitor& visit_;
  size_t counted_ = 0;  ///< The offset that `line_` belongs to.
  size_t line_ = 1;
};

}  // namespace

Status read_json_objects(std::string_view text, const ObjectVisitor& visit) {
  return ObjectReader(text, visit).read_all();
}

}  // namespace arbiter::cli::input
