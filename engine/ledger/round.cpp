#include "engine/ledger/round.h"

#include <bit>

#include "engine/ledger/receipt.h"

namespace arbiter::ledger {
namespace {

bool has_its_peaks(const crypto::LogFrontier& frontier) {
  return frontier.peaks.size() == static_cast<size_t>(std::popcount(frontier.size));
}

}  // namespace

bool Head::is_whole() const {
  return frontier.size == header.ledger_size && has_its_peaks(frontier) &&
         frontier.root() == header.ledger_root;
}

Round::Round(const Header& header, const crypto::LogFrontier& before,
             std::vector<std::string> entries)
    : header_(header),
      before_(before),
      entries_(std::move(entries)),
      segment_(before, crypto::leaves_of(entries_)) {
  header_.ledger_size = segment_.after().size;
  header_.ledger_root = segment_.root();
}

Round Round::open(const Network& network, const crypto::Hash& state_root) {
  return {{.fork_id = network.fork_id,
           .time_ms = network.genesis.time_ms,
           .state_root = state_root,
           .rule_version = network.ruleset->version(),
           .arbiter_set = network.arbiters.hash(),
           .next_arbiter_set = network.arbiters.hash()},
          {},
          {}};
}

Round Round::open(const Network& fork, const Head& parent, const crypto::Hash& state_root) {
  Header header = open(fork, state_root).header();
  header.round_id = parent.header.round_id + 1;
  header.parent_root = parent.header.merkle_root();
  header.time_ms = parent.header.time_ms;
  header.fork_network_id = fork.network_id;
  return {header, parent.frontier, {}};
}

Round Round::seal(const Network& network, const Head& parent, const Execution& execution,
                  const crypto::Hash& state_root) {
  const crypto::Hash& arbiters = parent.header.next_arbiter_set;
  const Header header{
      .fork_id = network.fork_id,
      .round_id = parent.header.round_id + 1,
      .parent_root = parent.header.merkle_root(),
      .time_ms = execution.time_ms,
      .state_root = state_root,
      .rule_version = execution.rule_version,
      .arbiter_set = arbiters,
      .next_arbiter_set = execution.next_arbiters ? execution.next_arbiters->hash() : arbiters,
      .input = execution.input,
      .fork_network_id = parent.header.fork_network_id};
  std::vector<std::string> entries;
  entries.reserve(execution.entries.size());
  for (const Entry& entry : execution.entries) entries.push_back(encode_entry(entry));
  return {header, parent.frontier, std::move(entries)};
}

Result<Round> Round::restore(const Header& header, const crypto::LogFrontier& before,
                             std::vector<std::string> entries) {
  if (has_its_peaks(before)) {
    Round round(header, before, std::move(entries));
    if (round.header_ == header) return round;
  }
  return error(ErrorCode::kCorrupt, "the entries of round {} are not those that were signed",
               header.round_id);
}

std::string Round::receipt(uint64_t index, std::string_view encoded_rounds) const {
  return encode_receipt(entry(index), segment_.inclusion_proof(index), encoded_rounds);
}

}  // namespace arbiter::ledger
