// Printers on one port have one model and one set of cable settings. This says so before any of them is affected.

import { ask } from "./ask.js";
import { hasCable, hasHost, parseDevice } from "./device.js";
import { control, valuesOf } from "./dom.js";
import { labelOf } from "./refusals.js";

/** @import { Port, Printer } from "./api.js" */

const CABLE_FIELDS = ["baud", "flow", "bits", "parity", "stop"];
/** Where a printer with an Ethernet port listens, unless its address says otherwise. */
const USUAL_TCP_PORT = 9100;

/** One spelling for all the ways to write a port. It is empty for a device that cannot be shared. @param {string} uri @param {Port[]} ports @returns {string} */
export function portOf(uri, ports) {
  const { kind, place } = parseDevice(uri, "");
  if (!place || kind === "virtual" || kind === "file") return "";
  if (hasHost(kind)) {
    const address = place.toLowerCase().replace(/\/+$/, "");
    return /:\d+$/.test(address) ? address : `${address}:${USUAL_TCP_PORT}`;
  }
  const listed = ports.find(({ device }) => device === `${kind}:${place}`);
  // Windows takes a port's name in any case, and with or without a prefix.
  return (listed?.path ?? place).replace(/^(?:\\\\\.\\)?com(\d+)$/i, "COM$1");
}

/** @param {string} uri @param {Printer[]} printers @param {Port[]} ports @returns {Printer[]} */
export function printersOn(uri, printers, ports) {
  const port = portOf(uri, ports);
  return printers.filter(({ device }) => port && portOf(device ?? "", ports) === port);
}

/** @param {Printer[]} printers @returns {string} */
export function namesOf(printers) {
  return new Intl.ListFormat("en").format(printers.map(({ name }) => name));
}

/** The warning under the port. @param {Printer[]} sharers @returns {string} */
export function sharingNote(sharers) {
  if (sharers.length === 0) return "";
  const { model, line } = sharers[0];
  const baud = line.match(/baud=(\d+)/)?.[1];
  const settings = baud ? `one model and one set of cable settings: now ${model} at ${baud} baud` : `one model: now ${model}`;
  return `This port is also used by ${namesOf(sharers)}. Printers on one port have ${settings}.`;
}

/** The fields in which the form differs from a printer on its port, each with that printer's value. @param {HTMLFormElement} form @param {Printer} other @returns {[string, string][]} */
function differences(form, other) {
  const values = valuesOf(form);
  /** @type {Record<string, string | undefined>} */
  const theirs = { ...parseDevice(other.device ?? "", other.line), model: other.model };
  const names = ["model", "kind", ...(hasCable(values.kind) ? CABLE_FIELDS : [])];
  return names.filter((name) => values[name] !== theirs[name]).map((name) => [name, theirs[name] ?? ""]);
}

/** Refuses a printer that would not fit beside those on its new port, and asks about one that would. @param {HTMLFormElement} form @param {Printer[]} sharers @returns {Promise<boolean>} */
export async function mayJoin(form, sharers) {
  const names = namesOf(sharers);
  const [difference] = differences(form, sharers[0]);
  if (difference) {
    const [name, value] = difference;
    const shown = control(form, name).querySelector(`[value="${CSS.escape(value)}"]`)?.textContent ?? value;
    throw new Error(`\`${name}\` must be ${shown}, as for ${names} on the same port. Or choose another port`);
  }
  const hasAddress = Boolean(valuesOf(form).address);
  if (hasAddress !== Number(sharers[0].options.address) > 0) {
    throw new Error(`\`address\` must be set for every printer on this port or for none, and ${names} ${hasAddress ? "has none" : "has one"}`);
  }
  const meaning = hasAddress ? "The printers take turns on the cable" : "Without addresses, both names print on the same printer";
  const text = `${meaning}. A later change of the model or of the cable's settings applies to all of them.`;
  return ask({ title: `Share the port with ${names}?`, text, yes: "Share the port", no: "Go back", lang: "en" });
}

/** Asks before a change that the other printers on the port get too. @param {HTMLFormElement} form @param {Printer[]} sharers @returns {Promise<boolean>} */
export async function mayChangeAll(form, sharers) {
  const changed = differences(form, sharers[0]).map(([name]) => name);
  return changed.length === 0 || askToChangeAll(form, changed, sharers);
}

/** @param {HTMLFormElement} form @param {string[]} changed The names of its fields that change. @param {Printer[]} sharers @returns {Promise<boolean>} */
export function askToChangeAll(form, changed, sharers) {
  const labels = new Intl.ListFormat("en").format(changed.map((name) => labelOf(control(form, name))));
  const loss = changed.includes("model") ? " Options that the new model lacks are dropped." : "";
  const text = `Printers on one port must agree, so ${labels} will change for all of them.${loss}`;
  return ask({ title: `Change ${namesOf(sharers)} too?`, text, yes: "Change them all", no: "Go back", lang: "en" });
}
