// Why a request was admitted or denied.

import { el } from "./dom.js";
import { badge, block, code, counted, facts, faint, note, span, table } from "./parts.js";

/** @typedef {import("./types").Trace} Trace */

/** @type {Record<string, string>} */
export const REASONS = {
  no_rule_matched: "No rule's guard held, and what no rule admits is denied.",
  rule_rejected: "A rule's guard held, and that rule denies.",
  missing_input: "A rule read a field that is absent, or a fold with no settled result.",
  type_mismatch: "A value had the wrong type.",
  arithmetic_error: "A rule overflowed, divided by zero, or gave a built-in a value out of range.",
  effect_invariant_violated: "An effect failed, so none was applied.",
  "budget:integer_ops": "A rule passed its budget of operations.",
  "budget:call_depth": "A rule passed its budget of nested calls.",
  "budget:arg_count": "A rule passed its budget of arguments.",
  rule_version_mismatch: "The request pinned a rule version that is not the active one.",
  invalid_draw: "The request's draw does not verify, so no rule was tried.",
};

/** @param {import("./types").Verdict} verdict */
export function verdictBadge(verdict) {
  return badge(verdict.admitted ? "admitted" : "denied");
}

/** @param {import("./types").Verdict & {effects: string[]}} verdict */
export function verdictFacts(verdict) {
  return facts([
    ["Outcome", verdictBadge(verdict)],
    ["Reason", !verdict.admitted
      && span(code(verdict.reason), el("div", { class: "faint" }, REASONS[verdict.reason]))],
    ["Rule", verdict.rule],
    ["Detail", verdict.detail],
    ["Contract failed", verdict.contract_error],
    ["Effects", verdict.effects.length > 0 && block(verdict.effects.join("\n"))],
  ]);
}

/** @param {Trace} trace */
function isForOtherTools({ result, values }) {
  return result === "failed" && values.length === 1 && values[0].expression === "tool";
}

/** @param {Trace} trace */
function stoppedAt(trace) {
  return span(trace.term && code(trace.term), ...trace.values.map((part) => (
    el("div", { class: "faint" }, code(part.expression), " is ", code(part.value)))));
}

/**
 * @param {import("./types").Judgement} judgement
 * @param {(line: number) => import("./dom.js").Child} lineCell
 */
export function rulesTried(judgement, lineCell = (line) => line) {
  if (judgement.traces.length === 0) return note("No rule was tried.");
  /** @param {Trace[]} traces */
  const tableOf = (traces) => table(traces, [
    ["Rule tried", (trace) => trace.rule, "name"],
    ["Line", (trace) => lineCell(trace.line), "number"],
    ["Guard", ({ result }) => result === "failed" ? faint("false") : badge(result), "tight"],
    ["Stopped at", stoppedAt],
  ]);
  const left_out = judgement.traces_left_out;
  const near = judgement.traces.filter((trace) => !isForOtherTools(trace));
  const far = judgement.traces.filter(isForOtherTools);
  return el("div", { class: "tried" },
    left_out > 0 && note(`Not shown: ${counted(left_out, "rule")} that failed before these.`),
    near.length > 0 && tableOf(near),
    far.length > 0 && el("details", { open: near.length === 0 },
      el("summary", {}, `${counted(far.length, "rule")} for other tools`), tableOf(far)));
}
