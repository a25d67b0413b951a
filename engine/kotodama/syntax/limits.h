#pragma once

#include <cstddef>
#include <cstdint>

/// What keeps the compiler's time, memory and stack in proportion to the source.
namespace arbiter::kotodama {

inline constexpr size_t kMaxTokens = 500'000;
/// Blocks, brackets, unary operators and member accesses within one another. A run of binary
/// operators, of `?:` or of `else if` is one level, however long.
inline constexpr uint32_t kMaxNesting = 128;
/// Tuples and structs within one another.
inline constexpr uint32_t kMaxTypeDepth = 16;
/// The fields of a tuple or struct, counting those of its fields. Also a function's parameters.
inline constexpr uint32_t kMaxTypeParts = 256;
/// The same count over all states and signatures, which the program carries in a table.
inline constexpr size_t kMaxDeclaredParts = 100'000;
inline constexpr size_t kMaxNameBytes = 128;
/// Instructions and operands before optimisation. Far fewer fill the IVM's code region.
inline constexpr size_t kMaxIntermediateWords = 2'000'000;
/// Of errors, and again of warnings.
inline constexpr size_t kMaxDiagnostics = 100;

}  // namespace arbiter::kotodama
