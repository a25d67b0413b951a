// The decisions that pass a filter: followed as they come, and searched backwards on request.

import { read } from "./api.js";

const MAX_LIVE_ROWS = 50;
const MAX_ROWS = 500;

/** Its rows are always every match from entry `start` up to `end`, the latest first. */
export class Feed {
  /** @param {Record<string, string>} filter */
  constructor(filter) {
    this.filter = filter;
    /** @type {import("./types").Row[]} */
    this.rows = [];
    this.start = 0;
    /** @type {number | undefined} Nothing until the first reply. */
    this.end = undefined;
    this.first = 0;
    /** More came since the last read than one read takes in. */
    this.isSample = false;
  }

  hasOlder() {
    return this.start > this.first;
  }

  /** @param {() => boolean} isWanted Asked again once the reply is here. */
  async follow(isWanted) {
    const from = this.end;
    const page = await read("decisions", { ...this.filter, from });
    if (!isWanted() || from !== this.end) return;
    const joins = page.start === from;
    this.isSample = from !== undefined && page.start > from;
    this.rows = joins ? [...page.decisions, ...this.rows] : page.decisions;
    if (!joins) this.start = page.start;
    if (this.rows.length > MAX_LIVE_ROWS) this.start = this.rows.splice(MAX_LIVE_ROWS)[0].index + 1;
    this.end = page.end;
    this.first = page.first;
  }

  async searchOlder() {
    const before = this.start;
    const page = await read("decisions", { ...this.filter, before });
    if (before !== this.start) return;
    this.rows.push(...page.decisions);
    this.start = page.start;
    this.first = page.first;
    const dropped = this.rows.splice(0, Math.max(0, this.rows.length - MAX_ROWS)).pop();
    if (dropped) this.end = dropped.index;
  }
}
