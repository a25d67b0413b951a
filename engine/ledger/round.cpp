#include "engine/ledger/round.h"

#include <bit>

#include "engine/ledger/receipt.h"

namespace arbiter::ledger {
namespace {

std::vector<crypto::Hash> leaves_of(const std::vector<std::string>& entries) {
  std::vector<crypto::Hash> leaves;
  leaves.reserve(entries.size());
  for (const std::string& entry : entries) leaves.push_back(crypto::hash_leaf(entry));
  return leaves;
}

Header first_header(const Network& network, const crypto::Hash& state_root) {
  return {.fork_id = network.fork_id,
          .time_ms = network.genesis.time_ms,
          .state_root = state_root,
          .rule_version = network.ruleset->version(),
          .arbiter_set = network.arbiters.hash(),
          .next_arbiter_set = network.arbiters.hash()};
}

}  // namespace

Round::Round(const Header& header, const crypto::LogFrontier& before,
             std::vector<std::string> entries)
    : header_(header),
      before_(before),
      entries_(std::move(entries)),
      segment_(before, leaves_of(entries_)) {
  header_.ledger_size = segment_.after().size;
  header_.ledger_root = segment_.root();
}

Round Round::open(const Network& network, const crypto::Hash& state_root) {
  return {first_header(network, state_root), {}, {}};
}

Round Round::seal(const Network& network, const Head& parent, const Execution& execution,
                  const crypto::Hash& state_root) {
  Header header = first_header(network, state_root);
  header.round_id = parent.header.round_id + 1;
  header.parent_root = parent.header.merkle_root();
  header.time_ms = execution.time_ms;
  std::vector<std::string> entries;
  entries.reserve(execution.entries.size());
  for (const Entry& entry : execution.entries) entries.push_back(encode_entry(entry));
  return {header, parent.frontier, std::move(entries)};
}

Result<Round> Round::restore(const Header& header, const crypto::LogFrontier& before,
                             std::vector<std::string> entries) {
  if (before.peaks.size() == static_cast<size_t>(std::popcount(before.size))) {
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
