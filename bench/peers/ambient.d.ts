// What guard.js uses of Node.js and of the peers, so that checking it needs nothing from npm.

declare const process: { argv: string[]; exitCode: number };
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
