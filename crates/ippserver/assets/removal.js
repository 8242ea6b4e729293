// Removes a printer, after saying what becomes of its jobs.

import { get, send } from "./api.js";
import { ask } from "./ask.js";
import { release } from "./unsaved.js";

/** @import { Printer } from "./api.js" */

/** @param {Printer} printer @returns {string} */
function fateOfJobs({ printing, queued_jobs, state }) {
  const sentences = [];
  // A job that cannot go on is taken off the printer, and waits with the others.
  const goesOn = printing !== null && state === "printing";
  if (goesOn) sentences.push(`Job ${printing} is printing, and goes on to its end unless you cancel it.`);
  const waiting = queued_jobs - Number(goesOn);
  if (waiting === 1) sentences.push("1 waiting job is kept, and prints if you add a printer of this name again.");
  if (waiting > 1) sentences.push(`${waiting} waiting jobs are kept, and print if you add a printer of this name again.`);
  return sentences.join(" ");
}

/** @param {string} name @returns {Promise<void>} */
export async function remove(name) {
  const text = `Its settings are deleted, and its address stops working. ${fateOfJobs(await get(`printers/${name}`))}`;
  if (!(await ask({ title: `Remove the printer ${name}?`, text, yes: "Remove", no: "Go back", lang: "en" }))) return;
  await send("DELETE", `printers/${name}`);
  release();
  location.replace("#");
}
