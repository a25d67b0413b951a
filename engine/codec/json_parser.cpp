#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include <boost/container/small_vector.hpp>
#include <boost/json/basic_parser_impl.hpp>

#include "engine/codec/json.h"
#include "engine/codec/json_document.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::codec {
namespace {

namespace json = boost::json;

constexpr size_t kUsualItems = 16;
constexpr size_t kMaxDocumentValues = 2'000'000;
constexpr size_t kAnyValues = std::numeric_limits<size_t>::max();

constexpr std::string_view kLargeExponent = "a number's exponent may have 9 digits";

std::string why_no_number(std::string_view text) {
  if (text.size() > kMaxNumberBytes)
    return fmt::format("a number may have {} characters", kMaxNumberBytes);
  const size_t exponent = text.find_first_of("eE");
  if (exponent != text.npos && is_number(text.substr(0, exponent)))
    return std::string(kLargeExponent);
  return fmt::format("{} is not a number", diagnostics::quote(text));
}

/// Builds a Value from Boost.JSON's events, which carry each number's own text.
class Builder {
 public:
  // NOLINTBEGIN(readability-identifier-naming): Boost.JSON looks these names up.
  static constexpr size_t max_object_size = std::numeric_limits<size_t>::max();
  static constexpr size_t max_array_size = max_object_size;
  static constexpr size_t max_key_size = max_object_size;
  static constexpr size_t max_string_size = max_object_size;
  // NOLINTEND(readability-identifier-naming)

  explicit Builder(size_t max_values) : max_values_(max_values) { items_.reserve(kUsualItems); }

  Value take_result() { return std::move(items_.back().second); }
  const std::string& refusal() const { return refusal_; }

  static bool on_document_begin(json::error_code&) { return true; }
  static bool on_document_end(json::error_code&) { return true; }
  static bool on_comment_part(json::string_view, json::error_code&) { return true; }
  static bool on_comment(json::string_view, json::error_code&) { return true; }

  bool on_array_begin(json::error_code& code) { return add({}, code); }
  bool on_object_begin(json::error_code& code) { return add({}, code); }

  bool on_array_end(size_t count, json::error_code&) {
    List list;
    list.reserve(count);
    for (size_t i = items_.size() - count; i < items_.size(); ++i) {
      list.push_back(std::move(items_[i].second));
    }
    return close(count, std::move(list));
  }

  bool on_object_end(size_t count, json::error_code& code) {
    // Moving a value takes far longer than moving a pointer to it.
    boost::container::small_vector<Map::Field*, kUsualItems> order;
    for (Map::Field& field : std::span(items_).last(count)) order.push_back(&field);
    std::sort(order.begin(), order.end(),
              [](const auto* a, const auto* b) { return key_less(a->first, b->first); });
    std::vector<Map::Field> fields;
    fields.reserve(count);
    for (Map::Field* field : order) fields.push_back(std::move(*field));
    const auto repeat =
        std::adjacent_find(fields.begin(), fields.end(),
                           [](const auto& a, const auto& b) { return a.first == b.first; });
    if (repeat != fields.end()) {
      return refuse(code, fmt::format("the key {} appears twice in the object that ends here",
                                      diagnostics::quote(repeat->first)));
    }
    return close(count, Map::from_sorted(std::move(fields)));
  }

  bool on_key_part(json::string_view part, size_t, json::error_code&) { return hold(part); }
  bool on_string_part(json::string_view part, size_t, json::error_code&) { return hold(part); }
  bool on_number_part(json::string_view part, json::error_code&) { return hold(part); }

  bool on_key(json::string_view last, size_t, json::error_code& code) {
    return finish_text(last, key_, code);
  }

  bool on_string(json::string_view last, size_t, json::error_code& code) {
    std::string text;
    return finish_text(last, text, code) && add(std::move(text), code);
  }

  bool on_int64(int64_t number, json::string_view last, json::error_code& code) {
    // Near the limit of 64 bits our own reading of the digits decides.
    const bool is_short = held_.empty() && last.size() <= std::numeric_limits<int64_t>::digits10;
    return is_short ? add(number, code) : add_number(last, code);
  }
  bool on_uint64(uint64_t, json::string_view last, json::error_code& code) {
    return add_number(last, code);
  }
  bool on_double(double, json::string_view last, json::error_code& code) {
    return add_number(last, code);
  }
  bool on_bool(bool flag, json::error_code& code) { return add(flag, code); }
  bool on_null(json::error_code& code) { return add({}, code); }

