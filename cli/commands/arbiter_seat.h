#pragma once

#include "cli/client/client.h"
#include "cli/commands/command.h"
#include "engine/ledger/proposal_acts.h"

/// What the commands share with which an arbiter acts on proposals.
namespace arbiter::cli {

struct SeatOptions {
  std::string key;
  std::optional<std::string> genesis;
  bool wait = false;
};

std::vector<Parameter> with_seat_parameters(std::vector<Parameter> own, SeatOptions& options);

/// An arbiter's key, and the network for which it signs.
struct Seat {
  crypto::SigningKey key;
  Client client;
  NetworkId network_id;

  static Result<Seat> take(const SeatOptions& options, const GlobalOptions& global);

  /// Gives the proposal as the motion has left it. One that has ended, or that the motion would not
  /// change, is no error: other arbiters act at the same time.
  Result<ProposalView> move(const ProposalView& view, ledger::Motion motion,
                            const std::string& reason) const;
};

/// Once it has ended. It says on standard error what it waits for.
Result<ProposalView> await_ending(const Client& client, uint64_t proposal_id);

/// An option's text in NFC; empty without one.
Result<std::string> text_from(const std::optional<std::string>& argument, std::string_view option,
                              size_t max_bytes);

/// By its number, or by 8 or more digits of its `rule_version_hash`: then the latest with that.
Result<ledger::Version> version_named(std::span<const ledger::Version> versions,
                                      std::string_view name);

}  // namespace arbiter::cli
