// Prints seeded cases for tests/system/test_curves.py, each with the answer of @noble/curves.
// usage: node curve_cases.js PACKAGES_FOLDER
"use strict";

const { hex, loadNoble } = require("./noble");

let state = BigInt(1);

/** @returns {bigint} Of 64 bits. */
function random() {
  state = BigInt.asUintN(64, state * BigInt("6364136223846793005") + BigInt("1442695040888963407"));
  return state;
}

/** @param {number} bound */
const below = (bound) => Number(random() >> BigInt(32)) % bound;

/** @param {string} text In hex. @param {number} bit */
function flipped(text, bit) {
  const bytes = Buffer.from(text, "hex");
  bytes[bit >> 3] ^= 0x80 >> (bit & 7);
  return hex(bytes);
}

/** @param {Awaited<ReturnType<loadNoble>>} noble */
function vrfCases({ prove, verify }) {
  const claims = [];
  for (let round = 0; round < 12; ++round) {
    const input = hex(Uint8Array.from({ length: 11 * round }, () => below(256)));
    const claim = prove(1 + (round % 2), random() * random() * random(), input);
    claims.push(claim, { ...claim, input: `${input}00` });
    for (const part of /** @type {const} */ (["key", "proof"])) {
      // One of the three flags, and then a bit of x.
      for (const bit of [round % 3, 3 + below(4 * claim[part].length - 3)]) {
        claims.push({ ...claim, [part]: flipped(claim[part], bit) });
      }
    }
  }
  return claims.map((claim) => {
    try {
      return { ...claim, output: verify(claim) };
    } catch {
      return { ...claim, output: "malformed" };
    }
  });
}

/** @param {NobleBls} bls */
function opcodeCases({ G1, G2, fields: { Fp6 }, pairing }) {
  /** @param {bigint} scalar */
  const point = (scalar) => G1.Point.BASE.multiplyUnsafe(scalar);
  /** @param {NoblePoint} sum */
  const word = (sum) => BigInt(`0x${hex(sum.toBytes().slice(0, 8).reverse())}`);
  const most = BigInt.asUintN(64, BigInt(-1));
  return [[most, most], [random(), random()], [random(), BigInt(1)]].flatMap(([a, b]) => {
    const { c0, c1 } = pairing(point(a), G2.Point.BASE.multiply(b));
    const results = {
      VALCOM: word(point(a).add(point(BigInt(7)).multiply(b))),
      ECADD: word(point(a).add(point(b))),
      ECMUL_VAR: word(point(a).multiply(b)),
      PAIRING: Fp6.div(Fp6.add(c0, Fp6.ONE), c1).c0.c0,
    };
    return Object.entries(results).map(([opcode, result]) => ({
      opcode,
      words: [a, b, result].map((each) => String(BigInt.asIntN(64, each))),
    }));
  });
}

loadNoble(process.argv[2])
  .then((noble) => {
    console.log(JSON.stringify({ vrf: vrfCases(noble), opcodes: opcodeCases(noble.bls) }));
  })
  .catch((failure) => {
    console.error(String(failure));
    process.exitCode = 1;
  });
