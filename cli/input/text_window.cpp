#include "cli/input/text_window.h"

#include <cerrno>
#include <system_error>

#include <fcntl.h>

#include "cli/input/request_text.h"
#include "host/files.h"

namespace arbiter::cli::input {
namespace {

constexpr size_t kPieceBytes = size_t{64} << 10;

}  // namespace

Status TextWindow::open(const std::string& path) {
  file_ = host::Descriptor(path == "-" ? ::dup(STDIN_FILENO)
                                       : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file_) return host::system_error(path, "open");
  std::string_view nothing;
  if (const Status filled = slide_to(nothing); !filled)
    return filled.error().at(host::display_name(path));
  return {};
}

diagnostics::Position TextWindow::position_of(std::string_view rest) const {
  return codec::position_after(start_, text_.substr(0, text_.size() - rest.size()));
}

Error TextWindow::overrun(size_t line) {
  return invalid("line {}: no request ends within {} bytes of here, which is the limit", line,
                 kWindowReachBytes);
}

Status TextWindow::slide_to(std::string_view& rest) {
  start_ = position_of(rest);
  buffer_.erase(0, buffer_.size() - rest.size());
  // With twice the reach, each byte is moved about once.
  while (!is_last() && buffer_.size() < 2 * kWindowReachBytes) {
    ARBITER_ASSIGN(std::string bytes, read_piece());
    if (!std::exchange(has_started_, true)) ARBITER_TRY(check_is_text(bytes));
    ARBITER_ASSIGN(const std::string piece, decoder_.decode(std::move(bytes), is_last()));
    buffer_ += piece;
  }
  rest = text_ = buffer_;
  return {};
}

Result<std::string> TextWindow::read_piece() {
  std::string bytes(kPieceBytes, '\0');
  size_t filled = 0;
  while (filled < bytes.size() && !is_last()) {
    const ssize_t size = ::read(file_.number(), bytes.data() + filled, bytes.size() - filled);
    if (size < 0 && errno != EINTR)
      return error(ErrorCode::kIo, "cannot read it: {}", std::generic_category().message(errno));
    if (size == 0) file_ = host::Descriptor(-1);
    if (size > 0) filled += size;
  }
  bytes.resize(filled);
  return bytes;
}

}  // namespace arbiter::cli::input
