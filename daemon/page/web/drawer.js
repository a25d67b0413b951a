// The panel at the side, which shows one thing in full.

import { messageOf } from "./api.js";
import { find, show } from "./dom.js";
import { note, problem } from "./parts.js";

const dialog = /** @type {HTMLDialogElement} */ (find("dialog"));
let openings = 0;

export function closeDrawer() {
  dialog.close();
}

/**
 * @param {string} title
 * @param {() => Promise<import("./dom.js").Child[]>} load
 */
export async function openDrawer(title, load) {
  const opening = ++openings;
  show(find("#drawer-title"), title);
  show(find("#drawer-body"), note("Loading…"));
  if (!dialog.open) dialog.showModal();
  const children = await load().catch((failure) => [problem(messageOf(failure))]);
  if (opening === openings) show(find("#drawer-body"), ...children);
}

find("#drawer-close").addEventListener("click", closeDrawer);
dialog.addEventListener("click", (event) => {
  if (event.target === dialog && event.clientX < dialog.getBoundingClientRect().left) closeDrawer();
});
