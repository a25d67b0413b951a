#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

#include "engine/codec/cbor.h"
#include "engine/state/view.h"

namespace arbiter::state {

/// What `decode` makes of a value in CBOR. Throws DamagedRecord unless it reads all of it.
template <typename Decode>
auto decode_record(std::string_view key, std::string_view bytes, const Decode& decode) {
  codec::CborReader in(bytes);
  auto record = decode(in);
  if (!in.finish()) throw DamagedRecord(key);
  return record;
}

/// The same for a key, which may be absent.
template <typename Decode>
std::optional<std::invoke_result_t<Decode, codec::CborReader&>> read_record(const View& state,
                                                                            std::string_view key,
                                                                            const Decode& decode) {
  const std::optional<std::string> bytes = state.get(key);
  if (!bytes) return std::nullopt;
  return decode_record(key, *bytes, decode);
}

}  // namespace arbiter::state
