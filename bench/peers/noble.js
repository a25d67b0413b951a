// Iroha's VRF, on @noble/curves.
"use strict";

const { load } = require("./packages");

/** @typedef {{variant: number, input: string, key: string, proof: string}} Claim In hex. */

/** @param {Uint8Array} bytes */
const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** @param {string} folder Where the packages are. */
async function loadNoble(folder) {
  const { bls12_381: bls } = /** @type {{bls12_381: NobleBls}} */ (
    await load(folder, "@noble/curves/bls12-381.js")
  );
  const { blake2b } = /** @type {NobleBlake2} */ (await load(folder, "@noble/hashes/blake2.js"));

  /** @param {string} prefix @param {string} rest In hex. */
  function irohaHash(prefix, rest) {
    const bytes = Buffer.concat([Buffer.from(prefix), Buffer.from(rest, "hex")]);
    const hash = blake2b(bytes, { dkLen: 32 });
    hash[31] |= 1;
    return hash;
  }

  /** @param {number} variant */
  function schemeOf(variant) {
    const [keys, proofs] = variant === 1 ? [bls.G1, bls.G2] : [bls.G2, bls.G1];
    const signatures = variant === 1 ? bls.longSignatures : bls.shortSignatures;
    const tag = `BLS12381G${3 - variant}_XMD:SHA-256_SSWU_RO_IROHA_VRF_V1`;
    /** @param {string} input */
    const hash = (input) => signatures.hash(irohaHash("iroha:vrf:v1:input||", input), tag);
    return { keys, proofs, signatures, hash };
  }

  /** @param {number} variant @param {bigint} secret @param {string} input @returns {Claim} */
  function prove(variant, secret, input) {
    const { keys, hash } = schemeOf(variant);
    const key = hex(keys.Point.BASE.multiply(secret).toBytes());
    return { variant, input, key, proof: hex(hash(input).multiply(secret).toBytes()) };
  }

  /**
   * @param {Claim} claim
   * @returns {string} The output, or "" for a false proof. It throws for a malformed point.
   */
  function verify({ variant, input, key, proof }) {
    const { keys, proofs, signatures, hash } = schemeOf(variant);
    const keyPoint = keys.Point.fromBytes(Buffer.from(key, "hex"));
    const proofPoint = proofs.Point.fromBytes(Buffer.from(proof, "hex"));
    if (keyPoint.is0() || proofPoint.is0()) throw new Error("infinity");
    if (!signatures.verify(proofPoint, hash(input), keyPoint)) return "";
    return hex(irohaHash("iroha:vrf:v1:output", proof));
  }

  return { bls, prove, verify };
}

module.exports = { hex, loadNoble };
