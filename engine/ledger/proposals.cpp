#include "engine/ledger/proposals.h"

#include <algorithm>
#include <array>

#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

using codec::CborReader;
using codec::CborWriter;

std::string proposal_key(uint64_t id) {
  return state::governance_key('p', codec::to_big_endian(id));
}

template <typename Choice>
Choice read_numbered_choice(CborReader& in, Choice last) {
  const uint64_t number = in.unsigned_integer();
  if (number <= static_cast<uint64_t>(last)) return static_cast<Choice>(number);
  in.fail("a kind or a status is unknown");
  return last;
}

void write_activation(CborWriter& out, const Activation& activation) {
  out.array(2).unsigned_integer(static_cast<uint64_t>(activation.kind));
  out.unsigned_integer(activation.at);
}

Activation read_activation(CborReader& in) {
  in.array_of(2);
  return {read_numbered_choice(in, Activation::Kind::kEpoch), in.unsigned_integer()};
}

void write_report_place(CborWriter& out, const std::optional<size_t>& place) {
  place ? out.unsigned_integer(*place) : out.null();
}

std::optional<size_t> read_report_place(CborReader& in, const ProposalRecord& record) {
  if (in.take_null()) return std::nullopt;
  const uint64_t place = in.unsigned_integer();
  if (place >= record.reports.size()) in.fail("a report is missing");
  return place;
}

std::string encode_proposal_record(const ProposalRecord& record) {
  std::string bytes;
  CborWriter out(bytes);
  write_proposal(out.array(8).unsigned_integer(record.index), record.proposal);
  out.unsigned_integer(static_cast<uint64_t>(record.status)).text(record.cause);
  out.unsigned_integer(record.closed_round).array(record.reports.size());
  for (const Finding& report : record.reports) out.bytes(encode_finding(report));
  write_report_place(out, record.deciding_report);
  out.array(record.ballots.size());
  for (const auto& [arbiter, ballot] : record.ballots) {
    out.array(4).bytes(arbiter.view()).unsigned_integer(static_cast<uint64_t>(ballot.stance));
    write_report_place(out.text(ballot.reason), ballot.report);
  }
  return bytes;
}

void keep_agenda(const ProposalRecord& record, state::Overlay& state) {
  std::vector<OpenProposal> agenda = read_agenda(state);
  std::erase_if(agenda, [&](const OpenProposal& open) { return open.id == record.id; });
  if (record.is_open()) {
    const auto later = std::find_if(agenda.begin(), agenda.end(),
                                    [&](const OpenProposal& open) { return open.id > record.id; });
    agenda.insert(later, {record.id, record.proposal.activation,
                          record.status == ProposalStatus::kScheduled});
  }
  if (agenda.empty()) return state.erase(state::governance_key('o'));
  std::string bytes;
  CborWriter out(bytes);
  out.array(agenda.size());
  for (const OpenProposal& open : agenda) {
    write_activation(out.array(3).unsigned_integer(open.id), open.activation);
    out.boolean(open.is_scheduled);
  }
  state.put(state::governance_key('o'), std::move(bytes));
}

}  // namespace

std::string Activation::text() const {
  if (kind == Kind::kOnApproval) return "on approval";
  return fmt::format("at {} {}", kind == Kind::kRound ? "round" : "epoch", at);
}

crypto::Hash Proposal::digest() const {
  std::string bytes;
  CborWriter out(bytes);
  write_proposal(out, *this);
  return crypto::sha256(bytes);
}

void write_proposal(CborWriter& out, const Proposal& proposal) {
  out.array(7).bytes(proposal.proposer.view()).integer(proposal.time_ms);
  write_terms(out.unsigned_integer(proposal.base), proposal.terms);
  write_activation(out.text(proposal.scope), proposal.activation);
  out.text(proposal.note);
}

Proposal read_proposal(CborReader& in) {
  in.array_of(7);
  return {in.fixed<crypto::PublicKey>(), in.integer(),        in.unsigned_integer(), read_terms(in),
          std::string(in.text()),        read_activation(in), std::string(in.text())};
}

std::string_view name_of(ProposalStatus status) {
  static constexpr std::array kNames = {"uploading", "pending", "scheduled",
                                        "activated", "failed",  "rejected",
                                        "withdrawn", "expired", "stale"};
  return kNames.at(static_cast<size_t>(status));
}

