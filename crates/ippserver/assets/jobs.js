// Answers "where is my job?": the queue and the history, with their search and their pages.

import { download, get, getFile, post, printOnce, proof } from "./api.js";
import { choosePrinter } from "./choose-printer.js";
import { afterInput, control, fill, find, mirror, offer, onButton, onSubmit, part, valuesOf } from "./dom.js";
import { jobOf, nameOf, showJob } from "./job-row.js";
import { say } from "./language.js";
import { showSent } from "./notice.js";
import { openViewer } from "./viewer.js";

/** @import { Job, Printer, Server } from "./api.js" */

const QUEUE_ROWS = 10;
const HISTORY_ROWS = 15;

const section = part("#jobs");
const form = find("#search", HTMLFormElement);
const exportForm = find("#export form", HTMLFormElement);

/** @type {Printer | undefined} */
let printer;
/** @type {Printer[]} */
let others = [];
/** @type {Job[]} */
let listed = [];
let showsWholeQueue = false;
/** The last job of each page of the history that has been turned. @type {number[]} */
let turnedPages = [];

/** The search's fields as a query. The days are those of the browser's time zone. @returns {Record<string, string>} */
function searchQuery() {
  const { search, since, until } = valuesOf(form);
  /** @type {Record<string, string>} */
  const query = search?.trim() ? { search: search.trim() } : {};
  // A year that is still being typed, such as 0020, is no date yet.
  const isDate = (/** @type {string=} */ day) => /^[12]\d{3}-/.test(day ?? "");
  if (isDate(since)) query.since = new Date(`${since}T00:00:00.000`).toISOString();
  if (isDate(until)) query.until = new Date(`${until}T23:59:59.999`).toISOString();
  return query;
}

/** Asks for one more than is shown, to learn whether there are more. @param {Printer} chosen @param {AbortSignal} signal @returns {Promise<Job[]>} */
export async function fetchJobs(chosen, signal) {
  if (chosen.name !== printer?.name) [turnedPages, showsWholeQueue] = [[], false];
  const query = { ...searchQuery(), printer: chosen.name, history: String(HISTORY_ROWS + 1) };
  /** @type {Job[]} */
  const first = await get("jobs", showsWholeQueue ? query : { ...query, limit: String(QUEUE_ROWS + 1) }, signal);
  if (turnedPages.length === 0) return first;
  const page = await get("jobs", { ...query, limit: "0", before: String(turnedPages.at(-1)) }, signal);
  return [...first.filter((job) => !job.finished), ...page];
}

/** @param {Job[]} jobs @param {Printer | undefined} chosen @param {Server} server @param {Printer[]} printers @returns {void} */
export function showJobs(jobs, chosen, server, printers) {
  printer = chosen;
  others = printers.filter((other) => other !== chosen);
  section.hidden = !chosen;
  if (!chosen) return;
  const [queue, history] = [jobs.filter((job) => !job.finished), jobs.filter((job) => job.finished)];
  const shown = { "#queue": showsWholeQueue ? queue : queue.slice(0, QUEUE_ROWS), "#history": history.slice(0, HISTORY_ROWS) };
  listed = Object.values(shown).flat();
  for (const [list, rows] of Object.entries(shown)) {
    part(list).hidden = rows.length === 0;
    mirror(part(`${list} ul`), "#job", rows, (job) => String(job.id), (row, job) => showJob(row, job, chosen, server, others.length > 0));
  }
  const isSearching = Object.keys(searchQuery()).length > 0;
  form.hidden = jobs.length === 0 && Object.keys(valuesOf(form)).length === 0 && !form.contains(document.activeElement);
  for (const name of ["placeholder", "aria-label"]) control(form, "search").setAttribute(name, say(server.admin ? "search" : "searchOwn"));
  const remark = jobs.length > 0 ? "" : say(isSearching || turnedPages.length > 0 ? "noMatch" : "noJobs");
  if (part("#no-jobs").textContent !== remark) part("#no-jobs").textContent = remark;
  part("#export").hidden = !server.admin || form.hidden;
  fill(section, { count: isSearching ? "" : String(chosen.queued_jobs) });
  offer(section, {
    "whole-queue": queue.length > shown["#queue"].length,
    newer: turnedPages.length > 0,
    older: history.length > HISTORY_ROWS,
    clear: isSearching,
  });
}

/** @param {string | undefined} action @param {Job} job @param {Printer} chosen @returns {Promise<void>} */
async function actOnJob(action, job, chosen) {
  if (action === "reprint") {
    showSent(chosen, [await printOnce(`jobs/${job.id}/reprint`, proof(job))]);
  } else if (action === "move" || action === "reprint-elsewhere") {
    const target = await choosePrinter(say(action === "move" ? "moveWhere" : "reprintWhere", { name: nameOf(job) }), others);
    if (!target) return;
    const query = { ...proof(job), printer: target.name };
    showSent(target, [await (action === "move" ? post(`jobs/${job.id}/move`, query) : printOnce(`jobs/${job.id}/reprint`, query))]);
  } else if (action === "paper") {
    const png = await getFile(`jobs/${job.id}/paper.png`, proof(job));
    const paper = { title: nameOf(job), printer: chosen, png, warnings: job.message ? [job.message] : [] };
    await openViewer(paper, () => get(`jobs/${job.id}/originals`, proof(job)));
  } else if (action === "download") {
    for (let number = 1; number <= job.documents; number += 1) await download(`jobs/${job.id}/document`, { ...proof(job), number: String(number) });
  } else {
    await post(`jobs/${job.id}/${action}`, proof(job));
  }
}

/** @param {string | undefined} action @returns {void} */
function turnPage(action) {
  const last = listed.at(-1);
  if (action === "clear") {
    form.reset();
    turnedPages = [];
    return part("h2", section).focus();
  }
  if (action === "newer") turnedPages.pop();
  else if (last && last.id !== turnedPages.at(-1)) turnedPages.push(last.id);
  part("#history h3").focus();
}

onSubmit(exportForm, async () => {
  const { since, until } = valuesOf(exportForm);
  if (since && until && since > until) throw new Error(say("exportOrder"));
  part(".outcome", exportForm).textContent = say("exporting");
  await download("export", valuesOf(exportForm)).finally(() => (part(".outcome", exportForm).textContent = ""));
  return say("exported");
});
onButton(section, (button) => {
  const [{ action }, job] = [button.dataset, jobOf(button, listed)];
  if (job && printer) return actOnJob(action, job, printer);
  if (action === "whole-queue") showsWholeQueue = true;
  else if (button.closest("#paging")) turnPage(action);
  return undefined;
});
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => (turnedPages = []));
afterInput(form, () => document.dispatchEvent(new Event("acted")));
