#include "cli/commands/arbiter_seat.h"

#include <algorithm>

#include "cli/commands/signing.h"
#include "cli/output/console.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/key_file.h"

namespace arbiter::cli {
namespace {

using ledger::Motion;

constexpr size_t kLeastHashDigits = 8;

bool has_moved(const ProposalView& view, const crypto::PublicKey& key, Motion motion) {
  if (motion == Motion::kWithdraw) return view.status == ledger::ProposalStatus::kWithdrawn;
  return std::any_of(view.ballots.begin(), view.ballots.end(), [&](const BallotView& ballot) {
    return ballot.arbiter.public_key == key &&
           ballot.stance == (motion == Motion::kApprove ? "approved" : "rejected");
  });
}

}  // namespace

std::vector<Parameter> with_seat_parameters(std::vector<Parameter> own, SeatOptions& options) {
  own.insert(
      own.end(),
      {{"--key FILE", "The arbiter's key", &options.key},
       {"--genesis FILE", "Sign only for this network (default: the daemon's)", &options.genesis},
       {"--wait", "Wait until the proposal has activated, or ended otherwise", &options.wait}});
  return own;
}

Result<Seat> Seat::take(const SeatOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const crypto::SigningKey key, host::read_key_file(options.key));
  ARBITER_ASSIGN(const auto genesis, genesis_to_sign_for(options.genesis));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const NetworkId network_id, network_id_to_sign(genesis, client));
  ARBITER_ASSIGN(const Membership membership, client.arbiters());
  if (!set_of(membership.roster.arbiters).contains(key.public_key())) {
    return invalid("--key: {} is not an arbiter's; see `arbiter arbiters list`",
                   key.public_key().hex());
  }
  return Seat{key, client, network_id};
}

Result<ProposalView> Seat::move(const ProposalView& view, Motion motion,
                                const std::string& reason) const {
  const Result<Decision> decision =
      client.admit(motion_request(key, network_id, view.proposal.digest(), motion, reason), {});
  if (!decision && exit_status_of(decision.error()) == ExitStatus::kNoDaemon)
    return decision.error();
  ARBITER_ASSIGN(ProposalView after, client.proposal(view.id));
  if (decision) return after;
  const bool is_needless = motion == Motion::kApprove
                               ? after.status > ledger::ProposalStatus::kPending
                               : after.is_lost();
  if (!is_needless && !has_moved(after, key.public_key(), motion)) return decision.error();
  print_note("nothing was recorded: " + decision.error().message);
  return after;
}

Result<ProposalView> await_ending(const Client& client, uint64_t proposal_id) {
  std::optional<ledger::ProposalStatus> told;
  return client.await_proposal(proposal_id, [&](const ProposalView& view) {
    if (std::exchange(told, view.status) != view.status)
      print_note(fmt::format("waiting, as proposal {} is {}", view.id, name_of(view.status)));
    return false;
  });
}

Result<std::string> text_from(const std::optional<std::string>& argument, std::string_view option,
                              size_t max_bytes) {
  if (!argument) return std::string();
  if (codec::find_invalid_utf8(*argument)) return invalid("{}: it is not UTF-8", option);
  std::string text = codec::to_nfc(*argument);
  if (text.size() > max_bytes) return invalid("{}: the limit is {} bytes", option, max_bytes);
  return text;
}

Result<ledger::Version> version_named(std::span<const ledger::Version> versions,
                                      std::string_view name) {
  const ledger::Version* found = nullptr;
  for (const ledger::Version& version : versions) {
    if (std::to_string(version.number) == name) return version;
    if (name.size() < kLeastHashDigits || !version.rule_version.hex().starts_with(name)) continue;
    if (found != nullptr && found->rule_version != version.rule_version)
      return invalid("several hashes start with {}; give more digits", name);
    found = &version;
  }
  if (found != nullptr) return *found;
  return error(ErrorCode::kNotFound,
               "there is no version {}: the latest is {}; see `arbiter versions list`",
               diagnostics::quote(name), versions.back().number);
}

}  // namespace arbiter::cli
