#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::codec {

/// The Unicode version behind NFC. It is part of the engine version, since a later one can
/// normalise text that this one leaves alone.
inline constexpr std::string_view kUnicodeVersion = "15.0.0";

/// Fails when the Unicode library in this process has another version.
Status check_unicode_version();

/// The offset of the first byte that is not UTF-8, if there is one.
std::optional<size_t> find_invalid_utf8(std::string_view bytes);

/// `text` must be UTF-8.
std::string to_nfc(std::string_view text);
bool is_nfc(std::string_view text);

/// A text file as people save it (UTF-8, UTF-16 or UTF-32; with or without a byte-order mark; any
/// line ends), as UTF-8 with `\n` line ends. A legacy code page cannot be told from another, so it
/// is refused with the line and column.
Result<std::string> decode_text_file(std::string bytes);

}  // namespace arbiter::codec
