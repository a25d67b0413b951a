#include "engine/codec/fields.h"

#include <algorithm>

#include <fmt/format.h>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::codec {

FieldReader::FieldReader(const Value& object, std::string path)
    : object_(object.map()), path_(std::move(path)) {
  if (object_ != nullptr) return;
  error_ = invalid("expected an object, but found {}", object.type_name());
  if (!path_.empty()) error_ = error_->at(path_);
}

const Value* FieldReader::any(std::string_view name) {
  if (std::find(known_.begin(), known_.end(), name) == known_.end()) known_.emplace_back(name);
  return object_ != nullptr ? object_->find(name) : nullptr;
}

template <typename T>
const T* FieldReader::typed(std::string_view name, const T* (Value::*get)() const,
                            std::string_view wanted) {
  const Value* value = any(name);
  if (value == nullptr) return nullptr;
  const T* content = (value->*get)();
  if (content == nullptr) {
    fail(name, fmt::format("expected {}, but found {}", wanted, value->type_name()));
  }
  return content;
}

const Map* FieldReader::map(std::string_view name) {
  return typed<Map>(name, &Value::map, "an object");
}

const List* FieldReader::list(std::string_view name) {
  return typed<List>(name, &Value::list, "a list");
}

std::optional<std::string> FieldReader::text(std::string_view name) {
  const std::string* content = typed(name, &Value::text, "a string");
  return content != nullptr ? std::optional(*content) : std::nullopt;
}

std::optional<bool> FieldReader::boolean(std::string_view name) {
  const bool* content = typed(name, &Value::boolean, "true or false");
  return content != nullptr ? std::optional(*content) : std::nullopt;
}

std::optional<int64_t> FieldReader::integer(std::string_view name, int64_t min, int64_t max) {
  const int64_t* content = typed(name, &Value::integer, "an integer");
  if (content == nullptr) return std::nullopt;
  if (*content >= min && *content <= max) return *content;
  fail(name, fmt::format("{} is outside {}..{}", *content, min, max));
  return std::nullopt;
}

void FieldReader::require(std::string_view name) {
  if (any(name) == nullptr) fail(name, "this field is required");
}

void FieldReader::fail(std::string_view name, std::string_view message) {
  if (!error_) error_ = invalid("{}: {}", path_of(name), message);
}

std::string FieldReader::path_of(std::string_view name) const {
  return fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", diagnostics::printable(name));
}

Status FieldReader::finish() const {
  // A misspelt field explains a missing one, so it is reported first.
  if (object_ != nullptr) {
    for (const auto& [name, value] : *object_) {
      if (std::find(known_.begin(), known_.end(), name) != known_.end()) continue;
      return invalid("unknown field {}{}; the fields are {}", diagnostics::quote(name),
                     path_.empty() ? "" : " in " + path_, fmt::join(known_, ", "));
    }
  }
  if (error_) return *error_;
  return {};
}

}  // namespace arbiter::codec
