// Shows the jobs that still wait for a printer which has been removed, and cancels them.

import { get, post, proof } from "./api.js";
import { fill, mirror, offer, onButton, part } from "./dom.js";
import { guardMovingButtons } from "./double-click.js";
import { jobOf, nameOf } from "./job-row.js";
import { say } from "./language.js";

/** @import { Job, Printer } from "./api.js" */

/** @type {Job[]} */
let leftovers = [];
/** The printers that there were when the jobs were last listed. */
let listedFor = "";

/** @param {HTMLElement} row @param {Job} job @returns {void} */
function showRow(row, job) {
  const fate = job.state === "printing" ? say("stillPrinting") : say("forPrinter", { printer: job.printer });
  fill(row, { name: nameOf(job), facts: `${say("jobNumber", { id: job.id })} · ${fate}` });
  offer(row, { cancel: job.name !== null });
}

/** The whole queue can be long, so it is fetched only if the printers have changed or such jobs are known. @param {Printer[]} printers @returns {Promise<void>} */
export async function showLeftoverJobs(printers) {
  const names = printers.map(({ name }) => name.toLowerCase());
  if (names.join(" ") === listedFor && leftovers.length === 0) return;
  /** @type {Job[]} */
  const waiting = await get("jobs", { history: "0" });
  listedFor = names.join(" ");
  leftovers = waiting.filter((job) => !names.includes(job.printer.toLowerCase()));
  part("#leftovers").hidden = leftovers.length === 0;
  guardMovingButtons(part("#leftovers"), () => mirror(part("#leftovers ul"), "#leftover", leftovers, (job) => String(job.id), showRow));
}

onButton(part("#leftovers"), (button) => {
  const job = jobOf(button, leftovers);
  return job && post(`jobs/${job.id}/cancel`, proof(job));
});
