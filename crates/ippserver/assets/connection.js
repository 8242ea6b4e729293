// The form that says which printer it is, and where.

import { deviceUri, hasCable, hasHost, parseDevice, takesSevenBitPictures } from "./device.js";
import { control, find, part, showWhatApplies, valuesOf } from "./dom.js";

/** @import { Keys, Model, Port, Printer } from "./api.js" */

const ANOTHER_PORT = "another";
const HOST_PATTERN = String.raw`([\w.\-]+|\[[\w:.%]+\])`;
const NUMBER_KEYS = ["address", "dots", "raw-port", "roll-metres"];
const TEXT_KEYS = ["description", "location"];
const SWITCH_KEYS = ["status", "raw"];
const OPTIONS = ["charset", "line-end"];
/** What this form has fields for, and a printer may have among its options. */
export const OF_CONNECTION = [...NUMBER_KEYS, ...OPTIONS];
/** The options that a model must have the feature for. */
const FEATURE_OPTIONS = ["beep", "charset", "cut", "dot-shape", "drawer", "line-end"];

/** Keeps the choice, if it is still there. @param {HTMLInputElement | HTMLSelectElement} select @param {string[][]} choices Values and their labels. @returns {void} */
function setChoices(select, choices) {
  // An open list closes when it is filled again.
  if (select.dataset.choices === JSON.stringify(choices)) return;
  select.dataset.choices = JSON.stringify(choices);
  const chosen = select.value;
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value, false, value === chosen)));
}

/** @param {Port} port @param {Printer[]} printers @returns {string} */
function portLabel({ device, path, manufacturer, product }, printers) {
  const maker = [manufacturer, product].filter(Boolean).join(" ");
  const user = printers.find((printer) => printer.device === device || [device, `serial:${path}`].includes(printer.device?.split("?")[0] ?? ""));
  return `${maker ? `${maker} (${path})` : path}${user ? `, used by ${user.name}` : ""}`;
}

/** Drops the options that were chosen for another model, and that `model` may refuse. @param {Record<string, string>} options @param {Model} model @returns {void} */
function dropForeignOptions(options, model) {
  for (const name of FEATURE_OPTIONS) if (!model.features.includes(name)) delete options[name];
  delete options.packing;
  delete options.columns;
}

export class ConnectionForm {
  /** @param {HTMLFormElement} form @param {Model[]} models @param {Port[]} ports @param {Printer[]} otherPrinters */
  constructor(form, models, ports, otherPrinters) {
    this.otherPrinters = otherPrinters;
    this.form = form;
    this.models = models;
    this.ports = ports;
    /** The URI that the fields spelt when they were filled. While they still do, the stored one is kept. */
    this.filledUri = "";
    /** What the fields held then. @type {Record<string, string>} */
    this.filled = {};
    setChoices(this.field("model"), [["", "Choose a model"], ...models.map(({ id, name }) => [id, `${name} (${id})`])]);
    form.addEventListener("change", ({ target }) => this.changed(target));
    this.update();
  }

  /** @param {string} name @returns {HTMLInputElement | HTMLSelectElement} */
  field(name) {
    return control(this.form, name);
  }

  /** @returns {Model | undefined} */
  model() {
    return this.models.find(({ id }) => id === this.field("model").value);
  }

  /** @param {EventTarget | null} target @returns {void} */
  changed(target) {
    const model = this.model();
    this.update();
    if (model && target === this.field("model")) this.field("baud").value = String(model.default_baud);
    if (model && ["model", "kind", "address"].some((name) => target === this.field(name))) {
      const advised = this.field("kind").value === "socket" ? "soft" : model.advised_flow;
      this.field("flow").value = valuesOf(this.form).address ? "none" : advised;
    }
  }

