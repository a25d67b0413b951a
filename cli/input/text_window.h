#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "engine/codec/text_decoder.h"
#include "host/descriptor.h"

namespace arbiter::cli::input {

/// The most that one request may take of a file.
inline constexpr size_t kWindowReachBytes = size_t{1} << 20;

/// The part of a text that is in memory: all of it, or a stretch of a file of any length.
class TextWindow {
 public:
  /// `whole` must outlive the window.
  explicit TextWindow(std::string_view whole = {}) : text_(whole) {}
  TextWindow(const TextWindow&) = delete;

  /// Shows the start of a file, decoded as by `read_request_text`. `-` is standard input.
  Status open(const std::string& path);

  std::string_view text() const { return text_; }
  /// Whether `text` runs to the end.
  bool is_last() const { return !file_; }

  /// `rest` is the end of `text`. Afterwards it starts at the same place, and has more than
  /// kWindowReachBytes or all that is left. Other views into the window are then void.
  Status top_up(std::string_view& rest) {
    return is_last() || rest.size() > kWindowReachBytes ? Status() : slide_to(rest);
  }

  /// Of the start of `rest`, in the whole text.
  diagnostics::Position position_of(std::string_view rest) const;

  /// For a request that starts on `line`, and runs past the window.
  static Error overrun(size_t line);

 private:
  Status slide_to(std::string_view& rest);
  Result<std::string> read_piece();

  std::string_view text_;
  diagnostics::Position start_;
  host::Descriptor file_{-1};
  bool has_started_ = false;
  codec::TextDecoder decoder_;
  std::string buffer_;
};

}  // namespace arbiter::cli::input
