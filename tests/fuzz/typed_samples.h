#pragma once

#include "engine/codec/value.h"
#include "engine/ivm/format/interface.h"

namespace arbiter::fuzz {

/// The text of some value of that type.
codec::Value sample_of_pointer(ivm::TlvType type);

/// An argument for a parameter of that type.
codec::Value sample_of_type(const ivm::Type& type);

}  // namespace arbiter::fuzz
