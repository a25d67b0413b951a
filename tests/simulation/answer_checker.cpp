#include "tests/simulation/answer_checker.h"

namespace arbiter::simulation {

using consensus::Finality;

void AnswerChecker::check(const Node& node, const ledger::Request* request, Finality asked,
                          const daemon::Answer& answer) {
  static constexpr std::array<Occurrence, 5> kLevels = {
      "answer PENDING", "answer SOFT", "answer QUORUM", "answer HARD", "answer ABSOLUTE"};
  world_.count(kLevels.at(static_cast<size_t>(answer.finality) - 1));
  if (answer.repeated) world_.count("answer repeated");
  const std::string said =
      fmt::format("node {} answers with entry {} of round {} as {}", node.number(), answer.index,
                  answer.round_id, name_of(answer.finality));
  world_.trace("{}", said);
  ledger_.watch(node);

  const std::optional<ledger::SignedHeader> durable = node.durable_round(answer.round_id);
  const bool is_certified = answer.finality >= Finality::kQuorum;
  if (!durable || (is_certified && durable->votes.empty()))
    return world_.fail("reply-before-write", "{}, which is not on its disk", said);
  const storage::RoundPtr round = storage::RoundLog(node.disk.durable()).round(answer.round_id);
  if (!round->holds(answer.index)) return world_.fail("answer", "{}, in the wrong round", said);
  const ledger::Entry entry = daemon::entry_at(*round, answer.index);
  if (entry.outcome != answer.outcome || (request != nullptr && entry.request != *request))
    return world_.fail("answer", "{}, which holds another request or outcome", said);
  if (answer.finality < std::max(asked, entry.outcome.required_finality))
    return world_.fail("finality", "{}, which is less than was asked", said);
  if (answer.finality == Finality::kSoft && !votes_.has_voted(node, durable->header.ballot()))
    return world_.fail("finality", "{}, but it has not voted", said);
  if (!is_certified) return;

  if (answer.index >= ledger_.entries().size() || ledger_.entries()[answer.index] != entry)
    return world_.fail("lost", "{}, which the certified ledger lacks", said);
  check_receipt(node, answer, entry);
}

void AnswerChecker::check_receipt(const Node& node, const daemon::Answer& answer,
                                  const ledger::Entry& entry) {
  const Result<ledger::VerifiedReceipt> verified = verifier_.verify_receipt(answer.receipt);
  if (!verified || verified->entry != entry || verified->finality != answer.finality) {
    return world_.fail("receipt", "node {}'s receipt for entry {}: {}", node.number(), entry.index,
                       verified ? "it proves something else" : verified.error().message);
  }
  world_.count("receipt verified");
}

void AnswerChecker::check(const Node& node, const ledger::StateProof& proof) {
  ledger_.watch(node);
  const auto verified = verifier_.verify_state_proof(encode_state_proof(proof));
  if (!verified) {
    return world_.fail("receipt", "node {}'s state proof: {}", node.number(),
                       verified.error().message);
  }
  world_.count("state proof verified");
}

}  // namespace arbiter::simulation
