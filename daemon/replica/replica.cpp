#include "daemon/replica/replica.h"

#include "daemon/counters/counters.h"
#include "engine/ledger/acts.h"

namespace arbiter::daemon {
namespace {

using ledger::Signatures;

/// So that votes for the first of a backlog need not wait for the last.
constexpr size_t kBytesPerStep = size_t{512} << 10;
constexpr size_t kRecordsPerStep = 64;
// With no quorum the ledger must not run on for ever. Others may be further than we know, so we
// follow for longer than we lead.
constexpr size_t kUncertifiedToPropose = 128;
constexpr size_t kUncertifiedToRun = 512;
static_assert(kUncertifiedToRun < storage::kRoundsWithChanges &&
              kUncertifiedToRun <= kMaxVotesPerMessage);
constexpr int64_t kJunkWarningEveryMs = 10'000;

}  // namespace

Replica::Replica(Ports ports, const crypto::SigningKey& key, const consensus::SigningMark& mark,
                 Options options)
    : ports_(std::move(ports)),
      chain_(ports_.chain),
      key_(key),
      queue_(options.queue_limit),
      table_(chain_.network().network_id),
      signer_(chain_, key_, mark, ports_.save_mark),
      waits_(chain_.network().genesis.dispute_window_ms),
      status_(std::make_shared<ReplicaStatus>()) {
  if (ports_.log != nullptr) follower_.emplace(chain_, table_, *ports_.log, options.start_log);
}

const consensus::ArbiterSet& Replica::arbiters() const {
  return chain_.succession().arbiters_of(chain_.tip().round_id + 1);
}

Role Replica::role() const {
  if (has_diverged()) return Role::kDiverged;
  if (outdated_) return Role::kOutdated;
  if (!arbiters().contains(key_.public_key())) return Role::kObserving;
  return signer_.abstains() ? Role::kAbstaining : Role::kVoting;
}

bool Replica::step(Now now) {
  bool has_more = false;
  attempt([&] {
    has_more = hear_peers(now);
    certifier_.certify();
    has_more |= run_rounds();
    // Before the write, so that the log's work overlaps ours. An embedded log delivers at once.
    propose(now);
    if (proposer_.load() != nullptr && !has_more) has_more = run_rounds();
    has_more |= commit();

    if (now.steady_ms - ticked_ms_ >= kTickMs) tick(now);
    if (!has_stopped()) catch_up_.ask_if_behind(follower_ && follower_->is_following(), now);
    round_server_.answer_one();
    refuse_if_unable(now);
    has_more |= round_server_.has_questions();
  });
  return has_more && !failure_;
}

void Replica::tick(Now now) {
  ticked_ms_ = now.steady_ms;
  table_.forget_silent(now);
  send_heartbeats(now);
  if (divergence_) divergence_->ask_if_due(now);
  if (!has_diverged()) {
    if (follower_) follower_->tend(role() == Role::kVoting, now);
    repeat_votes_if_stuck(now);
  }
  expire(now);
  update_status();
}

bool Replica::run_rounds() {
  log_is_read_ = false;
  for (size_t records = 0, bytes = 0; !has_stopped(); ++records) {
    if (records == kRecordsPerStep || bytes >= kBytesPerStep) return true;
    if (std::optional<ledger::CertifiedBatch> round = catch_up_.next()) {
      bytes += round->batch.size();
      run_certified(*std::move(round));
      continue;
    }
    if (!follower_ || chain_.awaits_handover() || chain_.uncertified().size() >= kUncertifiedToRun)
      break;
    std::optional<ledger::LogRecord> record = follower_->log().next();
    log_is_read_ = !record;
    if (!record) break;
    bytes += record->bytes.size();
    run_record(*std::move(record));
  }
  return false;
}

void Replica::run_record(ledger::LogRecord record) {
  const uint64_t position = record.position;
  if (position <= chain_.tip().input.position) return;  // A peer gave it to us first.
  const Status staged = stage(std::move(record), Signatures::kCheck);
  if (staged || outdated_ || staged.error().code == ErrorCode::kConflict) return;
  if (ticked_ms_ - junk_warned_ms_ < kJunkWarningEveryMs) return;
  junk_warned_ms_ = ticked_ms_;
  ports_.warn(fmt::format("skipped record {} of the log: {}", position, staged.error().message));
}

void Replica::run_certified(ledger::CertifiedBatch round) {
  const ledger::Header& header = round.round.header;
  const uint64_t certified_id = chain_.certified().header.round_id;
  if (header.round_id <= certified_id) return;
  if (header.round_id != certified_id + 1 || !chain_.succession().check(round.round))
    return catch_up_.reject();

  if (header.round_id > chain_.tip().round_id) {
    ledger::LogRecord record{header.input.position, std::move(round.batch)};
    if (ledger::LogCursor::of(record) != header.input) return catch_up_.reject();
    // The quorum has checked the signatures.
    if (const Status staged = stage(std::move(record), Signatures::kTrust); !staged) {
      if (outdated_) return;
      divergence_without_round_ = {
          .round_id = header.round_id,
          .text = fmt::format("round {} is certified, but here its batch is junk: {}",
                              header.round_id, staged.error().message)};
      return ports_.warn(divergence_without_round_->text);
    }
  }
  certifier_.adopt({header.ballot(), std::move(round.round.votes)});
}

Status Replica::stage(ledger::LogRecord record, Signatures signatures) {
  const bool is_ours = proposer_.is_ours(record);
  Result<storage::Chain::Staged> made =
      chain_.stage(std::move(record), is_ours ? Signatures::kTrust : signatures);
  if (!made && made.error().code == ErrorCode::kUnavailable) {
    outdated_ = made.error().at(
        fmt::format("this arbiter has stopped before round {}", chain_.tip().round_id + 1));
    ports_.warn(outdated_->message);
  }
  ARBITER_ASSIGN(storage::Chain::Staged staged, std::move(made));
  counters().count_round(staged.entries);
  std::optional<Load> load = proposer_.on_round(staged.proposer, is_ours);
  if (!load) return {};
  answers_.place(*load, staged);
  if (staged.placements.size() == load->requests) return {};
  // The round's gas ran out. The rest goes before anything newer, so the order is kept.
  load->drop_decided(staged.placements.size());
  proposer_.begin(*std::move(load));
  return {};
}

bool Replica::wants_empty_round(int64_t time_ms) {
  // A fork's triggers fire in its first round, and until then nobody can join it.
  if (chain_.tip().is_opening() && chain_.network().genesis.fork) return true;
  return waits_.wants_round(chain_.tip().stamp(), time_ms) ||
         (!drain_deadline_ms_ && alarm_.is_ringing(time_ms));
}

void Replica::propose(Now now) {
  const Role own = role();
  if (own == Role::kObserving || has_stopped() || drained_) return;
  if (!log_is_read_ || !follower_->is_following()) return;
  if (proposer_.load() != nullptr && !proposer_.needs_signing()) {
    return proposer_.send_if_due(follower_->log(), now);
  }
  if (chain_.uncertified().size() >= kUncertifiedToPropose) return;

  const std::vector<consensus::Evidence> evidence = certifier_.open_evidence();
  const bool has_load = proposer_.load() != nullptr || queue_.has_waiting() || !evidence.empty();
  if (!has_load && !wants_empty_round(now.wall_ms)) return;
  const std::vector<consensus::ClockReading> clocks = table_.witnesses(arbiters(), key_, now);
  lacks_witnesses_ = clocks.empty();
  if (clocks.empty() || (!has_load && !wants_empty_round(clocks.back().time_ms))) return;

  if (proposer_.load() == nullptr) {
    Load load;
    for (const consensus::Evidence& one : evidence)
      load.add({encode_item(ledger::evidence_request(one))}, nullptr);
    queue_.fill(load);
    if (has_load && load.requests == 0) return;
    proposer_.begin(std::move(load));
  }
  proposer_.sign(clocks);
  proposer_.send_if_due(follower_->log(), now);
}

bool Replica::commit() {
  certifier_.certify();
  std::vector<consensus::SignedBallot> votes;
  if (!has_diverged()) votes = signer_.sign_new_rounds();
  for (const consensus::SignedBallot& vote : votes) certifier_.add(vote);
  certifier_.certify();

  const bool wrote = chain_.write();
  signer_.save_mark();
  if (wrote) chain_.publish();
  send_votes(std::move(votes));
  send_votes(certifier_.take_dissent());

  answers_.follow_placed();
  const bool has_open_evidence = role() == Role::kVoting && !certifier_.open_evidence().empty();
  if (const ledger::Header& certified = chain_.certified().header; !certified.is_opening())
    waits_.release(certified.stamp(), has_open_evidence);
  if (certifier_.conflict() && !divergence_) {
    divergence_.emplace(chain_.history(), ports_.peers, ports_.save_bundle, *certifier_.conflict());
    ports_.warn("this arbiter has stopped voting: " + divergence_->status().difference.text);
  }
  chain_.checkpoint_if_due();
  return wrote;
}

}  // namespace arbiter::daemon
