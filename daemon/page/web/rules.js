import { read } from "./api.js";
import { el, show } from "./dom.js";
import { openDrawer } from "./drawer.js";
import {
  action, badge, card, code, count, empty, facts, faint, hash, lineNumbers, note, span, table, time,
} from "./parts.js";

const STATUSES_WITH_TEXT = ["pending", "scheduled", "activated"];

/**
 * @param {"version" | "proposal"} kind
 * @param {number} number
 */
function sourceLink(kind, number) {
  async function load() {
    const { source, is_whole } = await read("source", { [kind]: number });
    if (source === "") return [empty("There are no rules, so every request is denied.")];
    const text = source.trimEnd();
    return [
      is_whole
        ? el("p", {}, el("a", { href: `#playground?${kind}=${number}` }, "Edit in the playground"))
        : note("They are cut short here. The arbiter command prints all of them."),
      el("div", { class: "source" },
        el("pre", { class: "gutter", "aria-hidden": "true" }, lineNumbers(text)),
        el("pre", { tabindex: 0 }, text)),
    ];
  }
  return action("Show the rules", `${kind} ${number}`,
    () => openDrawer(`The rules of ${kind} ${number}`, load));
}

/** @param {import("./types").Proposal} proposal */
function proposalOf(proposal) {
  const approvals = proposal.ballots.filter((ballot) => ballot.stance === "approved").length;
  const changes = proposal.changes.join("; ") || "nothing";
  return el("article", {},
    el("h3", {}, `Proposal ${proposal.proposal_id} `, badge(proposal.status)),
    el("div", { class: "columns" },
      facts([
        ["Note", proposal.note],
        ["Cause", proposal.cause !== proposal.summary && proposal.cause],
        ["Proposed", span(`by ${proposal.proposer}, at `, time(proposal.time_ms))],
        ["Changes", span(`${changes}, from version ${proposal.base}. `,
          STATUSES_WITH_TEXT.includes(proposal.status)
            && sourceLink("proposal", proposal.proposal_id))],
        ["Scope", proposal.scope ? code(proposal.scope) : "No decision may change"],
        ["Activates", proposal.activation],
        ["Parity", proposal.verdict && span(badge(proposal.verdict), " ", proposal.summary)],
        ["Approvals", `${approvals}, and a quorum is ${proposal.quorum}`],
      ]),
      proposal.ballots.length > 0 && table(proposal.ballots, [
        ["Arbiter", (ballot) => ballot.arbiter, "name"],
        ["Its parity", (ballot) => ballot.verdict ? badge(ballot.verdict) : faint("no report")],
        ["Its word", (ballot) => ballot.stance ? span(badge(ballot.stance), " ", ballot.reason)
          : faint("none")],
      ])));
}

/** @returns {import("./types").View} */
export function rulesView() {
  const root = el("div");
  async function refresh() {
    const { versions, proposals } = await read("versions");
    const hasOlderProposals = proposals.length > 0 && proposals[0].proposal_id > proposals.length;
    show(root,
      card("Versions", table(versions, [
        ["Version", (one) => span(`${one.version} `, one === versions[0] && badge("active"))],
        ["Hash", (one) => hash(one.rule_version_hash)],
        ["Mode", (one) => one.mode],
        ["Engine", (one) => one.engine_version],
        ["Since", (one) => time(one.first_time_ms)],
        ["First round", (one) => count(one.first_round_id)],
        ["From", (one) => one.proposal_id ? `proposal ${one.proposal_id}` : "the genesis"],
        ["Source", (one) => sourceLink("version", one.version), "tight"],
      ]), versions[0].version >= versions.length
        && note(code("arbiter versions list"), " has the earlier ones.")),
      card("Proposals", ...proposals.map(proposalOf),
        proposals.length === 0
          && empty("None yet. An arbiter makes one with ", code("arbiter propose")),
        hasOlderProposals && note(code("arbiter proposal list"), " has the earlier ones.")));
  }
  return { root, pause_ms: 3000, refresh };
}
