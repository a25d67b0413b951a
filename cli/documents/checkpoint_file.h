#pragma once

#include <string>

#include "cli/output/replies.h"
#include "engine/ledger/checkpoint.h"

/// A checkpoint as JSON: `format`, some readable fields, and the `document` in base64.
namespace arbiter::cli {

inline constexpr int64_t kCheckpointFileFormat = 1;
inline constexpr size_t kMaxCheckpointFileBytes = size_t{256} << 20;

/// What people compare, to know that they pin the same round.
Record readable_fields(const ledger::Checkpoint& checkpoint);

Status write_checkpoint_file(const std::string& path, const ledger::Checkpoint& checkpoint);

/// From the file's bytes. Its readable fields must be the document's; the votes are not checked.
Result<ledger::Checkpoint> parse_checkpoint_file(std::string bytes);

}  // namespace arbiter::cli
