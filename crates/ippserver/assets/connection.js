// The form that says which printer it is, and where.

import { get } from "./api.js";
import { deviceUri, hasCable, hasHost, parseDevice, takesSevenBitPictures } from "./device.js";
import { control, fill, find, part, showWhatApplies, valuesOf } from "./dom.js";
import { mayChangeAll, mayJoin, namesOf, portOf, printersOn, sharingNote } from "./shared-port.js";
import { editsOf } from "./unsaved.js";

/** @import { Keys, Model, Port, Printer } from "./api.js" */
/** @import { StoredKeys } from "./stored-keys.js" */

const ANOTHER_PORT = "another";
const HOST_PATTERN = String.raw`([\w.\-]+|\[[\w:.%]+\])`;
const NUMBER_KEYS = ["address", "dots", "raw-port", "roll-metres", "fallback-seconds", "probe-seconds"];
const TEXT_KEYS = ["description", "location", "fallback"];
const SWITCH_KEYS = ["status", "raw"];
const OPTIONS = ["charset", "line-end"];
/** What this form has fields for, and a printer may have among its options. */
export const OF_CONNECTION = [...NUMBER_KEYS, ...OPTIONS];
/** The options that a model must have the feature for. */
const FEATURE_OPTIONS = ["beep", "charset", "cut", "dot-shape", "drawer", "line-end"];

/** A raw port can name an address. @param {string} value @returns {number | string | undefined} */
function numberOrText(value) {
  if (!value.trim()) return undefined;
  return Number.isNaN(Number(value)) ? value.trim() : Number(value);
}

/** Keeps the choice, if it is still there. @param {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} select @param {string[][]} choices Values and their labels. @returns {void} */
function setChoices(select, choices) {
  // An open list closes when it is filled again.
  if (select.dataset.choices === JSON.stringify(choices)) return;
  select.dataset.choices = JSON.stringify(choices);
  const chosen = select.value;
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value, false, value === chosen)));
}

/** @param {Port} port @param {Printer[]} users @returns {string} */
function portLabel({ path, manufacturer, product }, users) {
  const maker = [manufacturer, product].filter(Boolean).join(" ");
  return `${maker ? `${maker} (${path})` : path}${users.length > 0 ? `, used by ${namesOf(users)}` : ""}`;
}

/** Drops the options that were chosen for another model, and that `model` may refuse. @param {Record<string, string>} options @param {Model} model @returns {void} */
function dropForeignOptions(options, model) {
  for (const name of FEATURE_OPTIONS) if (!model.features.includes(name)) delete options[name];
  if (!model.features.includes("native-text") && options.text === "native") delete options.text;
  delete options.packing;
  delete options.columns;
}

export class ConnectionForm {
  /** Without `stored`, it is for a new printer. @param {HTMLFormElement} form @param {Model[]} models @param {Port[]} ports @param {StoredKeys} [stored] */
  constructor(form, models, ports, stored) {
    this.form = form;
    this.models = models;
    this.ports = ports;
    this.stored = stored;
    /** @type {Printer[]} */
    this.otherPrinters = [];
    /** The URI that the fields spelt when they were filled. While they still do, the stored one is kept. */
    this.filledUri = "";
    /** The speed and the handshake that were stored or picked. Until there is one, the model's own is taken. @type {Record<string, string | undefined>} */
    this.wanted = {};
    this.hadAddress = false;
    setChoices(this.field("model"), [["", "Choose a model"], ...models.map(({ id, name }) => [id, `${name} (${id})`])]);
    form.addEventListener("change", ({ target }) => this.changed(target));
    form.addEventListener("input", () => this.showSharing());
    this.update();
    /** What the fields held when they were filled. */
    this.filled = valuesOf(form);
    if (!stored) return;
    this.fill(stored, false);
    stored.listeners.push((keepsEdits) => this.fill(stored, keepsEdits));
  }

  /** @param {string} name */
  field(name) {
    return control(this.form, name);
  }

  /** @returns {Model | undefined} */
  model() {
    return this.models.find(({ id }) => id === this.field("model").value);
  }

  /** @param {EventTarget | null} target @returns {void} */
  changed(target) {
    for (const name of ["baud", "flow"]) if (target === this.field(name)) this.wanted[name] = this.field(name).value;
    this.update();
    // Printers with addresses usually share a cable that has no handshake.
    const hasAddress = Boolean(valuesOf(this.form).address);
    if (target === this.field("address") && hasAddress !== this.hadAddress) this.wanted.flow = undefined;
    this.hadAddress = hasAddress;
    this.fitCable();
  }

