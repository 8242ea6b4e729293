// Confirms that jobs have arrived. The notice floats above the page, because the queue may be out of sight.

import { part } from "./dom.js";
import { say } from "./language.js";
import { titleOf } from "./printer-state.js";

/** @import { Job, Printer } from "./api.js" */

const SHOWN_MS = 10_000;

let timer = 0;

/** @returns {void} */
export function clearSent() {
  clearTimeout(timer);
  part("#sent").textContent = "";
}

/** @param {Printer} printer @param {Job[]} jobs @returns {void} */
export function showSent(printer, jobs) {
  const names = jobs.filter((job) => !job.is_repeat).map((job) => job.name).join(", ");
  const repeats = jobs.filter((job) => job.is_repeat).map(({ id }) => say("alreadySent", { id }));
  clearSent();
  part("#sent").textContent = [names && say("sent", { printer: titleOf(printer), names }), ...repeats].filter(Boolean).join("\n");
  timer = setTimeout(clearSent, SHOWN_MS);
}

// The notice is about the last press, and must not be taken for the answer to the next one.
addEventListener("click", ({ target }) => target instanceof HTMLButtonElement && clearSent(), { capture: true });
