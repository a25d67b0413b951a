import { messageOf, read, tryRules } from "./api.js";
import { el, show } from "./dom.js";
import { action, block, card, count, empty, lineNumbers, note, problem } from "./parts.js";
import { rulesTried, verdictFacts } from "./verdict.js";

// These outlive the view, so that a draft is still there after a look at another one.
const plain = { spellcheck: "false", autocomplete: "off", autocapitalize: "off" };
const rules = el("textarea", { id: "draft", wrap: "off", "aria-label": "Draft rules", ...plain });
const gutter = el("pre", { class: "gutter", "aria-hidden": "true" });
const caller = el("input", { id: "caller", ...plain });
const tool = el("input", { id: "tool", ...plain });
const event = el("textarea", { id: "event", rows: 5, placeholder: '{"amount": 3}', ...plain });
const result = el("div", { id: "result", "aria-live": "polite" });
let hasDraft = false;
let runs = 0;

function numberLines() {
  show(gutter, lineNumbers(rules.value));
  gutter.scrollTop = rules.scrollTop;
}

/**
 * Puts the caret there. Both count from 1, and a column counts code points.
 * @param {number} line
 * @param {number} column
 */
function goTo(line, column) {
  const lines = rules.value.split("\n");
  const lineStart = [...lines[line - 1] || ""].slice(0, column - 1).join("");
  const offset = [...lines.slice(0, line - 1), lineStart].join("\n").length;
  rules.focus();
  rules.setSelectionRange(offset, offset);
  rules.scrollTop = (line - 5) * parseFloat(getComputedStyle(rules).lineHeight);
}

/** @param {import("./types").Diagnostic} diagnostic */
function diagnosticOf({ is_error, line, column, text }) {
  return el("div", { class: `diagnostic ${is_error ? "bad" : "wait"}` },
    action(`Line ${line}, column ${column}`, `place ${line} ${column}`, () => goTo(line, column)),
    block(text.trimEnd()));
}

/** @param {import("./types").Trial} trial */
function resultOf({ draft, active, diagnostics = [], version, round_id }) {
  /** @param {number} line */
  const lineLink = (line) => action(line, `place ${line} 1`, () => goTo(line, 1));
  return [
    card(draft ? "By the draft" : "The draft does not load", draft && verdictFacts(draft),
      ...diagnostics.map(diagnosticOf)),
    card(`By the active rules, version ${version}`, verdictFacts(active),
      note(`On the state of round ${count(round_id)}. No contract was run.`)),
    draft && card("How the draft decided", rulesTried(draft, lineLink)),
  ];
}

async function run() {
  const thisRun = ++runs;
  const attempt =
    { rules: rules.value, caller: caller.value, tool: tool.value, event_json: event.value };
  const shown = await tryRules(attempt).then(resultOf, (failure) => [problem(messageOf(failure))]);
  if (thisRun === runs) show(result, ...shown);
}

/** @param {{version?: string, proposal?: string}} whose With neither, the active rules. */
async function loadRules(whose) {
  const { source, is_whole } = await read("source", whose);
  if (!is_whole) throw new Error("these rules are too long for the playground; paste a part");
  rules.value = source;
  hasDraft = true;
  numberLines();
}

/** @param {URLSearchParams} parameters May name a version or a proposal, and an entry. */
async function load(parameters) {
  const { version, proposal, entry } = Object.fromEntries(parameters);
  if (entry) {
    const decision = await read("decision", { index: entry });
    caller.value = decision.caller;
    tool.value = decision.tool;
    event.value = decision.event_json.trimEnd();
  }
  if (version || proposal || !hasDraft) await loadRules({ version, proposal });
  if (entry) await run();
}

/** @param {unknown} failure */
function showFailure(failure) {
  show(result, problem(messageOf(failure)));
}

rules.addEventListener("input", () => {
  hasDraft = true;
  numberLines();
});
rules.addEventListener("scroll", () => { gutter.scrollTop = rules.scrollTop; });

/**
 * @param {URLSearchParams} parameters
 * @returns {import("./types").View}
 */
export function playgroundView(parameters) {
  const reset = action("Replace with the active rules", "reset",
    () => loadRules({}).catch(showFailure));
  const root = el("form", { class: "columns" },
    el("section", { class: "card draft" },
      el("div", { class: "heading" }, el("h2", {}, "Draft rules"), reset),
      el("div", { class: "source editor" }, gutter, rules)),
    el("div", {},
      card("Request",
        el("div", { class: "pair" },
          el("label", {}, "Caller", caller), el("label", {}, "Tool", tool)),
        el("label", {}, "Event, as JSON", event),
        note(el("button", { id: "run", class: "primary" }, "Try it"),
          " or Ctrl+Enter. Nothing is recorded.")),
      result));
  root.addEventListener("submit", (submitted) => {
    submitted.preventDefault();
    run();
  });
  root.addEventListener("keydown", (key) => {
    if (key.key !== "Enter" || !(key.ctrlKey || key.metaKey)) return;
    key.preventDefault();
    run();
  });
  show(result, empty("The draft's verdict will appear here, beside that of the active rules."));
  numberLines();
  // Or going back to this address would replace what has been typed since.
  history.replaceState(null, "", "#playground");
  return { root, pause_ms: Infinity, refresh: () => load(parameters).catch(showFailure) };
}