  /** Keeps the speed and the handshake if the model and the connection have them, and says so if they do not. @returns {void} */
  fitCable() {
    const [model, kind, { baud, flow }] = [this.model(), this.field("kind").value, this.wanted];
    if (!model) return;
    const hasBaud = baud !== undefined && model.bauds.includes(Number(baud));
    const hasFlow = flow !== undefined && (kind !== "socket" || flow === "soft" || flow === "none");
    const advised = kind === "socket" ? "soft" : model.advised_flow;
    this.field("baud").value = hasBaud ? baud : String(model.default_baud);
    this.field("flow").value = hasFlow ? flow : valuesOf(this.form).address ? "none" : advised;
    const notes = [];
    if (baud && !hasBaud) notes.push(`This model has no ${baud} baud, so “Speed” is now ${model.default_baud}.`);
    if (flow && !hasFlow) notes.push("Plain TCP carries no handshake wire, so “Handshake” has changed.");
    fill(this.form, { refitted: hasCable(kind) ? notes.join(" ") : "" });
  }

  /** Shows the fields and the guide that go with what is chosen. @returns {void} */
  update() {
    const [model, kind] = [this.model(), this.field("kind").value];
    this.showPorts(this.ports);
    const hasPort = ["serial", "usb", "spooler"].includes(kind);
    const facts = {
      model: Boolean(model),
      cable: hasCable(kind),
      wires: kind !== "socket",
      host: hasHost(kind),
      port: hasPort,
      path: hasPort && this.field("port").value === ANOTHER_PORT,
      address: Boolean(model?.addresses) && (hasCable(kind) || Boolean(this.field("address").value)),
      new: !this.stored,
    };
    const present = Object.entries(facts).filter(([, isSo]) => isSo);
    showWhatApplies(this.form, [...present.map(([fact]) => fact), ...(model?.features ?? []), kind]);
    // Only a printer's own port has a usual number.
    this.field("host").setAttribute("pattern", ` *(${kind}://)?${HOST_PATTERN}(:\\d+)${kind === "tcp" ? "?" : ""} *`);
    this.showSharing();
    if (!model) return;
    setChoices(this.field("baud"), model.bauds.map((baud) => [`${baud}`, `${baud}`]));
    this.field("address").setAttribute("max", String(model.addresses));
    this.field("roll-metres").setAttribute("placeholder", String(model.roll_metres));
    // This markup is the manual's own, which is part of the program.
    part(".wiring", this.form).innerHTML = model.wiring_html;
    part(".menu", this.form).innerHTML = model.settings_html;
  }

  /** A port that is chosen stays in the list while it is unplugged. @param {Port[]} ports @returns {void} */
  showPorts(ports) {
    this.ports = ports;
    const [select, scheme] = [this.field("port"), `${this.field("kind").value}:`];
    const own = ports.filter(({ device }) => device.startsWith(scheme));
    const choices = own.map((port) => [port.device, portLabel(port, this.printersOn(port.device))]);
    if (select.value.startsWith(scheme) && !own.some(({ device }) => device === select.value)) {
      choices.push([select.value, `${select.value.slice(scheme.length)} (unplugged)`]);
    }
    const first = own.length ? "Choose a port" : "None is found: plug it in";
    setChoices(select, [["", first], ...choices, [ANOTHER_PORT, "Another port…"]]);
  }

  /** @param {Printer[]} printers All that there are. @returns {void} */
  showPrinters(printers) {
    this.otherPrinters = printers.filter(({ name }) => name !== this.stored?.printer.name);
    this.showPorts(this.ports);
    this.showSharing();
    this.showFallbacks(this.field("fallback").value);
  }

  /** `chosen` is offered even if no printer has that name. @param {string} chosen @returns {void} */
  showFallbacks(chosen) {
    const names = new Set([...this.otherPrinters.map(({ name }) => name), chosen]);
    names.delete("");
    setChoices(this.field("fallback"), [["", "none"], ...[...names].map((name) => [name, name])]);
  }

  /** The other printers on a device. @param {string} uri @returns {Printer[]} */
  printersOn(uri) {
    return printersOn(uri, this.otherPrinters, this.ports);
  }

  /** @returns {void} */
  showSharing() {
    fill(this.form, { sharing: sharingNote(this.printersOn(this.uri())) });
  }

