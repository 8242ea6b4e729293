// The form for a printer's defaults, with a preview of what they do.

import { changePrinter, get, getPreview } from "./api.js";
import { OF_CONNECTION } from "./connection.js";
import { afterInput, control, fill, find, onSubmit, part, sentence, showWhatApplies, valuesOf } from "./dom.js";
import { cost, showPaper, showWarnings } from "./paper.js";

/** @import { Keys, Model, Printer } from "./api.js" */

/** What holds for each field where a printer says nothing. Such a value is not stored. @type {Record<string, string>} */
const BUILT_IN = {
  layout: "auto",
  "print-darkness": "0",
  "print-quality": "normal",
  text: "auto",
  feed: "",
  cut: "false",
  drawer: "off",
  "drawer-pin": "2",
  beep: "off",
};

/** @param {Record<string, string>} options @returns {string[]} */
function namesWithoutField(options) {
  return Object.keys(options).filter((name) => !(name in BUILT_IN) && !OF_CONNECTION.includes(name));
}

/** The options that have no field of their own, as they are typed. @param {Record<string, string>} options @returns {string} */
function others(options) {
  return namesWithoutField(options).map((name) => `${name}=${options[name]}`).join(" ");
}

/** @param {string} text @returns {Record<string, string>} */
function parseOptions(text = "") {
  return Object.fromEntries([...text.matchAll(/([^\s=]+)=(\S+)/g)].map(([, name, value]) => [name, value]));
}

export class Defaults {
  /** @param {HTMLElement} section @param {Printer} printer @param {Model[]} models @param {Keys} keys */
  constructor(section, printer, models, keys) {
    this.section = section;
    this.form = find("form", HTMLFormElement, section);
    this.printer = printer;
    this.models = models;
    /** The options that the fields were last filled from. @type {Record<string, string> | undefined} */
    this.stored = undefined;
    /** @type {Blob | undefined} */
    this.sample = undefined;
    /** The latest preview. It is aborted when a newer one is asked for. */
    this.latestPreview = new AbortController();
    afterInput(this.form, () => this.preview());
    onSubmit(this.form, () => this.save());
    const chooser = find("[type=file]", HTMLInputElement, section);
    chooser.addEventListener("change", () => {
      this.sample = chooser.files?.[0];
      void this.preview();
    });
    this.fill(keys);
    void this.preview();
  }

  /** @returns {Model} */
  model() {
    return this.models.find(({ id }) => id === this.printer.model) ?? this.models[0];
  }

  /** Fills the fields whose stored value has changed, and leaves what was typed into the others. @param {Keys} keys @returns {void} */
  fill({ options = {} }) {
    for (const [name, builtIn] of Object.entries(BUILT_IN)) {
      if (!this.stored || this.stored[name] !== options[name]) control(this.form, name).value = options[name] ?? builtIn;
    }
    if (!this.stored || others(this.stored) !== others(options)) control(this.form, "others").value = others(options);
    this.stored = options;
  }

  /** @param {Printer} printer @returns {void} */
  update(printer) {
    const settings = (/** @type {Printer} */ { model, line, options }) => JSON.stringify([model, line, options]);
    const hasChanged = settings(printer) !== settings(this.printer);
    this.printer = printer;
    if (hasChanged) void this.preview();
  }

  /** @returns {Promise<void>} */
  async preview() {
    this.latestPreview.abort();
    this.latestPreview = new AbortController();
    const [signal, printer, model] = [this.latestPreview.signal, this.printer, this.model()];
    showWhatApplies(this.form, model.features);
    const { others: typed, ...values } = valuesOf(this.form);
    // A job's options go on top of the saved ones, so an empty field must be spelt out.
    const feed = String((values.cut ?? "false") === "false" ? model.feed_mm : 0);
    control(this.form, "feed").setAttribute("placeholder", feed);
    const query = { "print-darkness": "0", feed, ...values, ...parseOptions(typed) };
    try {
      this.sample ??= await (await fetch("/sample-invoice.pdf")).blob();
      const paper = await getPreview(printer.name, query, this.sample, signal);
      if (signal.aborted) return;
      await showPaper(find("img", HTMLImageElement, this.section), printer, paper.png);
      showWarnings(this.section, paper.warnings);
      fill(this.section, { cost: `${this.sample instanceof File ? this.sample.name : "An A4 invoice"}: ${cost(paper)}` });
    } catch (error) {
      if (signal.aborted) return;
      part("img", this.section).hidden = true;
      showWarnings(this.section, []);
      fill(this.section, { cost: `There is no preview. ${sentence(error)}` });
    }
  }

  /** Saves only what was changed here, so that a change from another window stays. @returns {Promise<string>} */
  async save() {
    const [values, before] = [valuesOf(this.form), this.stored ?? {}];
    const saved = await changePrinter(this.printer.name, (keys) => {
      const options = { ...keys.options };
      for (const [name, builtIn] of Object.entries(BUILT_IN)) {
        if ((values[name] ?? builtIn) === (before[name] ?? builtIn)) continue;
        if (values[name] && values[name] !== builtIn) options[name] = values[name];
        else delete options[name];
      }
      if ((values.others ?? "") === others(before)) return { ...keys, options };
      for (const name of namesWithoutField(before)) delete options[name];
      return { ...keys, options: { ...options, ...parseOptions(values.others) } };
    });
    this.stored = undefined;
    this.fill(await get(`printers/${saved.name}/configuration`));
    return "Saved. Every job that does not ask for something else now prints like this.";
  }
}
