#pragma once

#include <cstddef>

/// Passing one of these is an error that a program can catch, so they belong to ELC's version.
namespace arbiter::echolua::vm {

/// Calls in progress in one coroutine. A tail call takes its caller's place. A comparison or
/// concatenation that waits for its metamethod counts as one, as does a library function's wait for
/// a function that it calls.
inline constexpr size_t kMaxCallDepth = 200'000;
/// Library functions that wait for one another, as `table.sort` does for its comparator; and,
/// apart from those, coroutines that resume one another. Only the former use the C stack.
inline constexpr size_t kMaxNesting = 190;
/// Steps along `__index`, `__newindex` or `__call`.
inline constexpr size_t kMaxChain = 2000;
/// In one list of arguments or results. As in stock Lua it is a little under a million, which there
/// is the size of the whole stack.
inline constexpr size_t kMaxValues = 999'900;
inline constexpr size_t kMaxStringBytes = size_t{1} << 30;

}  // namespace arbiter::echolua::vm
