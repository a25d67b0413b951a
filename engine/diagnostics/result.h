#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <fmt/core.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter {

enum class ErrorCode : uint8_t {
  kInvalid,  ///< Bad input. Sending it again cannot help.
  kNotFound,
  kConflict,     ///< It contradicts what is already recorded.
  kExhausted,    ///< A limit on load was reached. Try later.
  kUnavailable,  ///< Nobody is there to answer. Try later.
  kTimedOut,     ///< The work may still be done.
  kDenied,       ///< The sender has not shown who it is.
  kCorrupt,      ///< Stored data is not what was written.
  kIo,
};

/// An expected failure. The message names the cause and the place.
struct Error {
  ErrorCode code = ErrorCode::kInvalid;
  std::string message;

  /// The same error, with `place: ` in front.
  [[nodiscard]] Error at(std::string_view place) const {
    return {code, fmt::format("{}: {}", place, message)};
  }
};

template <typename... Args>
Error error(ErrorCode code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

template <typename... Args>
Error invalid(fmt::format_string<Args...> format, Args&&... args) {
  return error(ErrorCode::kInvalid, format, std::forward<Args>(args)...);
}

/// A value or the reason why there is none. Reading the wrong one aborts.
template <typename T, typename E = Error>
class [[nodiscard]] Result {
 public:
  Result() = default;
  Result(const T& value) : content_(std::in_place_index<0>, value) {}
  Result(T&& value) : content_(std::in_place_index<0>, std::move(value)) {}
  Result(E failure) : content_(std::in_place_index<1>, std::move(failure)) {}

  explicit operator bool() const { return content_.index() == 0; }

  T& operator*() & { return *checked(std::get_if<0>(&content_)); }
  const T& operator*() const& { return *checked(std::get_if<0>(&content_)); }
  T&& operator*() && { return std::move(**this); }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }

  const E& error() const { return *checked(std::get_if<1>(&content_)); }

 private:
  template <typename P>
  static P* checked(P* alternative) {
    ARBITER_INVARIANT(alternative != nullptr);
    return alternative;
  }

  std::variant<T, E> content_;
};

/// Success (`return {};`) or an error.
using Status = Result<std::monostate>;

}  // namespace arbiter

#define ARBITER_JOIN_TOKENS(a, b) a##b
#define ARBITER_JOIN(a, b) ARBITER_JOIN_TOKENS(a, b)

/// Returns the error of a Result, if it has one.
#define ARBITER_TRY(...)                                          \
  do {                                                            \
    if (auto tried = (__VA_ARGS__); !tried) return tried.error(); \
  } while (false)

/// `ARBITER_ASSIGN(auto text, read(path));` takes the value or returns the error.
#define ARBITER_ASSIGN(target, ...) \
  ARBITER_ASSIGN_THROUGH(ARBITER_JOIN(result_, __LINE__), target, __VA_ARGS__)
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define ARBITER_ASSIGN_THROUGH(result, target, ...) \
  auto result = (__VA_ARGS__);                      \
  if (!result) return result.error();               \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
