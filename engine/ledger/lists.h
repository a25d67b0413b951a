#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/codec/cbor.h"
#include "engine/crypto/sha256.h"
#include "engine/state/view.h"

/// The CBOR arrays that several formats hold.
namespace arbiter::ledger {

void write_hashes(codec::CborWriter& out, std::span<const crypto::Hash> hashes);
std::vector<crypto::Hash> read_hashes(codec::CborReader& in);

void write_byte_strings(codec::CborWriter& out, std::span<const std::string> strings);
std::vector<std::string> read_byte_strings(codec::CborReader& in);

/// Each is `[key, value]`.
void write_items(codec::CborWriter& out, std::span<const state::Item> items);
std::vector<state::Item> read_items(codec::CborReader& in);

}  // namespace arbiter::ledger
