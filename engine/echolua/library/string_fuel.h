#pragma once

#include <cstdint>

/// What the base, string and utf8 libraries charge, beyond elc/fuel.h. These belong to ELC's
/// version too. Text that a function builds costs `of_bytes` for each piece that it adds, and then
/// `of_new_string` for the whole. `upper`, `lower`, `reverse` and `print` add `of_scanning`.
namespace arbiter::echolua::library::string_fuel {

/// Each byte or code point that goes between a string and a list of values, and each capture.
inline constexpr uint64_t kValue = 1;
/// Each byte that `utf8` decodes or steps over, or that `%q` quotes.
inline constexpr uint64_t kDecodedByte = 1;

/// Each byte of a pattern, at each call of `find`, `match`, `gsub` or an iterator of `gmatch`.
inline constexpr uint64_t kPatternByte = 3;
/// Each try of an item, of a parenthesis or of the pattern's end, and each return to an item with
/// `*`, `+`, `?` or `-`. The bytes that a repetition or `%b` runs over cost `of_scanning`. So do
/// those that a search skips, when a match can only start with a byte of one class.
inline constexpr uint64_t kPatternStep = 1;
/// A search for plain text pays `of_bytes` to reach each place that has the text's first byte, and
/// then this for each block that it compares there, up to the first that differs. `%1` compares in
/// the same way. `find` pays `of_scanning` of its pattern to learn whether that is plain.
inline constexpr uint64_t kComparedBlock = 3;
inline constexpr uint64_t kBlockBytes = 64;
/// Each match of `gsub`, and each `%` in the text that replaces it.
inline constexpr uint64_t kReplacement = 3;
/// Each call of a function by `gsub` or `load`.
inline constexpr uint64_t kCallback = 8;

/// Each `%` of `format`, and each byte of a format of `pack`, `packsize` or `unpack`.
inline constexpr uint64_t kDirective = 4;
/// Each digit that `%a`, `%e`, `%f` or `%g` writes, beyond `of_number_text`.
inline constexpr uint64_t kDigit = 2;

inline constexpr uint64_t kPrintedLine = 100;
inline constexpr uint64_t kPrintedValue = 2;

/// `load` pays for the source before it compiles it, and for the result before it loads that.
inline constexpr uint64_t kCompilation = 1000;
inline constexpr uint64_t kSourceByte = 64;
inline constexpr uint64_t kLoadedFunction = 200;
inline constexpr uint64_t kLoadedInstruction = 32;

}  // namespace arbiter::echolua::library::string_fuel
