// What the scripts use of Node.js and of the peers, so that checking them needs nothing from npm.

declare const process: {
  argv: string[];
  exitCode: number;
  cpuUsage(): { user: number; system: number };
};
declare const Buffer: {
  from(text: string, encoding?: "hex"): Uint8Array;
  from(bytes: Uint8Array): { toString(encoding: "hex"): string };
  concat(parts: Uint8Array[]): Uint8Array;
};
declare const console: { log(value: unknown): void; error(value: unknown): void };
declare const performance: { now(): number };

declare module "node:fs" {
  export function readFileSync(path: string, encoding: "utf8"): string;
}
declare module "node:module" {
  export function createRequire(from: string): { resolve(name: string): string };
}
declare module "node:url" {
  export function pathToFileURL(path: string): { href: string };
}

interface CelEnvironment {
  registerType(name: string, type: { ctor: Function; fields: Record<string, string> }): this;
  registerVariable(name: string, type: string): this;
  registerFunction(signature: string, handler: (...names: string[]) => bigint): this;
  parse(source: string): { (context: object): boolean; check(): { valid: boolean } };
}

interface CelPackage {
  Environment: new () => CelEnvironment;
}

interface CedarPackage {
  preparsePolicySet(id: string, policies: { staticPolicies: string }): { type: string };
  statefulIsAuthorized(call: object): {
    response?: { decision: "allow" | "deny"; diagnostics: { errors: unknown[] } };
  };
}

interface NoblePoint {
  multiply(scalar: bigint): NoblePoint;
  multiplyUnsafe(scalar: bigint): NoblePoint;
  add(other: NoblePoint): NoblePoint;
  is0(): boolean;
  toBytes(): Uint8Array;
}

interface NobleGroup {
  Point: { BASE: NoblePoint; fromBytes(bytes: Uint8Array): NoblePoint };
}

interface NobleSignatures {
  hash(message: Uint8Array, tag: string): NoblePoint;
  verify(signature: NoblePoint, message: NoblePoint, key: NoblePoint): boolean;
}

interface NobleFp6 {
  c0: { c0: bigint };
}

interface NobleBls {
  G1: NobleGroup;
  G2: NobleGroup;
  longSignatures: NobleSignatures;
  shortSignatures: NobleSignatures;
  pairing(left: NoblePoint, right: NoblePoint): { c0: NobleFp6; c1: NobleFp6 };
  fields: {
    Fp6: Record<"add" | "div", (left: NobleFp6, right: NobleFp6) => NobleFp6> & { ONE: NobleFp6 };
  };
}

interface NobleBlake2 {
  blake2b(bytes: Uint8Array, options: { dkLen: number }): Uint8Array;
}
