#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "engine/diagnostics/result.h"
#include "host/descriptor.h"

namespace arbiter::cli {

/// A UTF-8 file of any length, a line at a time. Lines end in LF, CRLF or CR.
class LineReader {
 public:
  /// `-` is standard input.
  static Result<LineReader> open(const std::string& path, size_t max_line_bytes);

  /// The next line that is not blank, or nothing at the end. A failed read is kIo.
  Result<std::optional<std::string>> next();

  /// Of the last line given, from 1.
  size_t line() const { return line_; }
  size_t read_bytes() const { return read_bytes_; }
  /// 0 for a pipe.
  size_t size_bytes() const { return size_bytes_; }

 private:
  LineReader(std::string path, host::Descriptor file, size_t size_bytes, size_t max_line_bytes)
      : path_(std::move(path)),
        file_(std::move(file)),
        size_bytes_(size_bytes),
        max_line_bytes_(max_line_bytes) {}

  /// Makes sure that a byte is waiting; false at the end.
  Result<bool> fill();
  Result<std::optional<std::string>> take_line();

  std::string path_;
  host::Descriptor file_;
  size_t size_bytes_;
  size_t max_line_bytes_;
  std::string buffer_;
  size_t taken_ = 0;  ///< Of the buffer.
  size_t read_bytes_ = 0;
  size_t line_ = 0;
  bool follows_cr_ = false;
};

}  // namespace arbiter::cli
