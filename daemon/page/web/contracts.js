import { read } from "./api.js";
import { el, show } from "./dom.js";
import { openDrawer } from "./drawer.js";
import {
  action, badge, block, card, code, count, empty, facts, hash, note, table, time,
} from "./parts.js";

/** @param {import("./types").TypedName} typed */
function declared({ name, type }) {
  return `${name}: ${type}`;
}

/** @param {import("./types").ContractDetail["entrypoints"][number]} entrypoint */
function signatureOf({ name, parameters, type }) {
  const result = type === "()" ? "" : ` -> ${type}`;
  return code(`${name}(${parameters.map(declared).join(", ")})${result}`);
}

/** @param {string} name */
async function describe(name) {
  const contract = await read("contract", { name });
  const triggers = Object.entries(contract.triggers);
  return [
    facts([
      ["Version", contract.version],
      ["Owner", code(contract.owner)],
      ["Its account", code(contract.account)],
      ["Code hash", code(contract.code_hash)],
      ["State", contract.state.length > 0 && block(contract.state.map(declared).join("\n"))],
    ]),
    el("h3", {}, "Entrypoints"),
    contract.entrypoints.length === 0 ? note("It has no table of them, and is called as main.")
      : table(contract.entrypoints, [
        ["Call", signatureOf],
        ["Needs the role", (entrypoint) => entrypoint.permission, "name"],
      ]),
    el("h3", {}, "Triggers"),
    triggers.length === 0 ? note("It has none.") : table(triggers, [
      ["Trigger", ([trigger]) => trigger, "name"],
      ["State", ([, { status }]) => badge(status)],
      ["Fired", ([, { fired }]) => count(fired), "number"],
      ["Next due", ([, { due_ms }]) => due_ms !== undefined && time(due_ms)],
    ]),
  ];
}

/** @param {import("./types").Contract} contract */
function contractLink({ name }) {
  return action(name, `contract ${name}`,
    () => openDrawer(`Contract ${name}`, () => describe(name)));
}

/**
 * @param {URLSearchParams} parameters
 * @returns {import("./types").View}
 */
export function contractsView(parameters) {
  const root = el("div");
  const after = parameters.get("after") || "";
  async function refresh() {
    const { contracts, has_more } = await read("contracts", { after });
    if (contracts.length === 0) {
      return show(root, card("Contracts",
        empty("No contract is here. Deploy one with ", code("arbiter contract deploy"))));
    }
    const next = new URLSearchParams({ after: contracts[contracts.length - 1].name });
    show(root, card("Contracts",
      table(contracts, [
        ["Contract", contractLink, "name"],
        ["State", (contract) => badge(contract.active ? "active" : "inactive")],
        ["Version", (contract) => contract.version, "number"],
        ["Owner", (contract) => hash(contract.owner)],
        ["Code hash", (contract) => hash(contract.code_hash)],
        ["Bytes", (contract) => count(contract.code_bytes), "number"],
      ]),
      note(el("a", { href: "#decisions?tool=contract." }, "Their deployments and calls"),
        has_more && " · ", has_more && el("a", { href: `#contracts?${next}` }, "More contracts"))));
  }
  return { root, pause_ms: 3000, refresh };
}
