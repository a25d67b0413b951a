#pragma once

#include <string>
#include <string_view>

#include "engine/ivm/format/container.h"
#include "engine/ivm/vm/run.h"

namespace arbiter::ivm {

/// A program, and how to call it.
struct TestProgram {
  Assembly assembly;
  Invocation invocation = {.gas_limit = 1'000'000};

  std::string file() const { return *write_container(assembly); }
};

/// Reads instructions as the disassembler writes them, one a line or with `;` between them. A jump
/// names a `label:`. It aborts on a mistake. There are also:
///
///     SET r5, 0x123456789           any constant
///     PTR r10, Name rose            a pointer to a literal: a TlvType or `Numeric`, and its text
///     .zk  .vector  .lanes N  .max_cycles N                the header
///     .gas N  .arguments JSON  .private N  .call NAME      the invocation
///     .main PARAMETER... -> RESULT  an interface table: `int`, `Name`, `(int,bool)`,
///     `Map(int,int)` .state NAME TYPE [MAX_LEN]    a variable in that table
TestProgram assemble(std::string_view source);

}  // namespace arbiter::ivm