  /** @param {StoredKeys} stored @param {boolean} keepsEdits Whether fields that were changed here stay as they are. @returns {void} */
  fill({ keys, printer }, keepsEdits) {
    const edits = keepsEdits ? editsOf(this.form, this.filled) : {};
    const { kind, place, ...line } = parseDevice(keys.device, printer.line);
    this.field("model").value = printer.model;
    this.field("kind").value = kind;
    this.update();
    const listed = this.ports.find(({ device }) => device === `${kind}:${place}`);
    this.field("port").value = listed?.device ?? ANOTHER_PORT;
    if (!listed) this.field(hasHost(kind) ? "host" : "path").value = place;
    for (const [name, value] of Object.entries(line)) this.field(name).value = value;
    this.showFallbacks(keys.fallback ?? "");
    for (const name of [...NUMBER_KEYS, ...TEXT_KEYS, ...SWITCH_KEYS]) {
      this.field(name).value = String(keys[name] ?? keys.options?.[name] ?? "");
    }
    if (this.field("address").value === "0") this.field("address").value = "";
    if (keys.raw !== true) this.field("raw").value = "";
    for (const name of OPTIONS) {
      const select = find(`[name="${name}"]`, HTMLSelectElement, this.form);
      select.value = keys.options?.[name] ?? "";
      select.selectedIndex = Math.max(select.selectedIndex, 0);
    }
    this.update();
    [this.filledUri, this.filled] = [this.uri(), valuesOf(this.form)];
    for (const [name, value] of Object.entries(edits)) {
      this.field(name).value = value;
      this.update();
    }
    const { baud, flow, address } = valuesOf(this.form);
    [this.wanted, this.hadAddress] = [{ baud, flow }, Boolean(address)];
    fill(this.form, { refitted: "" });
  }

  /** @returns {boolean} */
  hasChanges() {
    return Object.keys(editsOf(this.form, this.filled)).length > 0;
  }

  /** @returns {string} */
  uri() {
    const { kind, port, path, host, baud, flow, bits, parity, stop, address } = valuesOf(this.form);
    return deviceUri({ kind, place: host ?? path ?? port ?? "", baud, flow, bits, parity, stop }, Boolean(address));
  }

  /** The stored keys, with what was changed in the form. @returns {Keys} */
  keys() {
    const [values, edits, model] = [valuesOf(this.form), editsOf(this.form, this.filled), this.model()];
    const stored = this.stored?.keys;
    // What a stored URI leaves unsaid follows the model and the address, so it is spelt out when they change.
    const keepsUri = stored && this.uri() === this.filledUri && !("model" in edits) && !("address" in edits);
    /** @type {Keys} */
    const keys = { name: values.name, ...stored, model: values.model, device: keepsUri ? stored.device : this.uri() };
    const options = { ...stored?.options };
    if (model && "model" in edits) dropForeignOptions(options, model);
    for (const [name, value] of Object.entries(edits)) {
      if (OF_CONNECTION.includes(name)) delete options[name];
      if (TEXT_KEYS.includes(name)) keys[name] = value || undefined;
      if (NUMBER_KEYS.includes(name)) keys[name] = numberOrText(value);
      if (SWITCH_KEYS.includes(name)) keys[name] = value ? value === "true" : undefined;
      if (OPTIONS.includes(name) && value) options[name] = value;
    }
    // A printer that gets no pictures prints only its own characters.
    const carriesPictures = takesSevenBitPictures(model?.features ?? [], values.address);
    if (values.bits === "7" && !carriesPictures) options.text = "native";
    if (values.bits === "8" && this.filledUri.includes("bits=7") && options.text === "native") delete options.text;
    return { ...keys, options: Object.keys(options).length ? options : undefined };
  }

  /** The keys to save, unless the person backs away from what they mean for other printers on the port. @returns {Promise<Keys | undefined>} */
  async agreedKeys() {
    this.showPrinters(await get("printers"));
    const keys = this.keys();
    const sharers = this.printersOn(keys.device);
    if (sharers.length === 0) return keys;
    const stays = portOf(this.stored?.keys.device ?? "", this.ports) === portOf(keys.device, this.ports);
    if (stays) return (await mayChangeAll(this.form, sharers)) ? keys : undefined;
    // The server wants one port written in one way.
    return (await mayJoin(this.form, sharers)) ? { ...keys, device: sharers[0].device ?? keys.device } : undefined;
  }

  /** @returns {Promise<string>} */
  async save() {
    const keys = await this.agreedKeys();
    if (!keys) return "";
    const sent = valuesOf(this.form);
    await this.stored?.save(keys, () => (this.filled = sent));
    return "Saved.";
  }
}