  /** Shows the fields and the guide that go with what is chosen. @returns {void} */
  update() {
    const [model, kind] = [this.model(), this.field("kind").value];
    this.showPorts(this.ports);
    const hasPort = kind === "serial" || kind === "usb";
    const facts = {
      model: Boolean(model),
      cable: hasCable(kind),
      wires: kind !== "socket",
      host: hasHost(kind),
      port: hasPort,
      path: hasPort && this.field("port").value === ANOTHER_PORT,
      addresses: Boolean(model?.addresses),
    };
    const present = Object.entries(facts).filter(([, isSo]) => isSo);
    showWhatApplies(this.form, [...present.map(([fact]) => fact), ...(model?.features ?? []), kind]);
    // Only a printer's own port has a usual number.
    this.field("host").setAttribute("pattern", ` *(${kind}://)?${HOST_PATTERN}(:\\d+)${kind === "tcp" ? "?" : ""} *`);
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
    const choices = own.map((port) => [port.device, portLabel(port, this.otherPrinters)]);
    if (select.value.startsWith(scheme) && !own.some(({ device }) => device === select.value)) {
      choices.push([select.value, `${select.value.slice(scheme.length)} (unplugged)`]);
    }
    const first = own.length ? "Choose a port" : "None is found: plug it in";
    setChoices(select, [["", first], ...choices, [ANOTHER_PORT, "Another port…"]]);
  }

  /** @param {Keys} keys @param {Printer} printer @returns {void} */
  fill(keys, printer) {
    const { kind, place, ...line } = parseDevice(keys.device, printer.line);
    this.field("model").value = printer.model;
    this.field("kind").value = kind;
    this.update();
    const listed = this.ports.find(({ device }) => device === `${kind}:${place}`);
    this.field("port").value = listed?.device ?? ANOTHER_PORT;
    if (!listed) this.field(hasHost(kind) ? "host" : "path").value = place;
    for (const [name, value] of Object.entries(line)) this.field(name).value = value;
    for (const name of ["name", ...NUMBER_KEYS, ...TEXT_KEYS, ...SWITCH_KEYS]) {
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
    this.noteSaved();
  }

  /** Notes that the fields say what is stored. @returns {void} */
  noteSaved() {
    [this.filledUri, this.filled] = [this.uri(), valuesOf(this.form)];
  }

  /** @returns {string} */
  uri() {
    const { kind, port, path, host, baud, flow, bits, parity, stop, address } = valuesOf(this.form);
    return deviceUri({ kind, place: host ?? path ?? port ?? "", baud, flow, bits, parity, stop }, Boolean(address));
  }

  /** The keys that the form says, with those of `stored` that it has no field for. @param {Keys} [stored] @returns {Keys} */
  keys(stored) {
    const [values, model] = [valuesOf(this.form), this.model()];
    const device = stored && this.uri() === this.filledUri ? stored.device : this.uri();
    const options = { ...stored?.options };
    if (model && stored?.model.toLowerCase() !== model.id) dropForeignOptions(options, model);
    /** @type {Keys} */
    const keys = { ...stored, name: values.name, model: values.model, device };
    for (const name of TEXT_KEYS) keys[name] = values[name];
    for (const name of NUMBER_KEYS) keys[name] = values[name] && Number(values[name]);
    for (const name of SWITCH_KEYS) keys[name] = values[name] && values[name] === "true";
    // A field that was not touched here may have been changed in another window.
    for (const name of [...TEXT_KEYS, ...SWITCH_KEYS, "raw-port", "roll-metres"]) {
      if (stored && values[name] === this.filled[name]) keys[name] = stored[name];
    }
    for (const name of OF_CONNECTION) delete options[name];
    for (const name of OPTIONS) if (values[name]) options[name] = values[name];
    // A printer that gets no pictures prints only its own characters.
    const carriesPictures = takesSevenBitPictures(model?.features ?? [], values.address);
    if (values.bits === "7" && !carriesPictures) options.text = "native";
    if (values.bits === "8" && this.filledUri.includes("bits=7") && options.text === "native") delete options.text;
    return { ...keys, options: Object.keys(options).length ? options : undefined };
  }
}
