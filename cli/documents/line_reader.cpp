#include "cli/documents/line_reader.h"

#include <algorithm>
#include <cerrno>

#include <fcntl.h>
#include <sys/stat.h>

#include "host/files.h"

namespace arbiter::cli {
namespace {

constexpr size_t kBufferBytes = size_t{64} << 10;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

}  // namespace

Result<LineReader> LineReader::open(const std::string& path, size_t max_line_bytes) {
  host::Descriptor file(path == "-" ? ::dup(STDIN_FILENO)
                                    : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts {};
  if (!file || ::fstat(file.number(), &facts) != 0) return host::system_error(path, "open");
  return LineReader(path, std::move(file), static_cast<size_t>(facts.st_size), max_line_bytes);
}

Result<bool> LineReader::fill() {
  if (taken_ < buffer_.size()) return true;
  buffer_.resize(kBufferBytes);
  ssize_t size = 0;
  do {
    size = ::read(file_.number(), buffer_.data(), buffer_.size());
  } while (size < 0 && errno == EINTR);
  if (size < 0) return Error{ErrorCode::kIo, host::system_error(path_, "read").message};
  buffer_.resize(static_cast<size_t>(size));
  read_bytes_ += buffer_.size();
  taken_ = 0;
  return size > 0;
}

Result<std::optional<std::string>> LineReader::take_line() {
  std::string text;
  while (true) {
    ARBITER_ASSIGN(const bool has_more, fill());
    if (!has_more && text.empty()) return std::optional<std::string>();
    if (!has_more) break;
    if (std::exchange(follows_cr_, false) && buffer_[taken_] == '\n') {
      ++taken_;
      continue;
    }
    const std::string_view waiting = std::string_view(buffer_).substr(taken_);
    const auto* end = std::find_if(waiting.begin(), waiting.end(),
                                   [](char byte) { return byte == '\n' || byte == '\r'; });
    text.append(waiting.begin(), end);
    taken_ += static_cast<size_t>(end - waiting.begin());
    if (text.size() > max_line_bytes_) {
      return invalid("line {}: it is longer than the limit of {} bytes", line_ + 1,
                     max_line_bytes_);
    }
    if (end == waiting.end()) continue;
    follows_cr_ = *end == '\r';
    ++taken_;
    break;
  }
  ++line_;
  return std::optional(std::move(text));
}

Result<std::optional<std::string>> LineReader::next() {
  while (true) {
    ARBITER_ASSIGN(std::optional<std::string> text, take_line());
    if (!text) return text;
    if (text->find('\0') != std::string::npos) {
      return invalid(
          "line {}: this is not UTF-8 text; if it is compressed, or in UTF-16, pipe it through "
          "zcat or iconv to -",
          line_);
    }
    if (text->starts_with(kByteOrderMark)) text->erase(0, kByteOrderMark.size());
    if (text->find_first_not_of(" \t") != std::string::npos) return text;
  }
}

}  // namespace arbiter::cli
