import { read } from "./api.js";
import { el, show } from "./dom.js";
import { entryLink } from "./entry.js";
import { badge, card, count, counted, facts, faint, hash, note, span, table } from "./parts.js";

/** @typedef {import("./types").Peer} Peer */
/** @typedef {import("./types").Status} Status */
/** @typedef {import("./types").Voter} Voter */

/** @param {Peer} peer */
function linkState(peer) {
  if (peer.differs) return span(badge("differs"), ` in ${peer.differs} `, faint(peer.detail));
  return span(badge(peer.connected ? "connected" : "unreachable"), " ", faint(peer.detail));
}

/**
 * @param {Voter} voter
 * @param {number} first_round_id
 */
function votesOf({ votes }, first_round_id) {
  if (votes.length === 0) return faint("No round is certified yet.");
  const marks = votes.map((voted, position) => el("i", { class: voted ? "cast" : "absent",
    title: `Round ${count(first_round_id + position)}: ${voted ? "voted" : "no vote kept"}` }));
  return span(el("span", { class: "votes", "aria-hidden": "true" }, ...marks),
    faint(`${votes.filter(Boolean).length} of ${votes.length}`));
}

/**
 * @param {Status} status
 * @param {import("./types").Reads["votes"]} votes
 */
function arbiterTable(status, votes) {
  const rows = votes.arbiters.map((voter) => {
    const isOurs = voter.public_key === status.public_key;
    const peer = status.peers.find(({ public_key }) => public_key === voter.public_key);
    const heard = peer && peer.connected ? peer.round_id : undefined;
    return { voter, isOurs, peer, round_id: isOurs ? status.round_id : heard };
  });
  // Enough arbiters claim this round that one of them is honest.
  const claims = rows.map((row) => row.round_id || 0).sort((a, b) => b - a);
  const latest = Math.max(status.round_id, claims[status.arbiters - status.quorum] || 0);
  /** @param {number | undefined} round_id */
  const lagOf = (round_id) => round_id === undefined ? "–" : count(Math.max(0, latest - round_id));
  return table(rows, [
    ["Arbiter", ({ voter, isOurs }) => span(voter.name, isOurs && faint(" (this one)")), "name"],
    ["Key", ({ voter }) => hash(voter.public_key), "tight"],
    ["Address", ({ peer }) => peer && peer.address, "name"],
    ["State", ({ voter, isOurs, peer }) => span(
      isOurs ? badge(status.role) : peer && linkState(peer),
      voter.evidence_index !== undefined && el("div", {},
        "It voted twice: see entry ", entryLink(voter.evidence_index)))],
    ["Round", ({ round_id }) => round_id === undefined ? "–" : count(round_id), "number"],
    ["Lag", ({ round_id }) => lagOf(round_id), "number"],
    ["Latest votes", ({ voter }) => votesOf(voter, votes.first_round_id), "tight"],
  ]);
}

/** @param {Status} status */
function ownFacts(status) {
  return facts([
    ["Role", span(badge(status.role), " ", status.detail)],
    ["Log", span(badge(status.log), " ", faint(status.log_detail))],
    ["Round", `${count(status.round_id)}, certified up to ${count(status.certified_round_id)}`],
    ["Ledger", counted(status.entries, "entry", "entries")],
    ["State root", el("code", {}, status.state_root)],
    ["Network id", el("code", {}, status.network_id)],
  ]);
}

/** @returns {import("./types").View} */
export function arbitersView() {
  const root = el("div");
  async function refresh() {
    const [status, votes] = await Promise.all([read("status"), read("votes")]);
    const others = status.peers.filter((peer) => !peer.is_arbiter);
    show(root,
      card(`Arbiters: a quorum is ${status.quorum} of ${status.arbiters}`,
        arbiterTable(status, votes),
        note("Lag is in rounds, as each arbiter last reported. A certificate closes at a quorum, ",
          "so a missing vote may only have been slower.")),
      card("This arbiter", ownFacts(status)),
      others.length > 0 && card("Other peers", table(others, [
        ["Key", (peer) => hash(peer.public_key), "tight"],
        ["Address", (peer) => peer.address, "name"],
        ["State", linkState],
        ["Round", (peer) => peer.connected ? count(peer.round_id) : "–", "number"],
      ])));
  }
  return { root, pause_ms: 1000, refresh };
}
