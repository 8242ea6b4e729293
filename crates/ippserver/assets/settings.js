// The two views that set printers up: one adds a printer, and the other changes or removes it.

import { changePrinter, get, post, send } from "./api.js";
import { ConnectionForm } from "./connection.js";
import { Defaults } from "./defaults.js";
import { control, copyOf, fill, find, onButton, onSubmit, part } from "./dom.js";
import { handshakeLight } from "./handshake.js";
import { TestPage } from "./test-page.js";

/** @import { Job, Keys, Model, Port, Printer } from "./api.js" */

/** A view, and what keeps it up to date. @typedef {{element: HTMLElement, update?: (printer: Printer, jobs: Job[]) => void}} View */

const PORTS_INTERVAL_MS = 2000;

/** The printer that has just been added, whose view starts at the next step. */
let justAdded = "";

/** Puts the form into `element`. An adapter that is plugged in meanwhile joins its list. @param {HTMLElement} element @param {string} [own] The printer's name. @returns {Promise<ConnectionForm>} */
async function connectionIn(element, own) {
  /** @type {[Model[], Port[]]} */
  const [models, ports] = await Promise.all([get("models"), get("ports")]);
  // A printer's device is told only once the request for the ports has had this browser sign in.
  /** @type {Printer[]} */
  const printers = await get("printers");
  const form = /** @type {HTMLFormElement} */ (copyOf("#connection"));
  part(".connection", element).append(form);
  const connection = new ConnectionForm(form, models, ports, printers.filter(({ name }) => name !== own));
  const followPorts = async () => {
    if (!element.isConnected) return;
    connection.showPorts(await get("ports"));
    setTimeout(followLater, PORTS_INTERVAL_MS);
  };
  // The page says by itself when the server is gone, and the list follows again once it is back.
  const followLater = () => followPorts().catch((error) => error instanceof TypeError && setTimeout(followLater, PORTS_INTERVAL_MS));
  setTimeout(followLater, PORTS_INTERVAL_MS);
  return connection;
}

/** @returns {Promise<View>} */
export async function addingView() {
  const element = copyOf("#adding");
  const connection = await connectionIn(element);
  for (const guide of element.querySelectorAll("details.guide")) guide.toggleAttribute("open", true);
  fill(element, { submit: "Add the printer" });
  onSubmit(connection.form, async () => {
    justAdded = (await send("POST", "printers", connection.keys())).name;
    location.replace(`#${justAdded}/settings`);
    return "";
  });
  return { element };
}

/** @param {Printer} printer @returns {Promise<View>} */
export async function settingsView(printer) {
  const { name } = printer;
  /** @type {Keys} */
  const keys = await get(`printers/${name}/configuration`);
  if (/^\s*file:/i.test(keys.device)) return { element: copyOf("#file-printer") };
  const element = copyOf("#settings");
  fill(element, { title: `Settings of ${name}` });
  for (const link of element.querySelectorAll(".back, .done")) link.setAttribute("href", `#${name}`);
  part(".handshake h3", element).toggleAttribute("data-start", justAdded === name);
  justAdded = "";

  const connection = await connectionIn(element, name);
  connection.fill(keys, printer);
  control(connection.form, "name").toggleAttribute("readonly", true);
  const defaults = new Defaults(part(".defaults", element), printer, connection.models, keys);
  const testPage = new TestPage(part(".test-page", element), printer, connection.models, (saved) => {
    if (saved.model.toLowerCase() !== testPage.printer.model) control(connection.form, "model").value = saved.model;
    connection.update();
    defaults.fill(saved);
  });
  onSubmit(connection.form, async () => {
    const saved = await changePrinter(name, (stored) => connection.keys(stored));
    connection.noteSaved();
    defaults.fill(saved);
    return "Saved.";
  });

  for (const link of element.querySelectorAll(".back, .done")) {
    link.addEventListener("click", (event) => {
      if (element.querySelector(".unsaved") && !confirm("Some changes are not saved. Leave without them?")) event.preventDefault();
    });
  }

  let waiting = printer.queued_jobs;
  const showHandshake = handshakeLight(part(".handshake", element));
  onButton(part(".handshake", element), () => post(`printers/${name}/resume`, { force: "true" }));
  onButton(find(".remove button", HTMLButtonElement, element), async () => {
    const kept = ` Its waiting jobs (${waiting}) are kept, and print if you add that name again. You can still cancel them.`;
    if (!confirm(`Remove the printer ${name}?${waiting ? kept : ""}`)) return;
    await send("DELETE", `printers/${name}`);
    location.replace("#");
  });
  return {
    element,
    update(now, jobs) {
      waiting = now.queued_jobs;
      showHandshake(now);
      testPage.update(now, jobs);
      defaults.update(now);
    },
  };
}
