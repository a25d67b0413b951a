/** @typedef {import("./types").Reads} Reads */

const PATIENCE_MS = 10000;

/**
 * @param {string} path Relative, so that the page also works below a proxy's prefix.
 * @param {RequestInit} options
 */
async function fetchText(path, options = {}) {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), PATIENCE_MS);
  let response, text;
  try {
    response = await fetch(path, { ...options, signal: timeout.signal });
    text = await response.text();
  } catch (_) {
    throw new Error("the arbiter does not answer");
  } finally {
    clearTimeout(timer);
  }
  if (response.ok) return text;
  const isOurs = response.headers.get("Content-Type") === "application/json";
  throw new Error(isOurs ? JSON.parse(text).message : `the reply has status ${response.status}`);
}

/**
 * @template {keyof Reads} Name
 * @param {Name} name
 * @param {Record<string, string | number | undefined>} parameters Empty ones are left out.
 * @returns {Promise<Reads[Name]>}
 */
export async function read(name, parameters = {}) {
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries(parameters)) {
    if (value !== undefined && value !== "") query.set(key, String(value));
  }
  return JSON.parse(await fetchText(`page/data/${name}?${query}`));
}

/**
 * @param {import("./types").Attempt} attempt
 * @returns {Promise<import("./types").Trial>}
 */
export async function tryRules(attempt) {
  const headers = { "Content-Type": "application/json" };
  return JSON.parse(
    await fetchText("page/data/try", { method: "POST", headers, body: JSON.stringify(attempt) }));
}

export function readMetrics() {
  return fetchText("metrics");
}

/** @param {unknown} failure */
export function messageOf(failure) {
  return failure instanceof Error ? failure.message : String(failure);
}
