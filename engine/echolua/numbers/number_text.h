#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/echolua/numbers/number.h"

namespace arbiter::echolua::numbers {

/// Reads what Lua's `tonumber` does: spaces around, a sign, decimal or hexadecimal, an exponent. It
/// takes time in proportion to the text, whatever the exponent.
///
/// In a fold it rounds to nearest, ties to even, and gives nothing for a number that a fold cannot
/// hold. A hexadecimal integer is a pattern of at most 64 bits.
std::optional<Number> parse(Profile profile, std::string_view text);

/// An integer in full. A fraction as the shortest decimal that reads back to it, and of those the
/// nearest. A float as `%.16g`, with `.0` if that looks like an integer; `inf`, `-inf` and `nan`.
std::string to_text(Number number);

/// How a fold must spell the literal `text`: `12`, `0xff`, `1.5` and `2.0` give themselves, while
/// `1e3`, `.5`, `5.`, `007`, `1.50` and `0x1p4` give `1000`, `0.5`, `5.0`, `7`, `1.5` and `16`.
/// Nothing if `parse` gives nothing.
std::optional<std::string> canonical_literal(std::string_view text);

/// `%.{places}f` of an integer or a fraction, exactly, with ties to even.
std::string to_decimal_places(Number number, int places);

}  // namespace arbiter::echolua::numbers
