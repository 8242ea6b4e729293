// The form for a printer's defaults, with a preview of what they do.

import { changePrinter, post } from "./api.js";
import { afterInput, control, fill, find, onSubmit, part, sentence, showWhatApplies, valuesOf } from "./dom.js";
import { cost, showPaper, showWarnings } from "./paper.js";

/** @import { Keys, Model, Preview, Printer } from "./api.js" */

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
    /** This numbers the previews, so that one is dropped if a newer one has been asked for. */
    this.previews = 0;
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
    const [turn, printer, model] = [++this.previews, this.printer, this.model()];
    showWhatApplies(this.form, model.features);
    const values = valuesOf(this.form);
    // A job's options go on top of the saved ones, so an empty field must be spelt out.
    const feed = String((values.cut ?? "false") === "false" ? model.feed_mm : 0);
    control(this.form, "feed").setAttribute("placeholder", feed);
    const query = { "print-darkness": "0", feed, ...values };
    try {
      this.sample ??= await (await fetch("/sample-invoice.pdf")).blob();
      /** @type {Preview} */
      const paper = await post(`printers/${printer.name}/preview`, query, this.sample);
      if (turn !== this.previews) return;
      await showPaper(find("img", HTMLImageElement, this.section), printer, paper.png);
      showWarnings(this.section, paper.warnings);
      fill(this.section, { cost: `${this.sample instanceof File ? this.sample.name : "An A4 invoice"}: ${cost(paper)}` });
    } catch (error) {
      if (turn !== this.previews) return;
      part("img", this.section).hidden = true;
      showWarnings(this.section, []);
      fill(this.section, { cost: `There is no preview. ${sentence(error)}` });
    }
  }

  /** @returns {Promise<string>} */
  async save() {
    const values = valuesOf(this.form);
    const saved = await changePrinter(this.printer.name, (keys) => {
      const options = { ...keys.options };
      for (const [name, builtIn] of Object.entries(BUILT_IN)) {
        if (values[name] && values[name] !== builtIn) options[name] = values[name];
        else delete options[name];
      }
      return { ...keys, options };
    });
    this.stored = saved.options;
    return "Saved. Every job that does not ask for something else now prints like this.";
  }
}
