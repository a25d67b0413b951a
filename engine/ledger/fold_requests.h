#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/echolua/elc/program.h"
#include "engine/kappa/tools.h"
#include "engine/ledger/fold_proof.h"
#include "engine/ledger/request.h"
#include "engine/state/overlay.h"

/// What callers ask about folds. κ judges these requests as it does any other, and the ledger then
/// carries out those that it admits.
namespace arbiter::ledger {

inline constexpr size_t kMaxFoldNameBytes = 128;
inline constexpr uint64_t kDefaultFuelPerEntry = 1'000'000;
inline constexpr uint64_t kMaxFuelPerEntry = 10'000'000;
inline constexpr uint64_t kDefaultStateBytes = uint64_t{4} << 20;
inline constexpr uint64_t kMaxStateBytes = uint64_t{16} << 20;
/// Of the ledger's time: from a proof's submission, or the last progress of its result.
inline constexpr int64_t kProofTimeoutMs = 900'000;

struct Registration {
  std::string name;
  echolua::elc::Program program;
  uint64_t fuel_per_entry = kDefaultFuelPerEntry;
  uint64_t max_state_bytes = kDefaultStateBytes;
};

inline bool is_fold_request(std::string_view tool) {
  return tool == kappa::kRegisterFoldTool || tool == kappa::kSubmitProofTool;
}

/// `sha256:<hex>`.
std::string fold_root_text(const crypto::Hash& fold_root);

/// With the program's source map, if the request has room for it. Fails if it has none for the
/// program.
Result<Request> registration_request(const Registration& registration);
Request submission_request(const FoldProof& proof);

// An error names the field.
Result<Registration> read_registration(const codec::Map& event);
Result<FoldProof> read_submission(const codec::Map& event);
/// Passes a request with any other tool.
Status check_fold_request(const Request& request);

/// Carries out a request that κ has admitted as entry `index`, and gives its effect. After an error
/// the state is as it was.
Result<codec::List> apply_fold_request(const kappa::Inputs& request, uint64_t index, int64_t now_ms,
                                       state::Overlay& state);

}  // namespace arbiter::ledger
