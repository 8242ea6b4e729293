// The form for a printer's defaults, with a preview of what they do.

import { getPreview } from "./api.js";
import { OF_CONNECTION } from "./connection.js";
import { afterInput, control, fill, find, part, sentence, showWhatApplies, valuesOf } from "./dom.js";
import { joinLogo, readLogo, splitLogo } from "./logo.js";
import { cost, showPaper, showWarnings } from "./paper.js";
import { inFieldNames, labelOf, onSave } from "./refusals.js";
import { editsOf } from "./unsaved.js";

/** @import { Model, Printer } from "./api.js" */
/** @import { StoredKeys } from "./stored-keys.js" */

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
  header: "",
  footer: "",
  "stamp-lines": "false",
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

/** Makes in `options` the changes by which the text `after` differs from `before`. @param {Record<string, string>} options @param {string | undefined} before @param {string} after @returns {void} */
function applyTyped(options, before, after) {
  const [old, typed] = [parseOptions(before), parseOptions(after)];
  for (const name of Object.keys(old)) if (!(name in typed)) delete options[name];
  for (const [name, value] of Object.entries(typed)) if (old[name] !== value) options[name] = value;
}

/** Says where typed options have gone that have a field of their own, and opens that place. @param {string} typed @returns {string} */
function pointToFields(typed) {
  let words = "";
  for (const name of Object.keys(parseOptions(typed))) {
    const field = document.querySelector(`#view [name="${CSS.escape(name)}"]:enabled`);
    if (!field) continue;
    field.closest("details")?.toggleAttribute("open", true);
    words += ` “${name}” is now shown in its own field, ${labelOf(field)}${field.closest(".connection") ? " under “Connection”" : ""}.`;
  }
  return words;
}

export class Defaults {
  /** @param {HTMLElement} section @param {StoredKeys} stored @param {Model[]} models */
  constructor(section, stored, models) {
    this.section = section;
    this.form = find("form", HTMLFormElement, section);
    this.printer = stored.printer;
    this.stored = stored;
    this.models = models;
    /** What the fields held when they were filled. @type {Record<string, string>} */
    this.filled = {};
    /** @type {Blob | undefined} */
    this.sample = undefined;
    /** The latest preview. It is aborted when a newer one is asked for. */
    this.latestPreview = new AbortController();
    afterInput(this.form, () => this.preview());
    onSave(this.form, () => this.save());
    const chooser = find(".sample", HTMLInputElement, section);
    chooser.addEventListener("change", () => {
      this.sample = chooser.files?.[0];
      void this.preview();
    });
    const logoChooser = find(".logo", HTMLInputElement, section);
    logoChooser.addEventListener("change", () => void this.chooseLogo(logoChooser.files?.[0]));
    part(".has-logo button", section).addEventListener("click", () => {
      logoChooser.value = "";
      logoChooser.focus();
      this.setLogo("");
    });
    this.fill(false);
    stored.listeners.push((keepsEdits) => this.fill(keepsEdits));
  }

  /** @param {File | undefined} file @returns {Promise<void>} */
  async chooseLogo(file) {
    const problem = part(".problem", this.form);
    problem.textContent = "";
    try {
      if (file) this.setLogo(await readLogo(file));
    } catch (error) {
      problem.textContent = sentence(error);
    }
  }

  /** @param {string} logo @returns {void} */
  setLogo(logo) {
    control(this.form, "logo").value = logo;
    part(".has-logo", this.form).hidden = !logo;
    this.form.dispatchEvent(new Event("input"));
  }

  /** @returns {Model} */
  model() {
    return this.models.find(({ id }) => id === this.printer.model) ?? this.models[0];
  }

  /** @param {boolean} keepsEdits Whether fields that were changed here stay as they are. @returns {void} */
  fill(keepsEdits) {
    const { others: typed, ...edits } = keepsEdits ? editsOf(this.form, this.filled) : {};
    const [options, othersBefore] = [this.stored.keys.options ?? {}, this.filled.others];
    this.printer = this.stored.printer;
    showWhatApplies(this.form, this.model().features);
    for (const [name, builtIn] of Object.entries(BUILT_IN)) control(this.form, name).value = options[name] ?? builtIn;
    for (const [name, value] of Object.entries(splitLogo(options.header ?? ""))) control(this.form, name).value = value;
    control(this.form, "others").value = others(options);
    this.filled = valuesOf(this.form);
    for (const [name, value] of Object.entries(edits)) control(this.form, name).value = value;
    part(".has-logo", this.form).hidden = !control(this.form, "logo").value;
    if (typed !== undefined) {
      // The test page may have saved an option meanwhile, which what was typed must not push out.
      const merged = parseOptions(others(options));
      applyTyped(merged, othersBefore, typed);
      const isUnchanged = (othersBefore ?? "") === others(options);
      control(this.form, "others").value = isUnchanged ? typed : Object.entries(merged).map((pair) => pair.join("=")).join(" ");
    }
    void this.preview();
  }

  /** @returns {boolean} */
  hasChanges() {
    return Object.keys(editsOf(this.form, this.filled)).length > 0;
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
    const { others: typed, logo, header, footer = "", ...values } = valuesOf(this.form);
    // A saved text may be too long for an address, and need not be sent.
    for (const [name, text] of Object.entries({ header: joinLogo({ logo, header }), footer })) {
      if (text !== (printer.options[name] ?? "")) values[name] = text;
    }
    // A job's options go on top of the saved ones, so an empty field must be spelt out.
    const feed = String((values.cut ?? "false") === "false" ? model.feed_mm : 0);
    control(this.form, "feed").setAttribute("placeholder", feed);
    const name = this.sample instanceof File ? this.sample.name : "Invoice";
    const query = { name, "print-darkness": "0", feed, ...values, ...parseOptions(typed) };
    try {
      this.sample ??= await (await fetch("/sample-invoice.pdf")).blob();
      const paper = await getPreview(printer.name, query, this.sample, signal);
      if (signal.aborted) return;
      await showPaper(find("img", HTMLImageElement, this.section), printer, paper.png);
      showWarnings(this.section, paper.warnings);
      part("[data-field=cost]", this.section).classList.remove("refusal");
      fill(this.section, { cost: `${this.sample instanceof File ? this.sample.name : "An A4 invoice"}: ${cost(paper)}` });
    } catch (error) {
      if (signal.aborted) return;
      part("img", this.section).hidden = true;
      showWarnings(this.section, []);
      part("[data-field=cost]", this.section).classList.add("refusal");
      fill(this.section, { cost: `There is no preview. ${sentence(error instanceof Error ? inFieldNames(error.message) : error)}` });
    }
  }

  /** @returns {Promise<string>} */
  async save() {
    const sent = valuesOf(this.form);
    const { others: typed, logo, ...edits } = editsOf(this.form, this.filled);
    if (logo !== undefined || "header" in edits) edits.header = joinLogo(sent);
    const [keys, options] = [{ ...this.stored.keys }, { ...this.stored.keys.options }];
    for (const [name, value] of Object.entries(edits)) {
      if (value && value !== BUILT_IN[name]) options[name] = value;
      else delete options[name];
    }
    if (typed !== undefined) applyTyped(options, this.filled.others, typed);
    // A printer's own key would win over the option of the same name.
    for (const name of OF_CONNECTION) if (name in parseOptions(typed)) delete keys[name];
    await this.stored.save({ ...keys, options }, () => (this.filled = sent));
    return `Saved. Every job that does not ask for something else now prints like this.${pointToFields(typed)}`;
  }
}
