#pragma once

#include "engine/codec/fields.h"
#include "engine/contracts/records.h"

namespace arbiter::contracts {

/// A dataspace's policy, as a request or the genesis has it. Faults are left in `fields`.
DataspaceRecord read_policy(codec::FieldReader& fields);

}  // namespace arbiter::contracts
