#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/ivm/format/interface.h"
#include "engine/ivm/format/numeric.h"

/// Typed values as JSON, and as a contract's state holds them.
///
/// In JSON an int is a number and a bool a boolean; a Json is itself; a Numeric is written as a
/// string, and read from a number too; every other pointer is its text; a null pointer is null; a
/// tuple is a list, a struct an object, and an in-memory map the list of its key and its value.
namespace arbiter::ivm {

/// For kString, kNumeric and kPointer.
Result<Tlv> pointer_from_json(const Type& type, const codec::Value& json);
Result<codec::Value> pointer_to_json(const Type& type, TlvView value);

/// Where an entry of a contract's state is.
struct StateKey {
  std::string path;
  /// For an entry of a map: the map's name, and the key's Norito body. Else both are empty.
  std::string map = {};
  std::string key = {};
};

/// `map/<decimal>`.
StateKey map_entry(std::string_view map, int64_t key);
/// `map/<iroha_hash of the key's TLV, in hex>`.
Result<StateKey> map_entry(std::string_view map, TlvView key);
/// From a key in JSON.
Result<StateKey> map_entry(std::string_view map, const Type& key_type, const codec::Value& key);

/// A StateKey's `key` as JSON.
Result<codec::Value> key_to_json(const Type& key_type, std::string_view key);
/// What is stored for a type of one word, as JSON. Nothing stored is zero, false or null.
Result<codec::Value> stored_to_json(const Type& type, std::optional<std::string_view> stored);

}  // namespace arbiter::ivm
