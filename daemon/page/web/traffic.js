// Rates and latencies, from the differences between scrapes of /metrics.

import { readMetrics } from "./api.js";

export const WINDOW_MS = 5 * 60 * 1000;
/** Scrapes further apart than this, as when the tab was hidden, leave a gap in the charts. */
export const MAX_GAP_MS = 10000;

/**
 * @typedef {object} Scrape
 * @property {number} time_ms
 * @property {Map<string, number>} decisions By reason, which is "none" for those admitted.
 * @property {Map<string, number>} limited How often each of the clients' limits was met.
 * @property {Map<number, number>} buckets Admissions, by a bound on their seconds. Cumulative.
 */

/**
 * @typedef {object} Point
 * @property {number} time_ms
 * @property {number} admitted A second.
 * @property {number} denied
 * @property {number} median_ms NaN when this arbiter took no request.
 * @property {number} p99_ms
 */

/**
 * A metric's values, by one of its labels.
 * @param {string} text In Prometheus's text format.
 * @param {string} metric
 * @param {string} label
 * @returns {[string, number][]}
 */
function samples(text, metric, label) {
  const line = new RegExp(`^arbiterd_${metric}\\{.*${label}="([^"]*)".*\\} (\\S+)`, "gm");
  return [...text.matchAll(line)].map(([, key, value]) => [key, Number(value)]);
}

/** @param {string} text @returns {Scrape} */
function parseScrape(text) {
  return {
    time_ms: Date.now(),
    decisions: new Map(samples(text, "decisions_total", "reason")),
    limited: new Map(samples(text, "limited_total", "limit")),
    buckets: new Map(samples(text, "admission_duration_seconds_bucket", "le")
      .map(([bound, total]) => [bound === "+Inf" ? Infinity : Number(bound), total])),
  };
}

/**
 * Interpolates within the bucket, as Prometheus does.
 * @param {[number, number][]} buckets Rising and cumulative.
 * @param {number} share
 */
export function quantile(buckets, share) {
  const rank = buckets.length > 0 ? share * buckets[buckets.length - 1][1] : 0;
  if (rank === 0) return NaN;
  const at = buckets.findIndex(([, total]) => total >= rank);
  const [lower, below] = at > 0 ? buckets[at - 1] : [0, 0];
  const [upper, total] = buckets[at];
  return upper === Infinity ? lower : lower + (upper - lower) * (rank - below) / (total - below);
}

/**
 * @template Key
 * @param {Map<Key, number>} before
 * @param {Map<Key, number>} after
 * @returns {[Key, number][]}
 */
function growth(before, after) {
  return [...after].map(([key, total]) => [key, total - (before.get(key) || 0)]);
}

/**
 * Nothing across a gap, or a restart of the arbiter.
 * @param {Scrape} before
 * @param {Scrape} after
 * @returns {Point | undefined}
 */
export function pointBetween(before, after) {
  const elapsed_ms = after.time_ms - before.time_ms;
  const decisions = growth(before.decisions, after.decisions);
  const buckets = growth(before.buckets, after.buckets);
  const hasFallen = [...decisions, ...buckets].some(([, added]) => added < 0);
  if (elapsed_ms <= 0 || elapsed_ms > MAX_GAP_MS || hasFallen) return undefined;
  const point = { time_ms: after.time_ms, admitted: 0, denied: 0,
    median_ms: 1000 * quantile(buckets, 0.5), p99_ms: 1000 * quantile(buckets, 0.99) };
  for (const [reason, added] of decisions) {
    point[reason === "none" ? "admitted" : "denied"] += 1000 * added / elapsed_ms;
  }
  return point;
}

/** @type {{points: Point[], latest?: Scrape}} */
export const traffic = { points: [] };

export async function sampleTraffic() {
  const scrape = parseScrape(await readMetrics());
  const point = traffic.latest && pointBetween(traffic.latest, scrape);
  if (point) traffic.points.push(point);
  traffic.points = traffic.points.filter(({ time_ms }) => time_ms > scrape.time_ms - WINDOW_MS);
  traffic.latest = scrape;
}
