// The two views that set printers up: one adds a printer, and the other changes or removes it.

import { alertsIn } from "./alerts.js";
import { get, send } from "./api.js";
import { ConnectionForm } from "./connection.js";
import { Defaults } from "./defaults.js";
import { copyOf, fill, find, onButton, part } from "./dom.js";
import { handshakeLight } from "./handshake.js";
import { mopriaSwitch } from "./mopria.js";
import { offerAsDefault, offerRenaming } from "./naming.js";
import { clearRefusal, onSave } from "./refusals.js";
import { remove } from "./removal.js";
import { StoredKeys } from "./stored-keys.js";
import { TestPage } from "./test-page.js";
import { tillSites } from "./tills.js";
import { guard, release } from "./unsaved.js";

/** @import { Model, Port, Printer, Server } from "./api.js" */

/** A view, and what keeps it up to date. @typedef {{element: HTMLElement, update?: (printer: Printer, printers: Printer[], server: Server) => void}} View */

const PORTS_INTERVAL_MS = 2000;

/** How the printer whose settings open next has come by its name, which decides where they start. @type {"added" | "renamed" | undefined} */
let arrival;

/** @param {string} name @param {"added" | "renamed"} how @returns {void} */
function openSettings(name, how) {
  arrival = how;
  location.replace(`#${name}/settings`);
}

/** Puts the form into `element`. An adapter that is plugged in meanwhile joins its list. @param {HTMLElement} element @param {StoredKeys} [stored] @returns {Promise<ConnectionForm>} */
async function connectionIn(element, stored) {
  const address = location.hash;
  /** @type {[Model[], Port[]]} */
  const [models, ports] = await Promise.all([get("models"), get("ports")]);
  const form = /** @type {HTMLFormElement} */ (copyOf("#connection"));
  part(".connection", element).append(form);
  const connection = new ConnectionForm(form, models, ports, stored);
  // A printer's device is told only once the request for the ports has had this browser sign in.
  connection.showPrinters(await get("printers"));
  const followPorts = async () => {
    if (!element.isConnected) return;
    // Someone who has just signed out must not be asked for the password.
    if (location.hash === address) connection.showPorts(await get("ports"));
    setTimeout(followLater, PORTS_INTERVAL_MS);
  };
  // The page says by itself when the server is gone, and the list follows again once it is back.
  const followLater = () => followPorts().catch((error) => error instanceof TypeError && setTimeout(followLater, PORTS_INTERVAL_MS));
  setTimeout(followLater, PORTS_INTERVAL_MS);
  return connection;
}

/** @returns {Promise<View>} */
export async function addingView() {
  const [element, address] = [copyOf("#adding"), location.hash];
  const connection = await connectionIn(element);
  for (const guide of element.querySelectorAll("details.guide")) guide.toggleAttribute("open", true);
  fill(element, { submit: "Add the printer" });
  onSave(connection.form, async () => {
    const keys = await connection.agreedKeys();
    if (!keys) return "";
    const added = await send("POST", "printers", keys);
    release();
    openSettings(added.name, "added");
    return "";
  });
  guard(element, address, () => connection.hasChanges());
  return { element };
}

/** After a refused save, each form offers to read what another window has stored. @param {HTMLElement} element @param {StoredKeys} stored @returns {void} */
function offerNewSettings(element, stored) {
  for (const form of element.querySelectorAll("form")) {
    if (!form.querySelector(".outdated")) continue;
    onButton(part(".outdated", form), async () => {
      await stored.read(false);
      for (const each of element.querySelectorAll("form")) clearRefusal(each);
      part(".outcome", form).textContent = "These are the settings as they are now. Make your change again.";
      part(".main", form).focus();
    });
  }
}

/** @param {Printer} printer @returns {Promise<View>} */
export async function settingsView(printer) {
  const [{ name }, address, how] = [printer, location.hash, arrival];
  arrival = undefined;
  const stored = new StoredKeys(printer);
  await stored.read(false);
  if (/^\s*file:/i.test(stored.keys.device)) return { element: copyOf("#file-printer") };
  const element = copyOf("#settings");
  fill(element, { title: `Settings of ${name}` });
  for (const link of element.querySelectorAll(".back, .done")) link.setAttribute("href", `#${name}`);
  part(".handshake h3", element).toggleAttribute("data-start", how === "added");
  part(".naming h3", element).toggleAttribute("data-start", how === "renamed");
  if (how === "renamed") part(".naming .outcome", element).textContent = `Renamed. Its address is now ${printer.uri.replace(/^ipp/, "http")}`;

  const connection = await connectionIn(element, stored);
  onSave(connection.form, () => connection.save());
  const defaults = new Defaults(part(".defaults", element), stored, connection.models);
  const testPage = new TestPage(part(".test-page", element), stored, connection);
  offerNewSettings(element, stored);

  const tills = tillSites(part(".tills", element), name);
  const alerts = alertsIn(part(".alerts", element));
  const hasChanges = () => [connection, defaults, tills, alerts].some((form) => form.hasChanges());
  const newName = find("[name=new-name]", HTMLInputElement, element);
  offerRenaming(part(".naming", element), printer, hasChanges, (renamed) => openSettings(renamed, "renamed"));
  guard(element, address, () => hasChanges() || newName.value !== name);

  const showHandshake = handshakeLight(part(".handshake", element));
  // The light must not show the old connection's state beside the word "Saved".
  stored.listeners.push(() => showHandshake(stored.printer));
  const showDefault = offerAsDefault(part(".naming", element), name);
  const showMopria = mopriaSwitch(part(".windows", element));
  onButton(find(".remove button", HTMLButtonElement, element), () => remove(name));
  return {
    element,
    update(now, printers, server) {
      connection.showPrinters(printers);
      showHandshake(now);
      testPage.update(now);
      defaults.update(now);
      showDefault(printers);
      alerts.show(server);
      tills.show(server);
      showMopria(server);
    },
  };
}
