#pragma once

#include <cstdint>
#include <string>

#include "engine/ivm/format/container.h"

namespace arbiter::ivm {

/// `ADDI r10, r0, 7`. A branch shows where it goes, given that it is at `address`.
std::string disassemble(uint32_t word, uint64_t address);

/// The header, the literals and the code, with a label at each entrypoint.
std::string disassemble(const Container& container);

}  // namespace arbiter::ivm
