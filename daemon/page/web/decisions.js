import { messageOf } from "./api.js";
import { charts, limitsMet } from "./charts.js";
import { el, show } from "./dom.js";
import { entryLink } from "./entry.js";
import { Feed } from "./feed.js";
import { action, code, count, empty, faint, note, problem, span, table, time } from "./parts.js";
import { REASONS, verdictBadge } from "./verdict.js";

const TYPING_PAUSE_MS = 250;

/** @param {import("./types").Row} row */
function why(row) {
  if (row.contract_error) return span("The contract failed: ", code(row.contract_error));
  if (row.admitted) return faint(row.detail);
  return row.reason === "rule_rejected" ? row.detail : span(code(row.reason), " ", row.detail);
}

/** @param {URLSearchParams} parameters */
function filterForm(parameters) {
  /** @type {(name: string, any: string, choices: string[]) => HTMLSelectElement} */
  const choice = (name, any, choices) => el("select", { name, "aria-label": name },
    el("option", { value: "" }, any),
    ...choices.map((value) => el("option", { selected: value === parameters.get(name) }, value)));
  /** @param {string} name */
  const search = (name) => {
    const input = el("input", { type: "search", name, placeholder: name, "aria-label": name,
      maxlength: 256, autocomplete: "off", spellcheck: "false" });
    input.value = parameters.get(name) || "";
    return input;
  };
  const inputs = [choice("outcome", "any outcome", ["admitted", "denied"]),
    choice("reason", "any reason", Object.keys(REASONS)),
    ...["caller", "tool", "rule"].map(search)];
  return {
    form: el("div", { class: "filters", role: "search" }, ...inputs),
    filter: () => Object.fromEntries(
      inputs.filter((input) => input.value).map((input) => [input.name, input.value])),
  };
}

/** @param {Feed} feed */
function rowsOf(feed) {
  if (feed.end === undefined) return empty("Loading…");
  if (feed.end === 0) {
    return empty("Nothing has been decided yet. Try ",
      code("arbiter admit caller=alice tool=search"));
  }
  if (feed.rows.length === 0) return empty("No decision here matches.");
  return table(feed.rows, [
    ["Entry", (row) => entryLink(row.index), "number"],
    ["Time", (row) => time(row.time_ms), "tight"],
    ["Outcome", verdictBadge, "tight"],
    ["Caller", (row) => row.caller, "name"],
    ["Tool", (row) => row.tool, "name"],
    ["Rule", (row) => row.rule, "name"],
    ["Why", why],
  ]);
}

/**
 * @param {URLSearchParams} parameters
 * @returns {import("./types").View}
 */
export function decisionsView(parameters) {
  const { form, filter } = filterForm(parameters);
  const plots = el("div", { class: "charts" }, ...charts());
  const limits = el("div", { id: "limits" }, limitsMet());
  const rows = el("div", { id: "feed" });
  const footer = el("div", { id: "searched" });
  const state = el("span", { class: "faint", id: "feed-state",
    title: "When more arrive than fit here, the list is a sample: the latest of each second." });
  const toggle = el("button", { type: "button", id: "pause" });
  let feed = new Feed(filter());
  let isPaused = false;
  let failure = "";
  let typing = 0;

  function draw() {
    const live = feed.isSample ? "Sampled" : "Live";
    show(state, isPaused ? "Paused" : live);
    show(toggle, isPaused ? "Resume" : "Pause");
    show(rows, rowsOf(feed));
    const end = feed.end || 0;
    show(footer, end > feed.start && note(
      span(`Every match among entries ${count(feed.start)} to ${count(end - 1)}. `),
      feed.hasOlder() && action("Search older entries", "older", searchOlder)),
    failure !== "" && problem(failure));
  }

  /** @param {boolean} pauses */
  function setPaused(pauses) {
    isPaused = pauses;
    draw();
  }

  /** @param {Promise<void>} reading */
  async function drawAfter(reading) {
    failure = await reading.then(() => "", messageOf);
    draw();
  }

  function searchOlder() {
    setPaused(true);
    drawAfter(feed.searchOlder());
  }

  const isFollowing = () => !isPaused || feed.end === undefined;

  function applyFilter() {
    if (!form.isConnected) return;
    history.replaceState(null, "", `#decisions?${new URLSearchParams(filter())}`);
    feed = new Feed(filter());
    drawAfter(feed.follow(isFollowing));
  }

  form.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(applyFilter, TYPING_PAUSE_MS);
  });
  toggle.addEventListener("click", () => setPaused(!isPaused));
  // Rows that moved would take the focus, or a click, away with them.
  rows.addEventListener("focusin", () => setPaused(true));
  draw();
  return {
    root: el("div", {}, plots, el("section", { class: "card" },
      el("div", { class: "heading" }, el("h2", {}, "Certified decisions"), state, toggle),
      limits, form, rows, footer)),
    pause_ms: 1000,
    async refresh() {
      show(plots, ...charts());
      show(limits, limitsMet());
      if (!isFollowing()) return;
      await feed.follow(isFollowing);
      failure = "";
      draw();
    },
  };
}
