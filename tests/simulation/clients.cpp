#include "tests/simulation/clients.h"

#include <algorithm>

namespace arbiter::simulation {
namespace {

using consensus::Finality;
using Results = std::vector<daemon::AnswerOrFailure>;

/// A reply may come this long after its deadline, as deadlines are seen at ticks.
constexpr int64_t kGraceMs = 2 * daemon::kTickMs;
/// After this long without faults or restarts, every node has fresh readings of the clocks.
constexpr int64_t kSettledMs = 1000;
/// Two heartbeats and their way.
constexpr int64_t kMaxLagMs = 250;

Finality draw_finality(Random& random) {
  return static_cast<Finality>(random.one_of({1, 2, 3, 3, 3, 4, 5}));
}

}  // namespace

void Clients::advance() {
  sweep_calls();
  Random& random = world_.random;
  std::vector<Node*> running = honest_nodes(nodes_);
  std::erase_if(running, [](const Node* node) { return !node->is_running(); });
  if (running.empty()) return;
  while (!retries_.empty() && retries_.begin()->first <= world_.now_ms) {
    Job job = std::move(retries_.extract(retries_.begin()).mapped());
    // With ids, a new envelope is as safe as the old one.
    if (job.has_ids && random.percent(50)) encode(job);
    send(std::move(job), *random.one_of(running));
  }
  if (!promises_.empty() && random.percent(2)) ask_again(random.one_of(promises_));
  if (world_.now_ms >= scenario_.faults_end_ms) return;
  if (random.percent(2)) read(*random.one_of(running));
  if (random.between(1, scenario_.mean_request_gap_ms) <= kQuantumMs) {
    Node& node = *random.one_of(running);
    send(draw_job(), node);
  }
}

Clients::Job Clients::draw_job() {
  Random& random = world_.random;
  Job job{.caller = random.below(kCallers),
          .finality = draw_finality(random),
          .has_ids = random.percent(75)};
  for (int left = random.one_of({1, 1, 1, 3}); left > 0; --left) {
    const int64_t serial = ++last_serial_;
    job.requests.push_back({caller_key(job.caller).public_key().hex(),
                            random.one_of({"add", "add", "add", "tick", "settle", "unknown"}),
                            job.has_ids ? std::to_string(serial) : "",
                            {{"serial", serial}}});
  }
  encode(job);
  return job;
}

void Clients::encode(Job& job) {
  job.items.clear();
  if (!scenario_.has_signed_callers()) {
    for (const ledger::Request& request : job.requests) job.items.push_back({encode_item(request)});
    return;
  }
  const crypto::SigningKey& key = caller_key(job.caller);
  const ledger::Envelope envelope{scenario_.network.fork_id,
                                  key.public_key(),
                                  kStartWallMs + world_.now_ms + 600'000,
                                  {},
                                  job.requests};
  job.items.push_back({encode_item(seal_envelope(key, envelope)), job.requests.size()});
}

void Clients::submit_act(Node& node, const ledger::Request& act) {
  daemon::Submission submission{.items = {{encode_item(act)}},
                                .deadline_ms = world_.now_ms + 1000,
                                .reply = [](const Results&) {}};
  if (node.replica().queue().push(submission)) node.wake();
}

void Clients::probe(Node& node) {
  const auto is_its_probe = [&](const Call& call) {
    return call.job.is_probe && call.node == &node;
  };
  if (has_answered_probe(node) || std::any_of(calls_.begin(), calls_.end(), is_its_probe)) return;
  Job job = draw_job();
  job.finality = Finality::kAbsolute;
  job.is_probe = true;
  send(std::move(job), node);
}

void Clients::send(Job job, Node& node) {
  const int64_t timeout_ms = job.is_probe ? 3000 : world_.random.one_of({60, 400, 1500, 1500});
  Call& call = calls_.emplace_back(
      Call{std::move(job), &node, node.starts(), world_.now_ms, world_.now_ms + timeout_ms});
  daemon::Submission submission{
      .items = call.job.items,
      .finality = call.job.finality,
      .deadline_ms = call.deadline_ms,
      .reply = [this, &call](const Results& results) { on_reply(call, results); }};
  if (node.replica().queue().push(submission)) return node.wake();
  retry(std::move(call.job));
  calls_.pop_back();
}

void Clients::retry(Job job) {
  if (job.is_probe || (!job.has_ids && !scenario_.has_signed_callers())) return;
  retries_.emplace(world_.now_ms + world_.random.between(kQuantumMs, 300), std::move(job));
}

void Clients::on_reply(Call& call, const Results& results) {
  Node& node = *call.node;
  const Job& job = call.job;
  if (std::exchange(call.is_answered, true) || results.size() != job.requests.size())
    return world_.fail("answer", "node {} did not answer each request once", node.number());
  bool has_failed = false;
  for (size_t i = 0; i < results.size(); ++i) {
    const int64_t serial = *job.requests[i].event.find("serial")->integer();
    if (results[i]) {
      answers_.check(node, &job.requests[i], job.finality, *results[i]);
      promises_.push_back(
          {&node, node.folders(), node.starts(), results[i]->index, results[i]->finality});
      continue;
    }
    has_failed = true;
    const daemon::RequestFailure& cause = results[i].error();
    world_.trace("node {} fails request {}: {}", node.number(), serial, cause.message);
    if (cause.code == ErrorCode::kConflict || cause.code == ErrorCode::kDenied ||
        cause.code == ErrorCode::kInvalid) {
      world_.fail("answer", "node {} refused a good request: {}", node.number(), cause.message);
    }
    if (cause.code == ErrorCode::kNotFound) {
      if (node.chain().history().first().round_id == 0)
        world_.fail("lost", "node {} lacks part of its history: {}", node.number(), cause.message);
      // It is recorded, and when every arbiter has joined since, none can say how.
      if (!has_arbiter_with_whole_history()) return;
    }
    const bool is_only_try = !job.has_ids && !scenario_.has_signed_callers();
    if (is_only_try && cause.is_unrecorded) {
      world_.count("answer: not recorded");
      ledger_.rule_out(serial);
    }
  }
  if (job.is_probe && !has_failed) {
    probed_.insert(node.number());
    check_lag(call, *results.front());
  }
  // Now and then a good reply is lost on its way.
  if (has_failed || (world_.now_ms < scenario_.faults_end_ms && world_.random.percent(10)))
    retry(job);
}

bool Clients::has_arbiter_with_whole_history() const {
  const consensus::ArbiterSet arbiters = set_of(ledger_.roster().arbiters);
  const std::vector<Node*> honest = honest_nodes(nodes_);
  return std::any_of(honest.begin(), honest.end(), [&](const Node* node) {
    return arbiters.contains(node->key()) && node->chain().history().first().round_id == 0;
  });
}

void Clients::check_lag(const Call& call, const daemon::Answer& answer) {
  int64_t disturbed_ms = scenario_.faults_end_ms;
  int64_t least_skew_ms = INT64_MAX;
  for (const Node& node : nodes_) {
    if (!node.is_honest()) continue;
    disturbed_ms = std::max(disturbed_ms, node.started_ms());
    least_skew_ms = std::min(least_skew_ms, node.skew_ms);
  }
  if (call.sent_ms < disturbed_ms + kSettledMs || world_.outcome().violation) return;
  world_.count("round time checked for lag");
  const int64_t lag_ms =
      kStartWallMs + call.sent_ms + least_skew_ms - ledger_.entries().at(answer.index).time_ms;
  if (lag_ms > kMaxLagMs)
    world_.fail("time", "round {} is {} ms behind every honest clock", answer.round_id, lag_ms);
}

void Clients::sweep_calls() {
  calls_.remove_if([&](const Call& call) {
    const Node& node = *call.node;
    if (call.is_answered) return true;
    if (!node.is_up() || node.starts() != call.start) {
      retry(call.job);
      return true;
    }
    if (world_.now_ms > std::max(call.deadline_ms, node.paused_until_ms) + kGraceMs)
      world_.fail("answer", "node {} let a deadline pass with no reply", node.number());
    return false;
  });
}

void Clients::read(Node& node) {
  node.wake();
  const int64_t deadline_ms = world_.now_ms + 1000;
  if (world_.random.percent(25)) {
    return node.replica().prove(R"(state.get("total"))", node.now(), deadline_ms,
                                [this, &node](const Result<ledger::StateProof>& proof) {
                                  if (proof) answers_.check(node, *proof);
                                });
  }
  const storage::History& history = node.chain().history();
  const uint64_t index = history.progress()->head->header().ledger_size - 1;
  const Result<storage::RoundPtr> round = history.round_holding(index);
  if (!round) return;
  const Finality finality = draw_finality(world_.random);
  const auto reply = [this, &node, finality](const Results& results) {
    if (results.at(0)) answers_.check(node, nullptr, finality, *results[0]);
  };
  node.replica().follow_entry(*round, index,
                              {.finality = finality, .deadline_ms = deadline_ms, .reply = reply});
}

void Clients::ask_again(const Promise& promise) {
  Node& node = *promise.node;
  if (!node.is_running() || node.folders() != promise.folder) return;
  const auto reply = [this, promise](const Results& results) {
    if (!results.at(0)) {
      return world_.fail("finality", "node {} gave entry {} as {}, and now says: {}",
                         promise.node->number(), promise.index, name_of(promise.finality),
                         results[0].error().message);
    }
    world_.count("finality asked again");
    if (promise.node->starts() != promise.start)
      world_.count("finality asked again after a restart");
    answers_.check(*promise.node, nullptr, promise.finality, *results[0]);
  };
  const Result<storage::RoundPtr> round = node.chain().history().round_holding(promise.index);
  if (!round) return reply({daemon::RequestFailure(round.error())});
  node.replica().follow_entry(
      *round, promise.index,
      {.finality = promise.finality, .deadline_ms = world_.now_ms, .reply = reply});
  node.wake();
}

}  // namespace arbiter::simulation
