// Checks VRF proofs with @noble/curves, and prints the seconds of CPU time.
// usage: node vrf.js PACKAGES_FOLDER CASES_FILE
"use strict";

const { readFileSync } = require("node:fs");
const { loadNoble } = require("./noble");

/** @returns {number} */
function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** @returns {Promise<void>} */
async function main() {
  const [folder, file] = process.argv.slice(2);
  if (!file) throw new Error("usage: node vrf.js PACKAGES_FOLDER CASES_FILE");
  const { verify } = await loadNoble(folder);
  /** @type {(import("./noble").Claim & {output: string})[]} */
  const cases = JSON.parse(readFileSync(file, "utf8"));
  const time = () => {
    const start = cpuSeconds();
    for (const each of cases) {
      if (verify(each) !== each.output) throw new Error(`${each.proof} was wrongly decided`);
    }
    return cpuSeconds() - start;
  };
  time(); // Warms the compiler.
  console.log(time());
}

main().catch((failure) => {
  console.error(String(failure));
  process.exitCode = 1;
});
