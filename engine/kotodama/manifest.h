#pragma once

#include <cstdint>
#include <span>

#include "engine/codec/value.h"
#include "engine/ivm/format/container.h"
#include "engine/kotodama/semantics/analysis.h"

namespace arbiter::kotodama {

/// The table that the program carries. `starts` has each function's first word.
ivm::Interface describe_interface(const Tree& tree, const Analysis& analysis,
                                  std::span<const uint32_t> starts);

/// The sidecar: that table, with the hashes, the header, access hints and translations.
codec::Value make_manifest(const Tree& tree, const Analysis& analysis,
                           const ivm::Container& program);

}  // namespace arbiter::kotodama
