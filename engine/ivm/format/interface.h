#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/value.h"
#include "engine/ivm/format/identifiers.h"
#include "engine/ivm/format/tlv.h"

/// The table that our compiler embeds as a program's last literal, so that `code_hash` binds it:
/// a Blob of kInterfaceMagic, a version byte, and DAG-CBOR.
///
/// An entrypoint is entered as a function is. Its arguments are flattened into words, the members
/// of tuples and structs in order. The first 13 are in r10 to r22, and word 13 + i is at
/// [r31 + 8i]. The result comes back flattened in the same places, so the caller leaves room at
/// r31 for the longer of the two. The stack grows down from r31, which is a multiple of 16. r1
/// holds the address of the end of the code, so `JR r1` ends the run, as HALT and EXIT do. Every
/// other register is zero.
namespace arbiter::ivm {

inline constexpr uint8_t kLinkRegister = 1;
inline constexpr uint8_t kFirstArgumentRegister = 10;
inline constexpr uint8_t kArgumentRegisters = 13;
inline constexpr uint8_t kStackRegister = 31;

inline constexpr std::string_view kInterfaceMagic = "KOTODAMA-INTERFACE";
inline constexpr uint8_t kInterfaceVersion = 1;
inline constexpr size_t kMaxTypeNesting = 16;
/// For the arguments of an entrypoint, for its result, and for a state variable.
inline constexpr size_t kMaxFlatWords = 256;
inline constexpr size_t kMaxTriggers = 64;

struct Field;

struct Type {
  enum class Kind : uint8_t {
    kTuple,  ///< With no members, the result of a function that returns nothing.
    kStruct,
    kInt,
    kBool,
    kString,   ///< A pointer to a Blob of UTF-8.
    kNumeric,  ///< A pointer; null is zero.
    kPointer,
    /// Its members are the key and the value. As an argument or a result it is one word: the
    /// address of two words on the heap, a key and its value.
    kMap,
  };

  Kind kind = Kind::kTuple;
  TlvType pointer = TlvType::kBlob;  ///< For kPointer.
  std::string name = {};             ///< Of a struct, or of a Numeric's alias.
  std::vector<Field> members;        ///< Only a struct's have names.

  size_t flat_words() const;
  /// As the language spells it.
  std::string text() const;
  bool operator==(const Type& other) const;
};

struct Field {
  std::string name;
  Type type;

  bool operator==(const Field&) const = default;
};

struct Entrypoint {
  enum class Kind : uint8_t {
    kPublic,
    kHajimari,
    kKaizen,
    /// Not declared `kotoage`: `main`, or any function of a file that has no contract.
    kPlain,
  };

  std::string name;
  Kind kind = Kind::kPublic;
  uint32_t word = 0;  ///< Counted from the first instruction.
  std::vector<Field> parameters = {};
  Type result = {};
  std::string permission = {};  ///< The role that a caller needs; empty for none.

  bool operator==(const Entrypoint&) const = default;
};

struct Trigger {
  enum class Filter : uint8_t {
    kPreCommit,
    kSchedule,
    kExecute,
    kDataAny,
    kPipelineTransaction,
    kPipelineBlock,
    kPipelineMerge,
    kPipelineWitness,
  };

  std::string name;
  std::string entrypoint;
  std::string callee_namespace = {};  ///< From `call namespace::entrypoint`; empty when local.
  Filter filter = Filter::kPreCommit;
  int64_t start_ms = 0;                   ///< For kSchedule; not negative.
  std::optional<int64_t> period_ms = {};  ///< For kSchedule; positive.
  std::string executed_as = {};           ///< For kExecute: the name after `execute trigger`.
  std::optional<uint32_t> repeats = {};   ///< Nothing for no end.
  std::optional<AccountId> authority = {};
  codec::Map metadata = {};

  bool operator==(const Trigger&) const = default;
};

struct StateVariable {
  std::string name;
  Type type;
  std::optional<uint32_t> max_len = {};  ///< For a map.

  bool operator==(const StateVariable&) const = default;
};

struct Interface {
  std::string contract;  ///< The name after `seiyaku`; may be empty.
  std::vector<Entrypoint> entrypoints = {};
  std::vector<Trigger> triggers = {};
  std::vector<StateVariable> state = {};

  // Null when there is none.
  const Entrypoint* find_entrypoint(std::string_view name) const;
  const Entrypoint* find_entrypoint(Entrypoint::Kind kind) const;
  /// The one at the first instruction.
  const Entrypoint* default_entrypoint() const;
  const StateVariable* find_state(std::string_view name) const;

  bool operator==(const Interface&) const = default;
};

/// As JSON, for manifests: `contract`, `entrypoints`, `triggers` and `state`.
codec::Value to_value(const Interface& interface);
codec::Value to_value(const Trigger& trigger);
/// Its name and its entrypoint are empty where they are absent.
Result<Trigger> trigger_from_value(const codec::Value& value);

/// The literal's payload.
std::string encode_interface(const Interface& interface);
/// Checks the limits, that names are Names and do not repeat, and that a local trigger's
/// entrypoint exists.
Result<Interface> decode_interface(std::string_view payload);

}  // namespace arbiter::ivm
