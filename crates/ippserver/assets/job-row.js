// One job in a list: its state in plain words, and the buttons that the server will accept from this browser.

import { proof } from "./api.js";
import { fill, find, offer, part } from "./dom.js";
import { locale, say } from "./language.js";
import { plainly } from "./messages.js";
import { duration, length } from "./paper.js";
import { isStopped } from "./printer-state.js";

/** @import { Job, Printer, Server } from "./api.js" */
/** @import { Word } from "./language.js" */

const DAY_MS = 86_400_000;
const DATE = new Intl.DateTimeFormat(locale, { dateStyle: "medium" });
const TIME = new Intl.DateTimeFormat(locale, { timeStyle: "short" });
const NEAR_DAY = new Intl.RelativeTimeFormat(locale, { numeric: "auto" });

/** @param {Job} job @returns {string} */
export function nameOf(job) {
  return job.name ?? say("othersJob");
}

/** The job in whose row `button` is. @param {HTMLElement} button @param {Job[]} jobs @returns {Job | undefined} */
export function jobOf(button, jobs) {
  return jobs.find(({ id }) => String(id) === button.closest("li")?.dataset.key);
}

/** @param {string} time @returns {string} */
function when(time) {
  const days = Math.round((new Date(time).setHours(0, 0, 0, 0) - new Date().setHours(0, 0, 0, 0)) / DAY_MS);
  const day = days === 0 || days === -1 ? NEAR_DAY.format(days, "day") : DATE.format(new Date(time));
  return `${day} ${TIME.format(new Date(time))}`;
}

/** The word on its badge, and the badge's tone. @param {Job} job @param {Printer} printer @returns {[Word, string]} */
function stateOfJob({ state, length_mm }, printer) {
  if (state === "printing") return isStopped(printer) ? ["jobStopped", "warn"] : ["jobPrinting", "busy"];
  if (state === "completed") return length_mm === 0 ? ["jobBlank", "warn"] : ["jobPrinted", "good"];
  if (state === "held") return ["jobHeld", "warn"];
  if (state === "canceled") return ["jobCancelled", "paused"];
  return state === "aborted" ? ["jobFailed", "bad"] : ["jobWaiting", "paused"];
}

/** Its paper, or for a job that ended early, how much of that came out. @param {Job} job @returns {string} */
function paperOf({ state, started, percent, length_mm }) {
  if (state !== "canceled" && state !== "aborted") return length_mm ? length(length_mm) : "";
  if (!started) return say("printedNothing");
  if (!percent || !length_mm) return say("printedMaybe");
  return say("printedPart", { part: length((length_mm * percent) / 100), length: length(length_mm) });
}

/** @param {HTMLElement} row @param {Job} job @param {Printer} printer @param {Server} server @param {boolean} hasOthers Whether there are other printers. @returns {void} */
export function showJob(row, job, printer, server, hasOthers) {
  const { state, finished } = job;
  const [word, tone] = stateOfJob(job, printer);
  const facts = [
    when(job.created),
    // These names are made up for a sender who gave none.
    job.user?.replace(/^(web-\w+|anonymous)$/, ""),
    paperOf(job),
    word === "jobPrinting" && job.seconds_left > 0 && say("timeLeft", { time: duration(job.seconds_left) }),
    say("jobNumber", { id: job.id }).replace(" ", "\u00a0"),
  ];
  fill(row, { name: nameOf(job), state: say(word), facts: facts.filter(Boolean).join(" · "), message: plainly(job.message) });
  row.dataset.tone = tone;
  part("[data-field=message]", row).className = state === "aborted" ? "refusal" : "warnings";
  Object.assign(find("progress", HTMLProgressElement, row), { value: job.percent, hidden: state !== "printing" });
  part("strong", row).id = `job-${job.id}`;
  for (const button of row.querySelectorAll("button")) button.setAttribute("aria-describedby", `job-${job.id}`);

  const mayChange = job.name !== null;
  const mayOpen = server.admin || (mayChange && "key" in proof(job));
  // A document that could not be read, or was blank, would end the same way again.
  const wouldPrint = job.length_mm === null ? state === "canceled" : job.length_mm > 0;
  offer(row, {
    cancel: mayChange && !finished,
    hold: mayChange && state === "pending",
    release: mayChange && state === "held",
    reprint: mayOpen && job.can_reprint && wouldPrint && (job.kind !== "raw" || printer.raw),
    move: hasOthers && mayOpen && !finished,
    "reprint-elsewhere": hasOthers && mayOpen && job.can_reprint && wouldPrint,
    download: mayOpen && job.documents > 0,
    paper: mayOpen && job.has_paper,
  });
}
