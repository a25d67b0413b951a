#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/cbor.h"
#include "engine/crypto/sha256.h"
#include "engine/state/overlay.h"

/// κ sources and corpora, which are too long for one request. They travel in parts, and the state
/// holds each text once, however many versions and proposals name it.
namespace arbiter::ledger {

/// In base64 and with its audit path, a part just fits a request.
inline constexpr size_t kTextPartBytes = size_t{45} << 10;

/// Names a text.
struct TextId {
  crypto::Hash root;  ///< The RFC 6962 root over its parts.
  uint64_t size_bytes = 0;

  static TextId of(std::string_view text);
  uint64_t parts() const { return (size_bytes + kTextPartBytes - 1) / kTextPartBytes; }
  bool operator==(const TextId&) const = default;
};

void write_text_id(codec::CborWriter& out, const TextId& id);
TextId read_text_id(codec::CborReader& in);

std::vector<std::string> split_text(std::string_view text);

/// How many of its parts the state lacks.
uint64_t missing_parts(const state::View& state, const TextId& id);
/// Throws DamagedRecord unless the state holds all of it.
std::string read_text(const state::View& state, const TextId& id);

/// A text is erased when each `hold_text` has had its `release_text`.
void hold_text(const TextId& id, state::Overlay& state);
void release_text(const TextId& id, state::Overlay& state);
/// For a part that is known to be this text's. Fails unless the text is held and lacks the part.
Status add_text_part(const TextId& id, uint64_t number, std::string part, state::Overlay& state);
/// Holds it, with all its parts.
TextId store_text(std::string_view text, state::Overlay& state);

}  // namespace arbiter::ledger