const Finding* ProposalRecord::report_of(const crypto::PublicKey& arbiter) const {
  const auto ballot = ballots.find(arbiter);
  if (ballot == ballots.end() || !ballot->second.report) return nullptr;
  return &reports.at(*ballot->second.report);
}

const Finding* ProposalRecord::leading_report() const {
  if (deciding_report) return &reports.at(*deciding_report);
  if (reports.empty()) return nullptr;
  std::vector<size_t> givers(reports.size());
  for (const auto& [arbiter, ballot] : ballots) {
    if (ballot.report) ++givers.at(*ballot.report);
  }
  return &reports[std::max_element(givers.begin(), givers.end()) - givers.begin()];
}

ProposalCounts read_proposal_counts(const state::View& state) {
  const std::optional<std::string> bytes = state.get(state::governance_key('c'));
  if (!bytes) return {};
  CborReader in(*bytes);
  in.array_of(2);
  const ProposalCounts counts{in.unsigned_integer(), in.unsigned_integer()};
  if (!in.finish()) throw state::DamagedRecord(state::governance_key('c'));
  return counts;
}

std::optional<ProposalRecord> read_proposal(const state::View& state, uint64_t id) {
  const std::optional<std::string> bytes = state.get(proposal_key(id));
  if (!bytes) return std::nullopt;
  CborReader in(*bytes);
  in.array_of(8);
  ProposalRecord record{id,
                        in.unsigned_integer(),
                        read_proposal(in),
                        read_numbered_choice(in, ProposalStatus::kStale),
                        std::string(in.text()),
                        in.unsigned_integer()};
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    Result<Finding> report = decode_finding(in.bytes());
    if (!report) throw state::DamagedRecord(proposal_key(id));
    record.reports.push_back(*std::move(report));
  }
  record.deciding_report = read_report_place(in, record);
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(4);
    const auto arbiter = in.fixed<crypto::PublicKey>();
    record.ballots[arbiter] = {read_numbered_choice(in, Stance::kRejected), std::string(in.text()),
                               read_report_place(in, record)};
  }
  if (!in.finish()) throw state::DamagedRecord(proposal_key(id));
  return record;
}

ProposalRecord read_listed_proposal(const state::View& state, uint64_t id) {
  std::optional<ProposalRecord> record = read_proposal(state, id);
  if (!record) throw state::DamagedRecord(proposal_key(id));
  return *std::move(record);
}

std::optional<ProposalRecord> find_proposal(const state::View& state, const crypto::Hash& digest) {
  const auto id = state::read_counter(state, state::governance_key('d', digest.view()));
  return id ? std::optional(read_listed_proposal(state, *id)) : std::nullopt;
}

std::vector<OpenProposal> read_agenda(const state::View& state) {
  std::vector<OpenProposal> agenda;
  const std::optional<std::string> bytes = state.get(state::governance_key('o'));
  if (!bytes) return agenda;
  CborReader in(*bytes);
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(3);
    agenda.push_back({in.unsigned_integer(), read_activation(in), in.boolean()});
  }
  if (!in.finish()) throw state::DamagedRecord(state::governance_key('o'));
  return agenda;
}

std::vector<ProposalRecord> read_open_proposals(const state::View& state) {
  std::vector<ProposalRecord> records;
  for (const OpenProposal& open : read_agenda(state))
    records.push_back(read_listed_proposal(state, open.id));
  return records;
}

void write_proposal(const ProposalRecord& record, state::Overlay& state) {
  const ProposalCounts counts = read_proposal_counts(state);
  if (record.id > counts.proposals) {
    state.put(state::governance_key('d', record.proposal.digest().view()),
              codec::to_big_endian(record.id));
  }
  std::string bytes;
  CborWriter out(bytes);
  out.array(2).unsigned_integer(std::max(counts.proposals, record.id));
  out.unsigned_integer(counts.revision + 1);
  state.put(state::governance_key('c'), std::move(bytes));
  state.put(proposal_key(record.id), encode_proposal_record(record));
  keep_agenda(record, state);
}

void close_proposal(ProposalRecord& record, ProposalStatus status, std::string cause,
                    uint64_t round_id, state::Overlay& state) {
  ARBITER_INVARIANT(record.is_open() && status > ProposalStatus::kActivated);
  record.status = status;
  record.cause = std::move(cause);
  record.closed_round = round_id;
  release_text(record.proposal.terms.rules, state);
  release_text(record.proposal.terms.corpus, state);
  write_proposal(record, state);
}

}  // namespace arbiter::ledger
