#pragma once

#include <string>
#include <string_view>

#include "engine/ivm/schema/schema.h"

namespace arbiter::ivm::schema {

/// The 32 bytes by which an asset handle names a framed AxtDescriptor.
Trapping<std::string> axt_binding(std::string_view descriptor);

}  // namespace arbiter::ivm::schema
