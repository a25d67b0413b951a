// Times the guard of AcceptCommitment in another engine, and prints the seconds.
// usage: node guard.js PACKAGES_FOLDER cel|cedar CASES_FILE PASSES
"use strict";

const { readFileSync } = require("node:fs");
const { load } = require("./packages");

/**
 * @typedef {{type: string, status: string, actor: string, amount: number}} Commitment
 * @typedef {Record<string, number>} Amounts
 * @typedef {{stake: Amounts, reputation: Record<string, Amounts>}} State
 * @typedef {{event: Commitment, holds: boolean}} Case
 * @typedef {(event: Commitment) => () => boolean} Engine Prepares a case, before the clock starts.
 */

/**
 * Parsed and type-checked once. Like κ, it looks the actor's stake and score up as it runs.
 * @param {string} folder
 * @param {State} state
 * @returns {Promise<Engine>}
 */
async function cel(folder, state) {
  const { Environment } = /** @type {CelPackage} */ (await load(folder, "@marcbachmann/cel-js"));
  /** @param {Amounts} amounts */
  const toMap = (amounts) => new Map(Object.entries(amounts).map(([key, n]) => [key, BigInt(n)]));
  const stakes = toMap(state.stake);
  const scores = new Map(Object.entries(state.reputation).map(([key, by]) => [key, toMap(by)]));
  class TypedCommitment {
    /** @param {Commitment} event */
    constructor(event) {
      this.type = event.type;
      this.status = event.status;
      this.actor = event.actor;
      this.amount = BigInt(event.amount);
    }
  }
  const fields = { type: "string", status: "string", actor: "string", amount: "int" };
  const guard = new Environment()
    .registerType("Commitment", { ctor: TypedCommitment, fields })
    .registerVariable("event", "Commitment")
    .registerFunction("available(string): int", (actor) => stakes.get(actor) || 0n)
    .registerFunction("score(string, string): int", (actor, domain) => {
      const domains = scores.get(actor);
      return (domains && domains.get(domain)) || 0n;
    })
    .parse(`event.type == "COMMITMENT_REQUEST"
      && event.status == "PENDING"
      && available(event.actor) >= event.amount
      && score(event.actor, "commissioning") >= 100`);
  if (!guard.check().valid) throw new Error("cel-js refuses the guard's types");
  return (event) => {
    const context = { event: new TypedCommitment(event) };
    return () => guard(context);
  };
}

/**
 * Parsed once. Its interface takes the entities anew in each call, so it gets only the actor's.
 * @param {string} folder
 * @param {State} state
 * @returns {Promise<Engine>}
 */
async function cedar(folder, state) {
  const wasm = /** @type {CedarPackage} */ (await load(folder, "@cedar-policy/cedar-wasm/nodejs"));
  const parsed = wasm.preparsePolicySet("guard", {
    staticPolicies: `permit (principal, action, resource) when {
      context.type == "COMMITMENT_REQUEST"
      && context.status == "PENDING"
      && principal.stake >= context.amount
      && principal.reputation.commissioning >= 100
    };`,
  });
  if (parsed.type !== "success") throw new Error(`Cedar failed: ${JSON.stringify(parsed)}`);
  return ({ type, status, actor, amount }) => {
    const principal = { type: "Actor", id: actor };
    const attrs = { stake: state.stake[actor], reputation: state.reputation[actor] };
    const call = {
      principal,
      action: { type: "Action", id: "commit" },
      resource: { type: "Ledger", id: "commitments" },
      context: { type, status, amount },
      preparsedPolicySetId: "guard",
      entities: [{ uid: principal, attrs, parents: [] }],
    };
    return () => {
      const answer = wasm.statefulIsAuthorized(call);
      if (!answer.response || answer.response.diagnostics.errors.length > 0) {
        throw new Error(`Cedar failed: ${JSON.stringify(answer)}`);
      }
      return answer.response.decision === "allow";
    };
  };
}

/**
 * @param {(Case & {decide: () => boolean})[]} cases
 * @param {number} passes
 * @returns {number} Seconds.
 */
function time(cases, passes) {
  const start = performance.now();
  for (let pass = 0; pass < passes; ++pass) {
    for (const { event, holds, decide } of cases) {
      if (decide() !== holds) throw new Error(`${JSON.stringify(event)} was wrongly decided`);
    }
  }
  return (performance.now() - start) / 1000;
}

/** @returns {Promise<void>} */
async function main() {
  const [folder, name, file, passes] = process.argv.slice(2);
  if (!passes || (name !== "cel" && name !== "cedar")) {
    throw new Error("usage: node guard.js PACKAGES_FOLDER cel|cedar CASES_FILE PASSES");
  }
  /** @type {{state: State, cases: Case[]}} */
  const { state, cases } = JSON.parse(readFileSync(file, "utf8"));
  const prepare = await { cel, cedar }[name](folder, state);
  const prepared = cases.map(({ event, holds }) => ({ event, holds, decide: prepare(event) }));
  time(prepared, Number(passes)); // Warms the compiler.
  console.log(time(prepared, Number(passes)));
}

main().catch((failure) => {
  console.error(String(failure));
  process.exitCode = 1;
});
