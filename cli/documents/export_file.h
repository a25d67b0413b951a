#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "cli/documents/line_reader.h"
#include "cli/documents/output_file.h"
#include "engine/ledger/certified_batch.h"

/// An exported ledger, as JSON Lines: `{"format", "fork_id"}`, then `{"round_id",
/// "certified_batch"}` for each round from 1, then `{"rounds"}`.
namespace arbiter::cli {

inline constexpr int64_t kExportFormat = 1;
/// Twice the base64 of the largest batch, with its header and votes.
inline constexpr size_t kMaxExportLineBytes = size_t{4} << 20;

class ExportWriter {
 public:
  static Result<ExportWriter> start(const std::string& path, const ForkId& fork_id);

  /// An encoded certified batch, which must be of the next round.
  Status add(std::string_view round);
  Status finish();
  uint64_t rounds() const { return rounds_; }

 private:
  Status write_line(codec::Map line);

  std::unique_ptr<OutputFile> file_;
  uint64_t rounds_ = 0;
};

/// Holds one round at a time. An error names the line; a file that was cut short is one.
Status read_export(LineReader& lines, const ForkId& fork_id,
                   const std::function<Status(const ledger::CertifiedBatch&)>& visit);

}  // namespace arbiter::cli
