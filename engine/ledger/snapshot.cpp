#include "engine/ledger/snapshot.h"

namespace arbiter::ledger {

std::string encode_snapshot_head(const SnapshotHead& head) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_signed_header(out.array(4).unsigned_integer(kSnapshotFormat), head.round);
  write_handovers(out, head.handovers);
  write_hashes(out, head.frontier.peaks);
  return bytes;
}

Result<SnapshotHead> open_snapshot_head(std::string_view bytes, const Network& network) {
  codec::CborReader in(bytes);
  in.versioned_array(kSnapshotFormat, 4);
  SnapshotHead head{read_signed_header(in), read_handovers(in)};
  const Header& header = head.round.header;
  head.frontier = {header.ledger_size, read_hashes(in)};
  ARBITER_TRY(in.finish());

  Succession succession(network.ids(), network.arbiters);
  for (const Handover& handover : head.handovers) ARBITER_TRY(succession.add(handover));
  ARBITER_TRY(succession.check(head.round));
  if (handovers_before(head.handovers, header.round_id + 1).size() != head.handovers.size() ||
      succession.arbiters_of(header.round_id + 1).hash() != header.next_arbiter_set) {
    return invalid("its changes of arbiters are not those up to round {}", header.round_id);
  }
  if (!Head{header, head.frontier}.is_whole())
    return invalid("its ledger does not hash to its root");
  return head;
}

std::string encode_snapshot_items(const std::vector<state::Item>& items) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_items(out, items);
  return bytes;
}

Result<std::vector<state::Item>> decode_snapshot_items(std::string_view bytes) {
  codec::CborReader in(bytes);
  std::vector<state::Item> items = read_items(in);
  ARBITER_TRY(in.finish());
  return items;
}

}  // namespace arbiter::ledger
