#include "daemon/replica/peer_protocol.h"

namespace arbiter::daemon {
namespace {

using codec::CborReader;
using codec::CborWriter;

void write_ballot(CborWriter& out, const consensus::Ballot& ballot) {
  out.array(4).bytes(ballot.fork_id.view()).unsigned_integer(ballot.round_id);
  out.bytes(ballot.merkle_root.view()).bytes(ballot.rule_version.view());
}

consensus::Ballot read_ballot(CborReader& in) {
  in.array_of(4);
  return {in.fixed<ForkId>(), in.unsigned_integer(), in.fixed<crypto::Hash>(),
          in.fixed<RuleVersion>()};
}

size_t read_count(CborReader& in, size_t most) {
  const size_t count = in.array();
  if (count > most) in.fail("a list is too long");
  return in.ok() ? count : 0;
}

void write(CborWriter& out, const Heartbeat& beat) {
  write_ballot(out.array(6), beat.head);
  out.unsigned_integer(beat.certified_id).unsigned_integer(beat.first_id).boolean(beat.diverged);
  ledger::write_clock_reading(out, beat.clock);
  out.boolean(beat.follows_log);
}

void read(CborReader& in, Heartbeat& beat) {
  in.array_of(6);
  beat = {read_ballot(in), in.unsigned_integer(),          in.unsigned_integer(),
          in.boolean(),    ledger::read_clock_reading(in), in.boolean()};
}

void write(CborWriter& out, const Votes& message) {
  out.array(message.votes.size());
  for (const auto& [ballot, vote] : message.votes) {
    write_ballot(out.array(3), ballot);
    out.bytes(vote.public_key.view()).bytes(vote.signature.view());
  }
}

void read(CborReader& in, Votes& message) {
  for (size_t left = read_count(in, kMaxVotesPerMessage); left > 0; --left) {
    in.array_of(3);
    message.votes.push_back(
        {read_ballot(in), {in.fixed<crypto::PublicKey>(), in.fixed<crypto::Signature>()}});
  }
}

void write(CborWriter& out, const AskForRounds& ask) {
  out.array(2).unsigned_integer(ask.from_id).unsigned_integer(ask.executed_id);
}

void read(CborReader& in, AskForRounds& ask) {
  in.array_of(2);
  ask = {in.unsigned_integer(), in.unsigned_integer()};
}

void write(CborWriter& out, const Rounds& message) {
  out.array(message.rounds.size());
  for (const ledger::CertifiedBatch& round : message.rounds)
    out.encoded(encode_certified_batch(round));
}

void read(CborReader& in, Rounds& message) {
  for (size_t left = read_count(in, kMaxRoundsPerMessage); left > 0; --left) {
    in.array_of(2);
    message.rounds.push_back({ledger::read_signed_header(in), std::string(in.bytes())});
  }
}

void write(CborWriter& out, const AskForAccount& ask) {
  out.unsigned_integer(ask.round_id);
}

void read(CborReader& in, AskForAccount& ask) {
  ask = {in.unsigned_integer()};
}

void write(CborWriter& out, const ledger::RoundAccount& account) {
  write_account(out, account);
}

void read(CborReader& in, ledger::RoundAccount& account) {
  account = ledger::read_account(in);
}

template <size_t Kind = 0>
Message read_kind(CborReader& in, uint64_t kind) {
  if constexpr (Kind == std::variant_size_v<Message>) {
    in.fail("the message is of no known kind");
    return {};
  } else {
    if (kind != Kind) return read_kind<Kind + 1>(in, kind);
    std::variant_alternative_t<Kind, Message> message;
    read(in, message);
    return message;
  }
}

}  // namespace

std::string encode_message(const Message& message) {
  std::string bytes;
  CborWriter out(bytes);
  out.array(2).unsigned_integer(message.index());
  std::visit([&](const auto& content) { write(out, content); }, message);
  return bytes;
}

Result<Message> decode_message(std::string_view bytes) {
  CborReader in(bytes);
  in.array_of(2);
  const uint64_t kind = in.unsigned_integer();
  Message message = read_kind(in, kind);
  ARBITER_TRY(in.finish());
  return message;
}

}  // namespace arbiter::daemon
