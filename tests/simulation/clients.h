#pragma once

#include <list>

#include "tests/simulation/answer_checker.h"

namespace arbiter::simulation {

/// Callers, who ask any honest node at any level of finality and retry at any other.
class Clients {
 public:
  Clients(World& world, const Scenario& scenario, Nodes& nodes, LedgerChecker& ledger,
          AnswerChecker& answers)
      : world_(world), scenario_(scenario), nodes_(nodes), ledger_(ledger), answers_(answers) {}

  /// Makes new requests only while the faults last.
  void advance();
  /// Hands in an act, once.
  void submit_act(Node& node, const ledger::Request& act);
  /// Asks for a new ABSOLUTE answer, unless the node has given or is working on one.
  void probe(Node& node);
  bool has_answered_probe(const Node& node) const { return probed_.contains(node.number()); }
  /// Whether every request that can be sent again has its answer.
  bool are_served() const { return retries_.empty() && calls_.empty(); }

 private:
  struct Job {
    size_t caller = 0;
    std::vector<ledger::Request> requests;
    std::vector<daemon::Submission::Item> items;
    consensus::Finality finality = consensus::Finality::kQuorum;
    bool has_ids = false;
    bool is_probe = false;
  };
  struct Call {
    Job job;
    Node* node = nullptr;
    uint64_t start = 0;  ///< Of the node's process.
    int64_t sent_ms = 0;
    int64_t deadline_ms = 0;
    bool is_answered = false;
  };
  /// A level that a node has reported, and must go on reporting while it has that folder.
  struct Promise {
    Node* node = nullptr;
    uint64_t folder = 0;
    uint64_t start = 0;
    uint64_t index = 0;
    consensus::Finality finality = consensus::Finality::kPending;
  };

  Job draw_job();
  void encode(Job& job);
  void send(Job job, Node& node);
  void retry(Job job);
  void on_reply(Call& call, const std::vector<daemon::AnswerOrFailure>& results);
  bool has_arbiter_with_whole_history() const;
  void check_lag(const Call& call, const daemon::Answer& answer);
  void sweep_calls();
  void read(Node& node);
  void ask_again(const Promise& promise);

  World& world_;
  const Scenario& scenario_;
  Nodes& nodes_;
  LedgerChecker& ledger_;
  AnswerChecker& answers_;
  int64_t last_serial_ = 0;
  std::list<Call> calls_;
  std::multimap<int64_t, Job> retries_;
  std::vector<Promise> promises_;
  std::set<size_t> probed_;
};

}  // namespace arbiter::simulation
