// The small pieces that the views share.

import { el } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

/** @type {Record<string, string[]>} */
const WORDS_BY_TONE = {
  good: ["admitted", "voting", "connected", "following", "active", "activated", "approved",
    "passed", "verified", "matched", "enabled"],
  bad: ["denied", "diverged", "outdated", "unreachable", "differs", "failed", "rejected", "invalid",
    "unsupported", "refuted", "error", "halted", "missing", "unusable"],
  wait: ["abstaining", "connecting", "behind", "uploading", "pending", "scheduled", "unverifiable"],
};

/** @param {string} word */
export function badge(word) {
  const tone = Object.keys(WORDS_BY_TONE).find((name) => WORDS_BY_TONE[name].includes(word));
  return el("span", { class: `badge ${tone || "plain"}` }, word);
}

/** @param {number} number */
export function count(number) {
  return number.toLocaleString("en");
}

/**
 * @param {number} number
 * @param {string} one
 * @param {string} many
 */
export function counted(number, one, many = `${one}s`) {
  return `${count(number)} ${number === 1 ? one : many}`;
}

const CLOCK = new Intl.DateTimeFormat("sv", { timeStyle: "medium" });
const CALENDAR = new Intl.DateTimeFormat("sv", { dateStyle: "short" });

/**
 * In the viewer's zone, and with the date unless it is today.
 * @param {number} time_ms
 */
export function time(time_ms) {
  const date = new Date(time_ms);
  if (Number.isNaN(date.getTime())) return `${time_ms} ms`;
  const day = CALENDAR.format(date);
  return el("time", { title: date.toISOString() },
    day !== CALENDAR.format(Date.now()) && `${day} `, CLOCK.format(date));
}

/**
 * A hash or a key, cut short. Selecting it takes all of it.
 * @param {string} text
 */
export function hash(text) {
  return el("code", { class: "hash", title: text }, text);
}

/** @param {Child[]} children */
export function note(...children) {
  return el("p", { class: "note" }, ...children);
}

/** @param {Child[]} children */
export function empty(...children) {
  return el("p", { class: "empty" }, ...children);
}

/** @param {string} message */
export function problem(message) {
  return el("p", { class: "problem" }, message);
}

/**
 * A button that looks like a link.
 * @param {Child} label
 * @param {string} key Says what it does.
 * @param {() => void} act
 */
export function action(label, key, act) {
  const button = el("button", { type: "button", class: "link", "data-key": key }, label);
  button.addEventListener("click", act);
  return button;
}

/**
 * @param {Child} title
 * @param {Child[]} children
 */
export function card(title, ...children) {
  return el("section", { class: "card" }, el("h2", {}, title), ...children);
}

/** @param {[string, Child][]} pairs Those with nothing to show are left out. */
export function facts(pairs) {
  const shown = pairs.filter(([, value]) => value || value === 0);
  return el("dl", {},
    ...shown.flatMap(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {[string, (item: Item) => Child, string?][]} columns A title, a cell, and its class.
 */
export function table(items, columns) {
  const titles = columns.map(([title, , kind]) => el("th", { scope: "col", class: kind }, title));
  const rows = items.map((item) => el("tr", {}, ...columns.map(([title, cell, kind]) => (
    el("td", { class: kind, "data-title": title }, cell(item))))));
  return el("table", {}, el("thead", {}, el("tr", {}, ...titles)), el("tbody", {}, ...rows));
}

/** @param {Child[]} children */
export function span(...children) {
  return el("span", {}, ...children);
}

/** @param {Child[]} children */
export function faint(...children) {
  return el("span", { class: "faint" }, ...children);
}

/** @param {string} text */
export function code(text) {
  return el("code", {}, text);
}

/** @param {string} text */
export function block(text) {
  return el("pre", {}, text);
}

/** @param {string} text */
export function lineNumbers(text) {
  return text.split("\n").map((_, at) => at + 1).join("\n");
}
