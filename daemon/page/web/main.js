// Chooses the view by the address, and keeps it and the header fresh while the tab can be seen.

import { messageOf, read } from "./api.js";
import { arbitersView } from "./arbiters.js";
import { contractsView } from "./contracts.js";
import { decisionsView } from "./decisions.js";
import { find, show } from "./dom.js";
import { closeDrawer } from "./drawer.js";
import { foldsView } from "./folds.js";
import { badge, count, faint, problem, span } from "./parts.js";
import { playgroundView } from "./playground.js";
import { rulesView } from "./rules.js";
import { sampleTraffic } from "./traffic.js";

const HEADER_PAUSE_MS = 2000;

/** @type {Map<string, (parameters: URLSearchParams) => import("./types").View>} */
const VIEWS = new Map(Object.entries({
  decisions: decisionsView,
  arbiters: arbitersView,
  rules: rulesView,
  folds: foldsView,
  contracts: contractsView,
  playground: playgroundView,
}));

/** @type {Map<string, string>} By what it is about. */
const alerts = new Map();

/**
 * @param {string} subject
 * @param {string} message Empty once all is well.
 */
function setAlert(subject, message) {
  alerts.set(subject, message);
  show(find("#alerts"), ...[...new Set(alerts.values())].filter(Boolean).map(problem));
}

/** @param {number} delay_ms */
async function pause(delay_ms) {
  await new Promise((resolve) => setTimeout(resolve, delay_ms));
  while (document.hidden) {
    await new Promise((resolve) => {
      document.addEventListener("visibilitychange", resolve, { once: true });
    });
  }
}

/**
 * One read at a time, so that a slow arbiter is asked less often.
 * @param {string} subject
 * @param {() => Promise<void>} refresh
 * @param {number} pause_ms
 * @param {() => boolean} isWanted
 */
async function keepFresh(subject, refresh, pause_ms, isWanted = () => true) {
  while (isWanted()) {
    const failure = await refresh().then(() => "", messageOf);
    if (!isWanted()) return;
    setAlert(subject, failure && `This page is out of date: ${failure}. It keeps trying.`);
    if (pause_ms === Infinity) return;
    await pause(pause_ms);
  }
}

async function refreshHeader() {
  const status = await read("status");
  document.title = status.name ? `${status.name} · arbiterd` : "arbiterd";
  show(find("#summary"), span(status.name), badge(status.role),
    span(faint("round "), count(status.round_id)), span(faint("entries "), count(status.entries)),
    span(faint("rules "), `v${status.version}`),
    status.mode !== "normal" && span(faint("mode "), status.mode));
  setAlert("role", status.detail && `This arbiter is ${status.role}: ${status.detail}`);
}

function route() {
  const [asked, query] = location.hash.slice(1).split("?");
  const name = VIEWS.has(asked) ? asked : "decisions";
  const view = (VIEWS.get(name) || decisionsView)(new URLSearchParams(query));
  for (const link of find("nav").querySelectorAll("a")) {
    link.setAttribute("aria-current", link.hash === `#${name}` ? "page" : "false");
  }
  closeDrawer();
  find("main").replaceChildren(view.root);
  keepFresh("view", view.refresh, view.pause_ms, () => view.root.isConnected);
}

function offerThemes() {
  const choice = /** @type {HTMLSelectElement} */ (find("#theme"));
  choice.addEventListener("change", () => {
    document.documentElement.dataset.theme = choice.value;
    localStorage.setItem("theme", choice.value);
  });
  document.documentElement.dataset.theme = choice.value = localStorage.getItem("theme") || "";
}

addEventListener("hashchange", route);
route();
keepFresh("header", refreshHeader, HEADER_PAUSE_MS);
keepFresh("traffic", sampleTraffic, HEADER_PAUSE_MS);
offerThemes();