 private:
  bool hold(json::string_view part) {
    held_.append(part.data(), part.size());
    return true;
  }

  std::string_view joined(json::string_view last) {
    if (held_.empty()) return {last.data(), last.size()};
    hold(last);
    return held_;
  }

  bool finish_text(json::string_view last, std::string& text, json::error_code& code) {
    const std::string_view whole = joined(last);
    if (find_invalid_utf8(whole)) return refuse(code, "this string is not valid Unicode");
    text = to_nfc(whole);
    held_.clear();
    return true;
  }

  bool add_number(json::string_view last, json::error_code& code) {
    hold(last);
    std::optional<Value> number = Value::from_number(held_);
    if (!number) return refuse(code, why_no_number(held_));
    held_.clear();
    return add(std::move(*number), code);
  }

  bool add(Value&& value, json::error_code& code) {
    if (values_++ == max_values_) [[unlikely]]
      return refuse_more(code);
    items_.emplace_back(std::move(key_), std::move(value));
    key_.clear();
    return true;
  }

  /// Replaces the members with their container, in the place that was kept for it.
  bool close(size_t count, Value&& container) {
    items_.resize(items_.size() - count);
    items_.back().second = std::move(container);
    return true;
  }

  bool refuse_more(json::error_code& code) {
    return refuse(code, fmt::format("a document may have {} values", max_values_));
  }

  bool refuse(json::error_code& code, std::string message) {
    refusal_ = std::move(message);
    code = json::error::syntax;
    return false;
  }

  size_t max_values_;
  size_t values_ = 0;
  std::vector<Map::Field> items_;
  std::string key_;
  std::string held_;
  std::string refusal_;
};

std::string describe(const json::error_code& code, std::string_view rest, size_t max_nesting) {
  if (code == json::error::too_deep) {
    return fmt::format("lists and objects may nest {} deep", max_nesting);
  }
  if (code == json::error::exponent_overflow) return std::string(kLargeExponent);
  if (code == json::error::incomplete || rest.empty()) return "the JSON ends too early";
  const std::string near =
      diagnostics::quote(rest.substr(0, std::min<size_t>(rest.find('\n'), 20)));
  if (code == json::error::syntax) return fmt::format("not valid JSON at {}", near);
  return fmt::format("not valid JSON at {}: {}", near, code.message());
}

Result<Value, JsonError> take_value(std::string_view& text, size_t max_nesting, size_t max_values) {
  json::parse_options options;
  options.max_depth = max_nesting;
  json::basic_parser<Builder> parser(options, max_values);
  json::error_code code;
  const size_t used = std::min(
      parser.write_some(false, text.empty() ? "" : text.data(), text.size(), code), text.size());
  if (code) {
    const std::string& refusal = parser.handler().refusal();
    return JsonError{refusal.empty() ? describe(code, text.substr(used), max_nesting) : refusal,
                     used};
  }
  text.remove_prefix(used);
  return parser.handler().take_result();
}

Result<Value, JsonError> parse_value(std::string_view text, size_t max_nesting, size_t max_values) {
  std::string_view rest = text;
  auto value = take_value(rest, max_nesting, max_values);
  if (value && !rest.empty()) {
    return JsonError{"more follows the JSON value", text.size() - rest.size()};
  }
  return value;
}

}  // namespace

Error JsonError::located(std::string_view text) const {
  const diagnostics::Position position = diagnostics::position_of(text, offset);
  return invalid("line {}, column {}: {}", position.line, position.column, message);
}

Result<Value, JsonError> take_json(std::string_view& text, size_t max_nesting) {
  return take_value(text, max_nesting, kAnyValues);
}

Result<Value, JsonError> parse_json(std::string_view text, size_t max_nesting) {
  return parse_value(text, max_nesting, kAnyValues);
}

Result<Value, JsonError> take_json_document(std::string_view& text) {
  return take_value(text, kMaxNesting, kMaxDocumentValues);
}

Result<Value, JsonError> parse_json_document(std::string_view text) {
  return parse_value(text, kMaxNesting, kMaxDocumentValues);
}

}  // namespace arbiter::codec
