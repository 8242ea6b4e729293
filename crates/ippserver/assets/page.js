// Follows the server, shows the view that the address asks for, and acts on the buttons of printers and jobs.

import { get, getPicture, post, proof } from "./api.js";
import { copyOf, fill, find, onButton, part, sentence } from "./dom.js";
import { guardAgainstDoubleClicks } from "./double-click.js";
import { draftFor } from "./draft.js";
import { firstPassword, obstacle } from "./first-password.js";
import { showLeftoverJobs } from "./leftover-jobs.js";
import { showNetwork } from "./network.js";
import { showOriginals, showPaper, showWarnings } from "./paper.js";
import { addingView, settingsView } from "./settings.js";
import { jobOf, showJobs, showPrinter, showPrinters } from "./view.js";

/** @import { Job, Printer, Server } from "./api.js" */
/** @import { View } from "./settings.js" */

/** @type {Printer | undefined} */
let printer;
/** @type {Job[]} */
let jobs = [];
let shownPaper = "";
let isEncrypted = true;
/** The view that stands in the place of the home view, and the address that it was made for. @type {View | undefined} */
let view;
let viewAddress = "";
/** This numbers the refreshes, so that an answer is dropped if a newer request has been made. */
let refreshes = 0;
let timer = 0;

const dialog = find("#job-paper", HTMLDialogElement);

/** @returns {Promise<void>} */
async function refresh() {
  const [turn, address] = [++refreshes, location.hash];
  try {
    /** @type {[Server, Printer[]]} */
    const [server, printers] = await Promise.all([get("server"), get("printers")]);
    const wanted = address.slice(1).split("/")[0] || location.pathname.split("/").pop();
    const chosen = printers.find(({ name }) => name === wanted) ?? printers[0];
    const listed = await get("jobs", { printer: chosen.name, limit: "50", history: "10" });
    if (turn !== refreshes) return;
    [printer, jobs, isEncrypted] = [chosen, listed, server.encrypted];
    part("#version").textContent = server.version;
    part("#sign-in").hidden = server.admin;
    part("#welcome").hidden = !server.stand_in;
    part("#add").hidden = server.stand_in;
    showPrinters(printers, chosen);
    showPrinter(chosen, server);
    showJobs(jobs, chosen, server);
    showNetwork(server);
    draftFor(chosen);
    part("#offline").hidden = true;
    const isGone = address.endsWith("/settings") && chosen.name !== wanted;
    void showView(isGone ? "" : address, server, chosen);
    view?.update?.(chosen, jobs);
    await Promise.all([growPaper(chosen, server), showLeftoverJobs(printers)]);
  } catch (error) {
    if (turn !== refreshes) return;
    // A request that gets no answer at all fails with a TypeError, whose words tell nothing more.
    part("#offline").textContent = `The server does not answer; still trying. ${error instanceof TypeError ? "" : sentence(error)}`;
    part("#offline").hidden = false;
  }
  clearTimeout(timer);
  if (!document.hidden) timer = setTimeout(refresh, view?.update || jobs.some((job) => !job.finished) ? 400 : 1500);
}

/** @param {string} address @param {Server} server @param {Printer} chosen @returns {Promise<View>} */
async function makeView(address, server, chosen) {
  if (address.startsWith("#setup=")) return { element: await firstPassword(server, address.slice("#setup=".length)) };
  const notice = obstacle(server, false);
  if (notice) return { element: notice };
  try {
    return await (address === "#/add" ? addingView() : settingsView(chosen));
  } catch (error) {
    const element = copyOf("#refused");
    fill(element, { why: sentence(error) });
    return { element };
  }
}

/** Changes the view if the address has changed, and moves the keyboard's focus there. @param {string} address @param {Server} server @param {Printer} chosen @returns {Promise<void>} */
async function showView(address, server, chosen) {
  const isHome = !/^#(setup=.*|\/add|\/sign-in|.*\/settings)$/.test(address);
  const [before, now] = [viewAddress, isHome ? "" : address];
  part("#home").hidden = !isHome;
  if (now === before) return;
  // That address only shows why a browser cannot sign in, and leads it to https.
  if (now === "#/sign-in" && !obstacle(server, false)) {
    location.replace("#");
    return part("#sign-in").click();
  }
  [viewAddress, view] = [now, undefined];
  part("#view").replaceChildren();
  if (isHome) return part("#printer h2").focus();
  const made = await makeView(address, server, chosen);
  if (viewAddress !== now) return;
  view = made;
  part("#view").replaceChildren(view.element);
  view.update?.(chosen, jobs);
  part(view.element.querySelector("[data-start]") ? "[data-start]" : "h2", view.element).focus();
}

/** @param {Printer} chosen @param {Server} server @returns {Promise<void>} */
async function growPaper(chosen, server) {
  const [roll, image] = [part("#virtual .roll"), find("#virtual img", HTMLImageElement)];
  part("#virtual").hidden = chosen.virtual_rows === null || !server.admin;
  const paper = `${chosen.name} ${chosen.model} ${chosen.virtual_rows}`;
  if (part("#virtual").hidden || paper === shownPaper) return;
  shownPaper = paper;
  const isAtEnd = roll.scrollTop + roll.clientHeight > roll.scrollHeight - 40;
  try {
    await showPaper(image, chosen, await getPicture(`printers/${chosen.name}/paper.png`));
  } catch {
    // The printer may just have been removed, which the next refresh shows.
  }
  if (isAtEnd) roll.scrollTop = roll.scrollHeight;
}

/** @param {Job} job @param {Printer} chosen @returns {Promise<void>} */
async function openJob(job, chosen) {
  await showPaper(find(".roll img", HTMLImageElement, dialog), chosen, await getPicture(`jobs/${job.id}/paper.png`, proof(job)));
  part("h2", dialog).textContent = job.name || `Job ${job.id}`;
  dialog.dataset.job = String(job.id);
  showWarnings(dialog, job.message ? [job.message] : []);
  showOriginals(dialog);
  dialog.showModal();
  // The roll is worth seeing without the originals, which a locked PDF no longer has.
  const originals = await get(`jobs/${job.id}/originals`, proof(job)).catch(() => undefined);
  if (dialog.dataset.job === String(job.id)) showOriginals(dialog, originals);
}

guardAgainstDoubleClicks();
onButton(part("#error"), () => {});
onButton(part("#sign-in"), () => (isEncrypted ? get("sign-in") : location.assign("#/sign-in")));
onButton(dialog, () => dialog.close());
onButton(part("#printer"), ({ dataset: { action } }) =>
  action === "force" ? post(`printers/${printer?.name}/resume`, { force: "true" }) : post(`printers/${printer?.name}/${action}`),
);
onButton(part("#jobs"), (button) => {
  const job = jobOf(button, jobs);
  if (!job || !printer) return undefined;
  return button.dataset.action === "paper" ? openJob(job, printer) : post(`jobs/${job.id}/${button.dataset.action}`, proof(job));
});
window.addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", refresh);
document.addEventListener("acted", refresh);
void refresh();
