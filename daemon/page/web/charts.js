import { el, svg } from "./dom.js";
import { card, count, counted, empty, faint, note, span } from "./parts.js";
import { MAX_GAP_MS, WINDOW_MS, traffic } from "./traffic.js";

/** @typedef {import("./traffic.js").Point} Point */
/** @typedef {{field: keyof Point, label: string, tone: string}} Series */

const LEAST_SPAN_MS = 60000;
const MAX_BARS = 5;
const FIGURE = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/**
 * The least of 1, 2, 4, 6, 8 or 10 times a power of ten that is at least `most`.
 * @param {number} most
 */
function axisTop(most) {
  if (!(most > 0)) return 1;
  const power = Math.pow(10, Math.floor(Math.log10(most)));
  return power * ([1, 2, 4, 6, 8].find((step) => step * power >= most) || 10);
}

/**
 * In a box of 100 by 100. A point with no neighbour is drawn as a dot.
 * @param {keyof Point} field
 * @param {number} span_ms
 * @param {number} top
 */
function pathOf(field, span_ms, top) {
  const end_ms = traffic.points[traffic.points.length - 1].time_ms;
  let path = "";
  let last_ms = -Infinity;
  for (const point of traffic.points) {
    if (Number.isNaN(point[field])) {
      last_ms = -Infinity;
      continue;
    }
    const x = 100 - 100 * (end_ms - point.time_ms) / span_ms;
    const place = `${x.toFixed(2)} ${(100 - 100 * point[field] / top).toFixed(2)}`;
    path += point.time_ms - last_ms > MAX_GAP_MS ? `M${place}h0` : `L${place}`;
    last_ms = point.time_ms;
  }
  return path;
}

/**
 * @param {string} title
 * @param {Series[]} series
 * @param {string} whenEmpty
 */
function lineChart(title, series, whenEmpty) {
  const { points } = traffic;
  const values = points.flatMap((point) => series.map(({ field }) => point[field]))
    .filter((value) => !Number.isNaN(value));
  if (values.length === 0) return card(title, empty(points.length > 0 ? whenEmpty : "Measuring…"));
  const latest = points[points.length - 1];
  const minutes = Math.ceil((latest.time_ms - points[0].time_ms) / LEAST_SPAN_MS);
  const span_ms = Math.min(WINDOW_MS, Math.max(minutes, 1) * LEAST_SPAN_MS);
  const most = Math.max(...values);
  const top = axisTop(most);
  const legend = series.map(({ field, label, tone }) => span(
    el("i", { class: `swatch ${tone}` }),
    el("b", {}, Number.isNaN(latest[field]) ? "–" : FIGURE.format(latest[field])),
    " ", faint(label)));
  const lines = series.map(({ field, tone }) => (
    svg("path", { class: `line ${tone}`, d: pathOf(field, span_ms, top) })));
  return card(title,
    el("p", { class: "legend" }, ...legend),
    el("div", { class: "plot" },
      el("div", { class: "y" }, ...[top, top / 2, 0].map((tick) => span(FIGURE.format(tick)))),
      svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img",
        "aria-label": `${title}: at most ${FIGURE.format(most)}` },
      svg("path", { class: "grid", d: "M0 0H100M0 50H100M0 100H100" }), ...lines),
      el("div", { class: "x" }, span(`${span_ms / LEAST_SPAN_MS} min ago`), span("now"))));
}

function reasonChart() {
  const title = "Denials since this arbiter started";
  if (!traffic.latest) return card(title, empty("Measuring…"));
  const reasons = [...traffic.latest.decisions]
    .filter(([reason, total]) => reason !== "none" && total > 0).sort((a, b) => b[1] - a[1]);
  if (reasons.length === 0) return card(title, empty("None."));
  if (reasons.length > MAX_BARS) {
    const rest = reasons.splice(MAX_BARS - 1).reduce((sum, [, total]) => sum + total, 0);
    reasons.push(["", rest]);
  }
  const most = Math.max(...reasons.map(([, total]) => total));
  return card(title, el("div", { class: "bars" }, ...reasons.flatMap(([reason, total]) => [
    reason ? el("a", { href: `#decisions?reason=${reason}` }, reason) : span("others"),
    svg("svg", { "aria-hidden": "true" },
      svg("rect", { width: `${Math.max(1, 100 * total / most)}%`, height: "100%", rx: 2 })),
    el("b", {}, count(total)),
  ])));
}

/** What a limit turns away is never decided, so no chart or list has it. */
export function limitsMet() {
  const met = traffic.latest ? [...traffic.latest.limited].filter(([, times]) => times > 0) : [];
  return met.length > 0 && note(
    "Limits have refused or slowed clients since this arbiter started, and its log says which: ",
    met.map(([limit, times]) => `${limit} ${counted(times, "time")}`).join(", "), ".");
}

export function charts() {
  return [
    lineChart("Decisions a second", [
      { field: "admitted", label: "admitted", tone: "good" },
      { field: "denied", label: "denied", tone: "bad dashed" }], ""),
    lineChart("Latency here, in ms", [
      { field: "median_ms", label: "median", tone: "accent" },
      { field: "p99_ms", label: "99th percentile", tone: "wait dashed" }],
    "This arbiter has taken no request since the page was opened."),
    reasonChart(),
  ];
}
