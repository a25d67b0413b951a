#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "cli/documents/line_reader.h"
#include "cli/documents/output_file.h"
#include "engine/ledger/certified_batch.h"
#include "engine/ledger/genesis.h"

/// An exported ledger, as JSON Lines: `{"format", "fork_id", "genesis"}`, then `{"round_id",
/// "certified_batch"}` for each round from 1, then `{"rounds"}`.
namespace arbiter::cli {

inline constexpr int64_t kExportFormat = 1;
/// The first line can be the longest.
inline constexpr size_t kMaxExportLineBytes = ledger::kMaxGenesisBytes + 1024;

class ExportWriter {
 public:
  static Result<ExportWriter> start(const std::string& path, const ledger::Genesis& genesis);

  /// An encoded certified batch, which must be of the next round.
  Status add(std::string_view round);
  Status finish();
  uint64_t rounds() const { return rounds_; }

 private:
  Status write_line(codec::Map line);

  std::unique_ptr<OutputFile> file_;
  uint64_t rounds_ = 0;
};

/// Reads the first line.
Result<ledger::Genesis> read_export_genesis(LineReader& lines);

/// Holds one round at a time. An error names the line; a file that was cut short is one.
Status read_export(LineReader& lines, const NetworkId& network_id,
                   const std::function<Status(const ledger::CertifiedBatch&)>& visit);
/// The same, after `read_export_genesis`.
Status read_export_rounds(LineReader& lines,
                          const std::function<Status(const ledger::CertifiedBatch&)>& visit);

}  // namespace arbiter::cli
