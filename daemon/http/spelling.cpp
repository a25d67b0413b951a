#include "daemon/http/spelling.h"

#include "engine/codec/bytes.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lowered;
}

Result<std::string> percent_decoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      decoded += text[i];
      continue;
    }
    const auto byte = codec::from_hex(lower_case(text.substr(i + 1, 2)));
    if (!byte || byte->empty())
      return invalid("{} has a % without two hex digits", diagnostics::quote(text));
    decoded += *byte;
    i += 2;
  }
  if (codec::find_invalid_utf8(decoded))
    return invalid("{} is not UTF-8", diagnostics::quote(text));
  return decoded;
}

std::string header_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter >= ' ' && letter <= '~') {
      escaped += letter;
    } else {
      escaped += fmt::format("%{:02X}", static_cast<unsigned char>(letter));
    }
  }
  return escaped;
}

}  // namespace arbiter::daemon
