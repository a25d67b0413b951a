#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/finding.h"
#include "engine/ledger/versions.h"

/// What the state holds of proposals, as docs/formats.md specifies it.
namespace arbiter::ledger {

/// Of one proposer.
inline constexpr size_t kMaxOpenProposals = 4;
inline constexpr size_t kMaxScopeBytes = 8192;
inline constexpr size_t kMaxNoteBytes = 1024;
/// An idle network makes empty rounds up to the round of a scheduled proposal.
inline constexpr uint64_t kMaxRoundsAhead = 1'000'000;

/// The first round of the new version. A proposal that is not scheduled before it expires.
struct Activation {
  enum class Kind : uint8_t {
    kOnApproval,  ///< The round after the one that schedules it.
    kRound,
    kEpoch,  ///< The first round of that epoch, or of a later one.
  };

  Kind kind = Kind::kOnApproval;
  uint64_t at = 0;

  /// `on approval`, `at round 7` or `at epoch 3`.
  std::string text() const;
  bool operator==(const Activation&) const = default;
};

/// What a proposer signs.
struct Proposal {
  crypto::PublicKey proposer;
  int64_t time_ms = 0;  ///< Tells an equal proposal from a replay.
  uint64_t base = 0;    ///< The number of the version that it replaces.
  Terms terms;          ///< All of them, changed or not.
  /// A κ condition over the request, where outcomes may change. Empty for nowhere.
  std::string scope;
  Activation activation;
  std::string note;

  /// The name by which acts refer to it.
  crypto::Hash digest() const;
  bool operator==(const Proposal&) const = default;
};

void write_proposal(codec::CborWriter& out, const Proposal& proposal);
Proposal read_proposal(codec::CborReader& in);

enum class ProposalStatus : uint8_t {
  kUploading,  ///< Parts of its texts are still to come.
  kPending,    ///< It needs a quorum who have each approved it and reported that it passes.
  kScheduled,
  // The rest are final.
  kActivated,
  kFailed,    ///< More arbiters than a quorum can spare gave one report that it does not pass.
  kRejected,  ///< As many rejected it.
  kWithdrawn,
  kExpired,  ///< Its round or epoch came before it was scheduled.
  kStale,    ///< Another version became active; or, before it was scheduled, the arbiters changed.
};

std::string_view name_of(ProposalStatus status);

enum class Stance : uint8_t { kNone, kApproved, kRejected };

/// What one arbiter has said of a proposal.
struct ProposalBallot {
  Stance stance = Stance::kNone;
  std::string reason;            ///< Given with the stance.
  std::optional<size_t> report;  ///< Its place in `ProposalRecord::reports`.
};

struct ProposalRecord {
  uint64_t id = 0;     ///< From 1.
  uint64_t index = 0;  ///< The entry that proposed it.
  Proposal proposal;
  ProposalStatus status = ProposalStatus::kUploading;
  std::string cause;          ///< Why it ended without activating.
  uint64_t closed_round = 0;  ///< The round in which its status became final, or 0.
  std::map<crypto::PublicKey, ProposalBallot> ballots;
  std::vector<Finding> reports;  ///< Each distinct one.
  /// The report that scheduled or failed it.
  std::optional<size_t> deciding_report;

  bool is_open() const { return status <= ProposalStatus::kScheduled; }
  /// Null if it has given none.
  const Finding* report_of(const crypto::PublicKey& arbiter) const;
  /// The deciding report, or else the one that most arbiters gave. Null if there is none.
  const Finding* leading_report() const;
};

struct ProposalCounts {
  uint64_t proposals = 0;  ///< Also the last id.
  uint64_t revision = 0;   ///< Rises with every change to a proposal.
};

/// What each round needs to know of an open proposal.
struct OpenProposal {
  uint64_t id = 0;
  Activation activation;
  bool is_scheduled = false;
};

ProposalCounts read_proposal_counts(const state::View& state);
std::optional<ProposalRecord> read_proposal(const state::View& state, uint64_t id);
/// For an id that another record names. Throws DamagedRecord if it is absent.
ProposalRecord read_listed_proposal(const state::View& state, uint64_t id);
std::optional<ProposalRecord> find_proposal(const state::View& state, const crypto::Hash& digest);
/// By id.
std::vector<OpenProposal> read_agenda(const state::View& state);
std::vector<ProposalRecord> read_open_proposals(const state::View& state);

/// Also keeps the counts and the agenda.
void write_proposal(const ProposalRecord& record, state::Overlay& state);
/// Gives an open proposal a final status other than kActivated, lets go of its texts, and writes
/// it.
void close_proposal(ProposalRecord& record, ProposalStatus status, std::string cause,
                    uint64_t round_id, state::Overlay& state);

}  // namespace arbiter::ledger
