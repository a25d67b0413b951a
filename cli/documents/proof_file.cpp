#include "cli/documents/proof_file.h"

#include "cli/documents/output_file.h"
#include "engine/codec/json.h"
#include "engine/ledger/request.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {

Result<ledger::FoldProof> read_proof_file(const std::string& path) {
  ARBITER_ASSIGN(const codec::Value document, host::read_json_file(path, ledger::kMaxRequestBytes));
  Result<ledger::FoldProof> proof = ledger::read_fold_proof(document);
  if (!proof) return proof.error().at(host::display_name(path));
  return proof;
}

Status write_proof_file(const std::string& path, const ledger::FoldProof& proof) {
  ARBITER_ASSIGN(const std::unique_ptr<OutputFile> file, OutputFile::start(path));
  ARBITER_TRY(file->write(codec::to_indented_json(proof.to_value())));
  return file->finish();
}

}  // namespace arbiter::cli
