// Puts printers and jobs on the page. Whatever a user typed goes in as text, never as markup.

import { proof } from "./api.js";

/** @import { Job, Printer, Server } from "./api.js" */

/**
 * @template {Element} T
 * @param {string} selector @param {new () => T} kind @param {ParentNode} [root] @returns {T}
 */
export function find(selector, kind, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @param {string} selector @param {ParentNode} [root] @returns {HTMLElement} */
export function part(selector, root = document) {
  return find(selector, HTMLElement, root);
}

/** Unchanged text is left alone, so that it stays selected. @param {ParentNode} root @param {Record<string, string>} texts @returns {void} */
function fill(root, texts) {
  for (const [field, text] of Object.entries(texts)) {
    const element = part(`[data-field="${field}"]`, root);
    if (element.textContent !== text) element.textContent = text;
    if (field === "state") element.dataset.state = text;
  }
}

/** @param {ParentNode} root @param {Record<string, boolean>} actions @returns {void} */
function offer(root, actions) {
  for (const [action, isOffered] of Object.entries(actions)) part(`[data-action="${action}"]`, root).hidden = !isOffered;
}

/**
 * Keeps one child of `list` for each item. Existing children are reused, so that a click is never lost to a refresh.
 * @template T
 * @param {HTMLElement} list @param {string} template @param {T[]} items @param {(item: T) => string} keyOf
 * @param {(row: HTMLElement, item: T) => void} update @returns {void}
 */
function mirror(list, template, items, keyOf, update) {
  const rows = new Map([...list.children].map((row) => [row.getAttribute("data-key"), row]));
  items.forEach((item, place) => {
    const fresh = () => part("*", find(template, HTMLTemplateElement).content).cloneNode(true);
    const row = /** @type {HTMLElement} */ (rows.get(keyOf(item)) ?? fresh());
    row.dataset.key = keyOf(item);
    update(row, item);
    if (list.children[place] !== row) list.insertBefore(row, list.children[place] ?? null);
  });
  while (list.children.length > items.length) list.lastElementChild?.remove();
}

/** @param {number} seconds @returns {string} */
export function duration(seconds) {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** @param {number} mm @returns {string} */
export function length(mm) {
  return mm < 1000 ? `${Math.round(mm)} mm` : `${(mm / 1000).toFixed(2)} m`;
}

/** Shows paper in its true shape, also where dots are not square. @param {HTMLImageElement} image @param {Printer} printer @param {string} source @returns {Promise<void>} */
export async function showPaper(image, printer, source) {
  image.src = source;
  await image.decode();
  image.style.aspectRatio = `${image.naturalWidth * printer.dot_mm[0]} / ${image.naturalHeight * printer.dot_mm[1]}`;
  image.hidden = false;
}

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
  const { name, state, message, uri } = printer;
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
  offer(card, { pause: state !== "paused", resume: state === "paused" });
  fill(part("#setup"), {
    reach: server.loopback_only ? 'Only this machine can print. For others, set listen = "0.0.0.0:8631" in the configuration.' : "",
    cups: `lpadmin -p ${name} -E -m everywhere -v ${uri}`,
    windows: [
      'Add-PrinterDriver -Name "Microsoft IPP Class Driver"',
      `Add-Printer -Name ${name} -IppURL ${uri.replace(/^ipp/, "http")}`,
    ].join("\n"),
    curl: `curl --data-binary @FILE ${location.origin}/api/v1/printers/${name}/jobs`,
  });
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
      name: job.name ?? "Someone else's job",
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
