#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "engine/diagnostics/diagnostic.h"
#include "engine/diagnostics/result.h"

namespace arbiter::codec {

void append_utf8(std::string& text, int32_t code_point);

/// Where `text` ends, if it starts at `start`.
diagnostics::Position position_after(diagnostics::Position start, std::string_view text);

/// `decode_text_file` for a file that comes in pieces, which may be cut anywhere.
class TextDecoder {
 public:
  /// Gives the text that is whole so far. The first piece has four bytes, unless it is the last.
  Result<std::string> decode(std::string bytes, bool is_last);

 private:
  void detect_encoding(std::string& bytes);
  uint32_t unit_at(std::string_view bytes) const;
  size_t whole_size(std::string_view bytes) const;
  Result<std::string> decode_wide(std::string_view bytes) const;
  Error error_after(std::string_view text, std::string_view message) const;

  size_t unit_bytes_ = 0;  ///< 0 before the first piece.
  bool big_endian_ = false;
  bool follows_cr_ = false;
  std::string held_;  ///< What may be the start of a character.
  diagnostics::Position position_;
};

}  // namespace arbiter::codec
