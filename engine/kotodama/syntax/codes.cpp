#include "engine/kotodama/syntax/codes.h"

#include <algorithm>

#include "engine/kotodama/syntax/report.h"

namespace arbiter::kotodama {
namespace {

constexpr CodeEntry kCodes[] = {
    {"E_SYNTAX",
     "The text does not follow the grammar. The compiler stops at the first such place, so mend "
     "it and compile again."},
    {"E_LIMIT",
     "The program passes a limit of the compiler or of the IVM: 4 MiB of source, 500,000 tokens, "
     "128 levels of nesting, types 16 deep with 256 parts, 256 words of parameters, 64 triggers, "
     "or 1 MiB of "
     "code and literals. The message says which. Split the expression, type or contract."},
    {"E_UNRESOLVED_NAME",
     "No variable, constant, state, function, type or field has this name here. A variable is "
     "visible from its `let` to the end of its block, and a constant can use only the constants "
     "above it."},
    {"E_TYPE_MISMATCH",
     "A value has another type than its place needs. An int converts to and from fixed_u128, "
     "Amount and Balance, but these do not mix with each other: go through an int binding. A "
     "condition is a bool. Tuples, structs and maps cannot be compared."},
    {"E_ARITY_MISMATCH",
     "A call, a struct's constructor or a destructuring `let` has too many or too few items. "
     "Give one for each parameter or field, in order."},
    {"E_DUP_SYMBOL",
     "Two functions, structs, states, constants, fields, parameters, triggers or translations "
     "have one name. Rename one. A struct in state is stored under `name_field`, so that name is "
     "taken too. Only a file's first contract may have `hajimari` and `kaizen`."},
    {"E_BAD_POINTER_USE",
     "A pointer, such as an AccountId, Name, Json or Blob, is used as a number, a condition or a "
     "string. Pointers can be passed, stored, returned and compared with == and !=, and nothing "
     "else. Read a Json with json_get_int and its kin."},
    {"E_UNBOUNDED_ITERATION",
     "A loop over a map must say how far it can go. Write `map.take(n)`, `map.range(start, end)` "
     "or `map #[bounded(n)]`, or declare the map with `@max_len(n)`."},
    {"E_MUT_DURING_ITER",
     "A loop's body may add a key to, or remove one from, the map that it iterates. Only "
     "`map[key] = value` with the loop's own key is sure not to. Make other changes after the "
     "loop."},
    {"E_MAP_BOUNDS",
     "A bound on a map is negative, a range ends before it starts, or `@max_len` is on something "
     "that is not a map."},
    {"E_STATE_SHADOWED",
     "A parameter or a binding has the name of a state variable, so an assignment meant for the "
     "state would be lost. Rename it."},
    {"E_STATE_MAP_ALIAS",
     "A map in state is not a value: it cannot be bound, passed, returned or replaced. Use its "
     "own name to index it, to iterate it and to call contains, remove and len."},
    {"E_STATE_TYPE",
     "State cannot hold this type. It holds int, bool, the numeric aliases, pointers, and tuples "
     "and structs of those. A map in state has int or pointer keys, and values of one word. Keep "
     "text in a Name, Json or Blob."},
    {"E_BREAK_OUTSIDE_LOOP",
     "`break` leaves the nearest `for` or `while`, and there is none around it. To leave a "
     "function, use `return`."},
    {"E_CONTINUE_OUTSIDE_LOOP",
     "`continue` starts the next turn of the nearest `for` or `while`, and there is none around "
     "it."},
    {"E0005",
     "The first clause of a `for` is one `let name = value`, one assignment or one call. Put "
     "destructuring and anything longer before the loop."},
    {"E0006",
     "The last clause of a `for` is one `let name = value`, one assignment or one call. Put "
     "destructuring and anything longer at the end of the body."},
    {"E_IMMUTABLE",
     "Only a variable, a state variable or a map's entry can be assigned. To change a field, "
     "build a new struct or tuple and assign all of it."},
    {"E_MISSING_RETURN",
     "A function with a result can reach its closing brace. End every path with `return value;`."},
    {"E_NOT_CONSTANT",
     "This value is needed while compiling: a `const`, a declared bound, or the string of a "
     "pointer constructor. Build it from literals and constants. To make a pointer at run time, "
     "give the constructor bytes."},
    {"E_BAD_LITERAL",
     "A literal is not a value of its type: an integer over 64 bits, a negative Amount, or a "
     "malformed account, asset, name or JSON text."},
    {"E_BAD_META",
     "`meta` has an unknown field or feature, or a value out of range. It takes abi_version (1), "
     "vector_length (0 to 64), max_cycles, features (\"zk\", \"simd\" or \"vector\"), zk and "
     "vector. Only a file's first contract may have it."},
    {"E_BAD_TRIGGER",
     "A trigger needs `call`, which names a `kotoage fn` of its contract, and `on`, with a known "
     "filter. It may have `repeats`, `authority` and `metadata`, each once."},
    {"E_BAD_KOTOBA",
     "A `kotoba` entry needs a message id and at least one translation, and no id, language tag "
     "or text may be empty."},
    {"unused-state", "No function reads or writes this state variable. Remove it."},
    {"unused-parameter",
     "The function never reads this parameter. Remove it, or start its name with `_`."},
    {"unused-function",
     "No entrypoint reaches this function, so it is left out of the program. Call it, declare it "
     "`kotoage`, or remove it."},
    {"unused-pointer-constructor",
     "A pointer is made and thrown away. Constructors have no effect of their own."},
    {"unreachable-return",
     "No path leads to this statement, as it follows a `return`, `break`, `continue` or a loop "
     "without end."},
    {"opaque-access-hints",
     "The compiler cannot tell what this call touches, so the manifest says `*`. Put "
     "`#[access(read=..., write=...)]` before the function, or before each entrypoint that "
     "reaches it, to say it yourself."},
    {"missing-permission",
     "Anyone can call this entrypoint, and it mints, registers or grants without asking who "
     "called. Add `permission(Role)`, or check `authority()`."},
    {"idle-permission",
     "A role is checked when an entrypoint is called from outside, and this function is none. Put "
     "`permission` on the entrypoints that reach it, or assert `has_role` in it."},
    {"undeployable-trigger",
     "The arbiters refuse a trigger that calls another contract, or a function with parameters. "
     "Call a `kotoage fn` of this contract, which reads what it needs from `trigger_event()`."},
    {"several-contracts",
     "A file becomes one program. Only the first contract may have `meta`, `hajimari` and "
     "`kaizen`. Give each contract a file."},

    {"E_ASSERT",
     "At run time: the condition of an `assert` was false, or a loop's bound was negative. The "
     "call is rolled back."},
    {"E_ASSERT_EQ", "At run time: the two sides of an `assert_eq` differed."},
    {"E_ITER_MUTATION",
     "At run time: a key was added to or removed from a map during a loop over it, in a function "
     "that the loop called. Make such changes after the loop."},
    {"E_DIV_BY_ZERO", "At run time: the divisor of `/`, `%` or `div_ceil` was zero."},
    {"E_NUMERIC",
     "At run time: a fixed_u128, Amount or Balance became negative or too large, or was not a "
     "whole number of 64 bits where an int was needed, as by `info` and `min`. Or it passed 28 "
     "decimal places: a product has those of both factors, until `rescale` cuts them. Or `isqrt` "
     "was given a negative number."},
    {"E_MAP_FULL", "At run time: a new key would take a map past its `@max_len`."},
    {"E_ABORT", "At run time: the program called `abort`."},
    {"E_NORITO_INVALID",
     "At run time: a pointer was null, or led to a malformed value or one of another type. State "
     "that was never written reads as null: ask `contains` or `is_null` first."},
    {"E_OOB",
     "At run time: an access or a jump went outside the IVM's memory. In compiled Kotodama, this "
     "is recursion that used up the stack."},
    {"E_UNALIGNED", "At run time: an address was not a multiple of the size of its access."},
    {"E_UNSUPPORTED",
     "At run time: the opcode, syscall or instruction is part of the IVM, but is not carried out "
     "here. `contract deploy` refuses a program that it can see would reach one."},
    {"E_SCALL_UNKNOWN", "At run time: SCALL was given a number that names no syscall."},
    {"E_OUT_OF_GAS", "At run time: the call used all of its gas."},
    {"E_MAX_CYCLES",
     "At run time: the call ran for more cycles than its header allows, 1,000,000 unless "
     "`meta { max_cycles: N }` says otherwise."},
    {"E_OUT_OF_MEMORY", "At run time: a region of memory was full, or a value too large."},
    {"E_PRIVACY",
     "At run time, in ZK mode: a private value was mixed with a public one, or decided a branch "
     "or an address."},
    {"E_MODE_DISABLED",
     "At run time: a vector or ZK instruction ran without its feature in the header."},
    {"E_BAD_CALL", "At run time: there is no such entrypoint, or the arguments do not fit it."},
    {"E_PERMISSION",
     "At run time: the caller lacks the entrypoint's role, or the contract acted on something "
     "that it has no right to."},
    {"E_NOT_FOUND", "At run time: the account, asset, domain, NFT, role or key does not exist."},
    {"E_ALREADY_EXISTS", "At run time: something was registered a second time."},
    {"E_INSUFFICIENT_FUNDS", "At run time: a transfer or a burn was larger than the balance."},
    {"E_READ_ONLY", "At run time: a read-only call tried to change the ledger."},

    {"E0001",
     "Iroha's compiler reports this for a branch that is too far. Here a branch reaches all of "
     "the code, and a program that is too large is E_LIMIT."},
    {"E0002",
     "Iroha's compiler reports this for a call to no function. Here that is E_UNRESOLVED_NAME."},
    {"E0003",
     "Iroha's compiler reports this for state without ABI version 1. Here any other version is "
     "E_BAD_META."},
    {"E0004",
     "Iroha's compiler reports this when an asset call's pointers are not literals. Here they "
     "may be any values of the right types."},
};

static_assert(kCodes[static_cast<size_t>(Code::kSeveralContracts)].name == "several-contracts");

std::string name_of(Code code) {
  return std::string(kCodes[static_cast<size_t>(code)].name);
}

}  // namespace

std::span<const CodeEntry> code_table() {
  return kCodes;
}

const CodeEntry* find_code(std::string_view name) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  for (const CodeEntry& entry : kCodes) {
    if (std::ranges::equal(entry.name, name, {}, lower, lower)) return &entry;
  }
  return nullptr;
}

void Report::error(Code code, Span span, std::string message, std::string help) {
  if (++errors_ > kMaxDiagnostics) return;
  diagnostics_.push_back(
      {diagnostics::Severity::kError, span, std::move(message), std::move(help), name_of(code)});
}

void Report::warn(Code code, Span span, std::string message, std::string help) {
  if (++warnings_ > kMaxDiagnostics) return;
  diagnostics_.push_back(
      {diagnostics::Severity::kWarning, span, std::move(message), std::move(help), name_of(code)});
}

}  // namespace arbiter::kotodama
