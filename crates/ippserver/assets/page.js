// Follows the server, and shows the view that the address asks for.

import { get } from "./api.js";
import { copyOf, fill, onButton, part, sentence } from "./dom.js";
import { guardAgainstDoubleClicks, guardMovingButtons } from "./double-click.js";
import { firstPassword, obstacle } from "./first-password.js";
import { fetchJobs, showJobs } from "./jobs.js";
import { locale, say, translate } from "./language.js";
import { showLeftoverJobs } from "./leftover-jobs.js";
import { plainly } from "./messages.js";
import { showNetwork } from "./network.js";
import { printOn, restoreText } from "./printing.js";
import { addingView, settingsView } from "./settings.js";
import { showSignedIn } from "./signed-in.js";
import { addressToShow } from "./unsaved.js";
import { showLostServer, showMissingPrinter, showPrinter, showPrinters } from "./view.js";
import { growPaper } from "./virtual-paper.js";

/** @import { Job, Printer, Server } from "./api.js" */
/** @import { View } from "./settings.js" */

/** A request into a network that has gone can wait for minutes, and the page would say "Ready" meanwhile. */
const PATIENCE_MS = 15_000;

/** @type {Job[]} */
let jobs = [];
/** The printer that an address without a name has led to. The page stays with it, whatever becomes the default. */
let firstPrinter = "";
let isEncrypted = true;
/** The view that stands in the place of the home view, and the address that it was made for. @type {View | undefined} */
let view;
let viewAddress = "";
/** This numbers the refreshes, so that an answer is dropped if a newer request has been made. */
let refreshes = 0;
let timer = 0;

/** @param {string} address @returns {boolean} */
function isHomeAddress(address) {
  return !/^#(setup=.*|\/add|\/sign-in|.*\/settings)$/.test(address);
}

/** The name of the printer to show. People also paste a printer's URI into a browser. @param {string} address @param {Printer[]} printers @returns {string} */
function wantedPrinter(address, printers) {
  const named = address.match(/^#(?!setup=)([^/]+)/) ?? location.pathname.match(/^\/(?:ipp\/print|printers)\/([^/]+)/);
  if (named) return named[1];
  if (!isHomeAddress(address)) return printers[0].name;
  return (firstPrinter ||= printers[0].name);
}

/** @param {Server} server @param {Printer[]} printers @param {Printer | undefined} chosen @param {string} wanted @returns {void} */
function showHome(server, printers, chosen, wanted) {
  part("#home").classList.remove("lost");
  part("#welcome").hidden = !server.stand_in;
  showPrinters(printers, chosen);
  if (chosen) showPrinter(chosen, server);
  else showMissingPrinter(wanted);
  printOn(chosen);
  showJobs(jobs, chosen, server, printers);
  showNetwork(server);
}

/** @param {unknown} error @returns {void} */
function showFailure(error) {
  const advice = error instanceof TypeError ? say("serverGoneAdvice") : plainly(error);
  part("#offline").textContent = `${say("serverGone")}. ${advice}`;
  part("#offline").hidden = !viewAddress;
  part("#home").hidden = Boolean(viewAddress);
  part("#home").classList.add("lost");
  showLostServer(advice);
}

/** @returns {Promise<void>} */
async function refresh() {
  const [turn, address, signal] = [++refreshes, addressToShow(), AbortSignal.timeout(PATIENCE_MS)];
  try {
    /** @type {[Server, Printer[]]} */
    const [server, printers] = await Promise.all([get("server", {}, signal), get("printers", {}, signal)]);
    if (turn !== refreshes) return;
    const wanted = wantedPrinter(address, printers);
    const chosen = printers.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
    const listed = chosen && isHomeAddress(address) ? await fetchJobs(chosen, signal) : [];
    if (turn !== refreshes) return;
    [jobs, isEncrypted] = [listed, server.encrypted];
    part("#version").textContent = server.version;
    part("#sign-in").hidden = server.admin || !server.has_admin_password;
    showSignedIn(server);
    part("#add").hidden = server.stand_in || server.fixed_printers || !server.admin;
    part("#offline").hidden = true;
    guardMovingButtons(part("#aside"), () => showHome(server, printers, chosen, wanted));
    void showView(chosen ? address : "", server, chosen ?? printers[0], printers);
    if (chosen) view?.update?.(chosen, printers, server);
    await Promise.all([growPaper(chosen, server), showLeftoverJobs(printers)]);
  } catch (error) {
    if (turn !== refreshes) return;
    showFailure(error);
  }
  clearTimeout(timer);
  // A very long list is too much work to redraw often.
  const isBusy = view?.update || (jobs.length < 100 && jobs.some(({ state }) => state === "pending" || state === "printing"));
  if (!document.hidden) timer = setTimeout(refresh, isBusy ? 400 : 1500);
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

/** Changes the view if the address has changed, and moves the keyboard's focus there. @param {string} address @param {Server} server @param {Printer} chosen @param {Printer[]} printers @returns {Promise<void>} */
async function showView(address, server, chosen, printers) {
  const isHome = isHomeAddress(address);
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
  view.update?.(chosen, printers, server);
  part(view.element.querySelector("[data-start]") ? "[data-start]" : "h2", view.element).focus();
}

document.documentElement.lang = locale.language;
translate(document);
guardAgainstDoubleClicks();
restoreText();
onButton(part("#error"), () => {});
onButton(part("#sign-in"), () => (isEncrypted ? get("sign-in") : location.assign("#/sign-in")));
window.addEventListener("hashchange", () => {
  firstPrinter = "";
  void refresh();
});
document.addEventListener("visibilitychange", refresh);
document.addEventListener("acted", refresh);
void refresh();
