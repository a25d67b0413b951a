import { read } from "./api.js";
import { el, show } from "./dom.js";
import { entryLink } from "./entry.js";
import { badge, card, code, count, counted, empty, faint, hash, span, table } from "./parts.js";

/** @param {import("./types").Fold} fold */
function stateOf({ halted, skipped, last_skip }) {
  return span(halted ? span(badge("halted"), " ", halted) : badge("following"),
    last_skip && el("div", {}, `It skipped ${counted(skipped, "entry", "entries")}, last `,
      entryLink(last_skip.index), ": ", faint(last_skip.message)));
}

/** @param {import("./types").Proof} proof */
function meaningOf({ verdict, field = "", expected, cause, feeds_rules }) {
  if (verdict === "pending") return faint("The arbiters are running it again.");
  if (verdict === "verified") {
    return feeds_rules ? "It became the result that rules read." : faint("Rules do not read it.");
  }
  if (verdict === "refuted") {
    return span(code(field), " is wrong", expected && span(", and should be ", code(expected)));
  }
  return span(code(field), ` cannot be checked: ${cause}`);
}

/** @returns {import("./types").View} */
export function foldsView() {
  const root = el("div");
  async function refresh() {
    const { folds, proofs } = await read("folds");
    show(root,
      card("Folds", folds.length === 0
        ? empty("No fold is registered. Add one with ", code("arbiter fold register"))
        : table(folds, [
          ["Fold", (fold) => fold.name, "name"],
          ["Owner", (fold) => fold.owner, "name"],
          ["Root", (fold) => hash(fold.fold_root), "tight"],
          ["Registered in", (fold) => entryLink(fold.index), "number"],
          ["Entries run here", (fold) => count(fold.folded_entries), "number"],
          ["Entries settled", (fold) => count(fold.settled_entries), "number"],
          ["State", stateOf],
        ])),
      card("The latest proofs", proofs.length === 0
        ? empty("None has been submitted. Send one with ", code("arbiter fold submit"))
        : table(proofs, [
          ["Proof", (proof) => entryLink(proof.proof_id), "number"],
          ["Fold", (proof) => proof.name, "name"],
          ["Entries", (proof) => proof.window, "tight"],
          ["Verdict", (proof) => badge(proof.verdict), "tight"],
          ["Meaning", meaningOf],
        ])));
  }
  return { root, pause_ms: 2000, refresh };
}
