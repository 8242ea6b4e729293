// Puts printers and jobs on the page.

import { proof } from "./api.js";
import { fill, find, mirror, offer, part } from "./dom.js";
import { duration, length } from "./paper.js";

/** @import { Job, Printer, Server } from "./api.js" */

/** @param {Printer[]} printers @param {Printer} chosen @returns {void} */
export function showPrinters(printers, chosen) {
  part("#printers").hidden = printers.length < 2;
  mirror(part("#printers"), "#printer-link", printers, (printer) => printer.name, (link, { name, state, message }) => {
    fill(link, { name, state, message });
    link.setAttribute("href", `#${name}`);
    link.setAttribute("aria-current", String(name === chosen.name));
  });
}

/** What the printer says of its paper, or else what is left by count. @param {Printer} printer @returns {string} */
function paperLeft({ sensors, paper_percent, roll_metres }) {
  if (sensors?.paper_out) return "out";
  if (sensors?.paper_low) return "nearly out";
  return `about ${((paper_percent * roll_metres) / 100).toFixed(1)} of ${roll_metres} m left`;
}

/** Empty for a printer that is not asked. @param {Printer} printer @returns {string} */
function sensorsText({ answers, sensors }) {
  if (!sensors) return answers === false ? "the printer cannot be asked" : "";
  const paper = sensors.paper_out ? "no paper" : sensors.paper_low ? "paper low" : "paper loaded";
  return [paper, sensors.cover_open ? "cover open" : "cover closed", sensors.error && "error"].filter(Boolean).join(", ");
}

/** @param {Printer} printer @param {Server} server @returns {void} */
export function showPrinter(printer, server) {
  const { name, state, message } = printer;
  const card = part("#printer");
  const ready = printer.handshake_ready;
  const handshake = ready === null ? "none to read" : ready ? "the printer is ready" : "the printer says wait";
  fill(card, {
    title: printer.description ?? name,
    state,
    message,
    model: [printer.make_and_model, printer.location].filter(Boolean).join(", "),
    line: [printer.device?.split("?")[0], printer.line].filter(Boolean).join(" "),
    handshake: printer.line ? handshake : "",
    sensors: sensorsText(printer),
    paper: paperLeft(printer),
  });
  find("meter", HTMLMeterElement, card).value = printer.paper_percent;
  offer(card, { pause: state !== "paused", resume: state === "paused", force: message.includes("resume --force") });
  part("a", card).setAttribute("href", `#${name}/settings`);
  part("a", card).hidden = server.stand_in;

  // Other machines cannot use the address under which the server's own machine sees it.
  const isHere = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
  const host = (isHere && server.addresses[0]) || location.host;
  const uri = host === location.host ? printer.uri : printer.uri.replace(/\/\/[^/]+/, `//${host}`);
  part("#certificate-note").hidden = !uri.startsWith("ipps");
  fill(part("#setup"), {
    address: uri.replace(/^ipp/, "http"),
    cups: `lpadmin -p ${name} -E -m everywhere -v ${uri}`,
    windows: [
      'Add-PrinterDriver -Name "Microsoft IPP Class Driver"',
      `Add-Printer -Name ${name} -IppURL ${uri.replace(/^ipp/, "http")}`,
    ].join("\n"),
    curl: `curl --data-binary @FILE ${location.protocol}//${host}/api/v1/printers/${name}/jobs`,
  });
}

/** @param {Job} job @returns {string} */
export function nameOf(job) {
  return job.name ?? "Someone else's job";
}

/** The job in whose row `button` is. @param {HTMLElement} button @param {Job[]} jobs @returns {Job | undefined} */
export function jobOf(button, jobs) {
  return jobs.find(({ id }) => String(id) === button.closest("li")?.dataset.key);
}

/** @param {Job[]} jobs @param {Printer} printer @param {Server} server @returns {void} */
export function showJobs(jobs, printer, server) {
  part("#no-jobs").hidden = jobs.length > 0;
  mirror(part("#jobs"), "#job", jobs, (job) => String(job.id), (row, job) => {
    const { state, finished, length_mm } = job;
    const isStuck = state === "printing" && printer.state !== "printing" && printer.state !== "idle";
    const facts = [
      `Job ${job.id}`,
      job.user?.replace(/^web-.*/, "web page"),
      new Date(job.created).toLocaleString([], { dateStyle: "short", timeStyle: "short" }),
      length_mm !== null && length(length_mm),
      !finished && job.seconds_left > 0 && `${duration(job.seconds_left)} left`,
    ];
    fill(row, {
      name: nameOf(job),
      state: isStuck ? printer.state : state,
      facts: facts.filter(Boolean).join(" · "),
      message: job.message,
    });
    Object.assign(find("progress", HTMLProgressElement, row), { value: job.percent, hidden: state !== "printing" });
    const [mayChange, mayOpen] = [job.name !== null, server.admin || "key" in proof(job)];
    offer(row, {
      cancel: mayChange && !finished,
      hold: mayChange && state === "pending",
      release: mayChange && state === "held",
      reprint: mayOpen && Boolean(finished),
      paper: mayOpen && Boolean(length_mm),
    });
  });
}
