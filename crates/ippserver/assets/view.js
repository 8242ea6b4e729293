// Answers "can I print?": the printers to choose from, and the chosen one's state, buttons and details.

import { post, printOnce } from "./api.js";
import { ask } from "./ask.js";
import { fill, find, mirror, offer, onButton, part } from "./dom.js";
import { locale, number, say } from "./language.js";
import { showSent } from "./notice.js";
import { canForce, stateOf, titleOf } from "./printer-state.js";

/** @import { Printer, Server } from "./api.js" */
/** @import { State } from "./printer-state.js" */

const card = part("#printer");
/** The printer that the card's buttons act on. @type {Printer | undefined} */
let shown;

/** @param {Printer[]} printers @param {Printer | undefined} chosen @returns {void} */
export function showPrinters(printers, chosen) {
  part("#printers").hidden = printers.length < 2 && Boolean(chosen);
  mirror(part("#printers"), "#printer-link", printers, (printer) => printer.name, (link, printer) => {
    const { tone, headline } = stateOf(printer);
    const hasTwin = printers.some((other) => other !== printer && titleOf(other) === titleOf(printer));
    fill(link, { name: hasTwin ? `${titleOf(printer)} (${printer.name})` : titleOf(printer), headline });
    link.dataset.tone = tone;
    link.setAttribute("href", `#${printer.name}`);
    link.setAttribute("aria-current", String(printer === chosen));
  });
}

/** @param {State} state @param {Printer | undefined} printer @returns {void} */
function showState({ tone, headline, advice, hint = "" }, printer) {
  shown = printer;
  card.dataset.tone = tone;
  fill(card, { headline, advice, hint });
  for (const selector of ["#printer .tools", "#printer .more", "#setup"]) part(selector).hidden = !printer;
}

/** @param {string} name The printer that was asked for. @returns {void} */
export function showMissingPrinter(name) {
  fill(card, { title: name, location: "" });
  showState({ tone: "bad", headline: say("gone"), advice: say("goneAdvice") }, undefined);
}

/** What was last heard of the printers may no longer be true. @param {string} advice @returns {void} */
export function showLostServer(advice) {
  if (!part("[data-field=title]", card).textContent) fill(card, { title: location.host });
  part("#printers").hidden = true;
  showState({ tone: "bad", headline: say("serverGone"), advice }, undefined);
}

/** @param {Printer} printer @returns {string} */
function rollMetres(printer) {
  return printer.roll_metres.toLocaleString(locale);
}

/** The paper is only counted, so the gauge is not shown for a printer that may have run out. @param {Printer} printer @returns {void} */
function showGauge(printer) {
  const left = number((printer.paper_percent * printer.roll_metres) / 100, 1);
  part("#gauge").hidden = printer.reason !== null;
  fill(card, { paper: printer.sensors?.paper_low ? say("nearlyOut") : say("metresLeft", { left, roll: rollMetres(printer) }) });
  find("meter", HTMLMeterElement, card).value = printer.paper_percent;
}

/** Empty for a printer that is not asked. @param {Printer} printer @returns {string} */
function sensorsText({ answers, sensors }) {
  if (!sensors) return answers === false ? say("sensorsMute") : "";
  const paper = say(sensors.paper_out ? "sensorNoPaper" : sensors.paper_low ? "sensorPaperLow" : "sensorPaper");
  return [paper, say(sensors.cover_open ? "sensorOpen" : "sensorClosed"), sensors.error && say("sensorError")].filter(Boolean).join(", ");
}

/** Other machines cannot use the address under which the server's own machine sees it. @param {Server} server @returns {string} */
export function hostForOthers(server) {
  const isHere = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
  return (isHere && server.addresses[0]) || location.host;
}

/** @param {Printer} printer @param {Server} server @returns {void} */
function showDetails(printer, server) {
  const { name, handshake_ready: isReady } = printer;
  const host = hostForOthers(server);
  const uri = host === location.host ? printer.uri : printer.uri.replace(/\/\/[^/]+/, `//${host}`);
  const address = uri.replace(/^ipp/, "http");
  fill(card, {
    model: printer.make_and_model,
    line: [printer.device?.split("?")[0], printer.line].filter(Boolean).join(" "),
    handshake: printer.line && say(isReady === null ? "handshakeNone" : isReady ? "handshakeReady" : "handshakeWait"),
    sensors: sensorsText(printer),
    message: printer.message,
    cups: `lpadmin -p ${name} -E -m everywhere -v ${uri}`,
    windows: `Add-PrinterDriver -Name "Microsoft IPP Class Driver"\nAdd-Printer -Name ${name} -IppURL ${address}`,
    curl: `curl --data-binary @FILE ${location.protocol}//${host}/api/v1/printers/${name}/jobs`,
  });
  fill(part("#setup"), { address });
  part("#certificate-note").hidden = !uri.startsWith("ipps");
}

/** @param {Printer} printer @param {Server} server @returns {void} */
export function showPrinter(printer, server) {
  const [{ admin }, isPaused] = [server, printer.state === "paused"];
  fill(card, { title: titleOf(printer), location: printer.location ?? "" });
  showState(stateOf(printer, admin), printer);
  showGauge(printer);
  showDetails(printer, server);
  offer(card, { pause: admin && !isPaused, resume: admin && isPaused, force: admin && canForce(printer), "new-roll": admin });
  offer(card, { drawer: printer.has_drawer });
  part("#settings-link").setAttribute("href", `#${printer.name}/settings`);
  part("#settings-link").hidden = server.stand_in || server.fixed_printers || !admin;
}

/** Asks first, because what a printer is sent while it is not ready is lost. @param {Printer} printer @returns {Promise<void>} */
export async function resumeAnyway(printer) {
  const text = say("forceText", { printer: titleOf(printer) });
  if (!(await ask({ title: say("forceQuestion"), text, yes: say("forceYes"), no: say("back") }))) return;
  await post(`printers/${printer.name}/resume`, { force: "true" });
}

/** @param {Printer} printer @returns {Promise<void>} */
async function noteNewRoll(printer) {
  const text = say("newRollText", { printer: titleOf(printer), roll: rollMetres(printer) });
  if (!(await ask({ title: say("newRollQuestion"), text, yes: say("newRollYes"), no: say("back") }))) return;
  await post(`printers/${printer.name}/new-roll`);
}

onButton(card, async ({ dataset: { action } }) => {
  const printer = shown;
  if (!printer) return;
  if (action === "force") await resumeAnyway(printer);
  else if (action === "new-roll") await noteNewRoll(printer);
  else if (action === "test-page") showSent(printer, [await printOnce(`printers/${printer.name}/test-page`, { name: say("testPage") })]);
  else await post(`printers/${printer.name}/${action}`);
});
