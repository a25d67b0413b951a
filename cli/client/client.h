#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "cli/client/client_options.h"
#include "cli/client/signer.h"
#include "cli/input/request_source.h"
#include "cli/output/proposal_view.h"
#include "cli/output/replies.h"
#include "engine/ledger/genesis.h"

namespace arbiter::cli {

struct Connection;

struct AdmitSettings {
  consensus::Finality finality = consensus::Finality::kQuorum;
  bool with_receipts = false;
  std::optional<Signer> signer;
  bool streams_effects = true;
};

/// An entry by its index or, where `id` is not empty, by its caller and id.
struct EntryName {
  uint64_t index = 0;
  std::string caller;
  std::string id;
};

/// The rules or the corpus of a version or a proposal; with neither, of the active version.
struct TextName {
  std::optional<uint64_t> version;
  std::optional<uint64_t> proposal_id;
  bool is_corpus = false;
};

struct Attempt {
  Result<Decision> decision;
  bool is_unrecorded = false;  ///< The daemon has said that the request never will be recorded.
};

/// The answer to the request that starts on `line`. An error is a refusal of that one request.
struct StreamedAnswer {
  size_t line = 0;
  Result<Decision> decision;
};

struct StreamEnd {
  Status status;    ///< Success means that all that was sent has been answered.
  size_t sent = 0;  ///< No request after these can have been taken by the daemon.
};

/// The daemon's API, without gRPC's headers. An absent daemon is kUnavailable, and a slow one
/// kTimedOut.
class Client {
 public:
  /// An error stops the stream.
  template <typename Item>
  using Visitor = std::function<Status(std::span<const Item>)>;

  static Result<Client> connect(const ClientOptions& options);

  Attempt attempt(const ledger::Request& request, const AdmitSettings& settings) const;
  Result<Decision> admit(const ledger::Request& request, const AdmitSettings& settings) const {
    return attempt(request, settings).decision;
  }
  /// Sends all but the first `skip` requests, in order, without waiting for each reply.
  /// Once `should_stop`, which another thread calls, it only collects the answers in flight.
  StreamEnd admit_all(const input::RequestSource& source, size_t skip,
                      const AdmitSettings& settings, const Visitor<StreamedAnswer>& visit,
                      const std::function<bool()>& should_stop) const;
  Result<Decision> check(const ledger::Request& request, bool explain) const;
  /// `caller` is whom the rules see, for a question about contracts.
  Result<QueryAnswer> query(const std::string& expression, bool prove,
                            const std::string& caller = "") const;
  Result<Record> status() const;
  Result<NetworkFacts> facts() const;
  Result<Membership> arbiters() const;
  /// The encoded document. Round 0 asks for the latest certified one.
  Result<std::string> checkpoint(uint64_t round_id, std::span<const uint64_t> ledger_sizes) const;
  Result<Record> round(uint64_t round_id) const;
  Result<Decision> receipt(const EntryName& entry, consensus::Finality finality) const;
  /// With `follow` it waits for new entries, and no timeout applies.
  Status read_ledger(uint64_t from_index, bool follow, const Visitor<LedgerEntry>& visit) const;
  /// Each encoded certified batch, from round 1.
  Status export_rounds(const std::function<Status(std::string_view)>& visit) const;
  Result<ledger::Genesis> genesis() const;
  Result<std::vector<ContractStatus>> contracts() const;

  Result<std::vector<FoldStatus>> folds() const;
  Result<ledger::FoldProof> prove_fold(const std::string& name, uint64_t start,
                                       std::optional<uint64_t> end) const;
  /// Canonical JSON. Without `end`, the last proved state.
  Result<std::string> fold_state(const std::string& name, std::optional<uint64_t> end) const;
  /// With no verdict while it is pending.
  Result<ledger::ProofRecord> result(uint64_t proof_id) const;
  Result<ledger::ProofRecord> await_result(uint64_t proof_id) const;
  /// The pending proofs and the last `limit` results; with `follow`, then each new result. An empty
  /// `name` stands for all folds.
  Status read_results(const std::string& name, uint32_t limit, bool follow,
                      const Visitor<ledger::ProofRecord>& visit) const;

  Result<ProposalView> proposal(uint64_t id) const;
  /// Gives it, as of a certified round, once it `is_awaited` or has ended.
  Result<ProposalView> await_proposal(
      uint64_t id, const std::function<bool(const ProposalView&)>& is_awaited) const;
  /// By id.
  Result<std::vector<ProposalView>> proposals(bool only_open) const;
  /// All of them, by number. The last is the active one.
  Result<std::vector<ledger::Version>> versions() const;
  Result<std::string> text(const TextName& name) const;

 private:
  std::shared_ptr<const Connection> connection_;
};

}  // namespace arbiter::cli
