// One entry of the ledger, in the drawer.

import { messageOf, read, tryRules } from "./api.js";
import { el } from "./dom.js";
import { openDrawer } from "./drawer.js";
import { action, block, count, facts, note, problem, time } from "./parts.js";
import { rulesTried, verdictBadge, verdictFacts } from "./verdict.js";

/**
 * The ledger keeps no trace, so the request is tried again.
 * @param {import("./types").Decision} entry
 */
async function replayed({ caller, tool, event_json }) {
  const trial = await tryRules({ caller, tool, event_json });
  return [
    note(`By version ${trial.version}, on the state of round ${count(trial.round_id)}, it is `,
      verdictBadge(trial.active), ". Both may have changed since it was decided."),
    rulesTried(trial.active),
  ];
}

/** @param {number} index */
async function describe(index) {
  const entry = await read("decision", { index });
  const isAct = entry.tool.startsWith("arbiterd.");
  const replay = entry.admitted ? []
    : await replayed(entry).catch((failure) => [problem(messageOf(failure))]);
  return [
    verdictFacts(entry),
    el("h3", {}, "Request"),
    facts([
      ["Caller", entry.caller],
      ["Tool", entry.tool],
      ["Id", entry.id],
      ["Event", block(entry.event_json.trimEnd())],
      ["Time", time(entry.time_ms)],
      ["Round", count(entry.round_id)],
      ["Rule version", entry.version],
      ["Contract's report", entry.report_json && block(entry.report_json.trimEnd())],
    ]),
    replay.length > 0 && el("h3", {}, "The same request now"),
    ...replay,
    !isAct && el("p", {},
      el("a", { href: `#playground?entry=${index}` }, "Try it in the playground")),
  ];
}

/** @param {number} index */
export function entryLink(index) {
  return action(index, `entry ${index}`, () => openDrawer(`Entry ${index}`, () => describe(index)));
}
