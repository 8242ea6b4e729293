// Prints the test page, asks how it came out, and saves the remedy.

import { changePrinter, get, getPicture, post, printOnce, proof } from "./api.js";
import { takesSevenBitPictures } from "./device.js";
import { fill, find, offer, onButton, onSubmit, part, showWhatApplies, valuesOf } from "./dom.js";
import { showPaper } from "./paper.js";
import { remedyFor } from "./remedies.js";

/** @import { Job, Keys, Model, Printer } from "./api.js" */

/** @param {Job} job @param {Printer} printer @returns {string} */
function progress(job, printer) {
  if (job.state === "completed") return "The test page has been sent. Tear it off and compare it with this picture.";
  if (job.finished) return `The test page is ${job.state}. ${job.message}`;
  const isMoving = printer.state === "printing" || printer.state === "idle";
  return isMoving ? "The test page is printing…" : `The test page waits. ${printer.message}`;
}

export class TestPage {
  /** @param {HTMLElement} section @param {Printer} printer @param {Model[]} models @param {(keys: Keys) => void} onSaved */
  constructor(section, printer, models, onSaved) {
    this.section = section;
    this.form = find("form", HTMLFormElement, section);
    this.printer = printer;
    this.models = models;
    this.onSaved = onSaved;
    /** @type {Job | undefined} */
    this.job = undefined;
    this.hasPicture = false;
    onButton(part("[data-action=print]", section), () => this.print());
    onButton(part("[data-action=cancel]", section), () => this.job && post(`jobs/${this.job.id}/cancel`, proof(this.job)));
    this.form.addEventListener("change", () => this.showQuestions());
    onSubmit(this.form, () => this.save());
  }

  /** @returns {Model} */
  model() {
    return this.models.find(({ id }) => id === this.printer.model) ?? this.models[0];
  }

  /** @returns {Promise<void>} */
  async print() {
    if (document.querySelector(".connection .unsaved")) throw new Error("first press “Save the connection”, so that the test page uses it");
    this.job = await printOnce(`printers/${this.printer.name}/test-page`);
    this.hasPicture = false;
    this.form.reset();
    this.form.classList.remove("unsaved");
    part(".outcome", this.form).textContent = "";
    part("img", this.section).hidden = true;
    part(".beside", this.section).hidden = false;
    this.showQuestions();
  }

  /** @returns {void} */
  showQuestions() {
    const { features } = this.model();
    const facts = valuesOf(this.form).page === "page" ? ["page", ...features] : [];
    const { line, options } = this.printer;
    if (!line.includes("bits=7") || takesSevenBitPictures(features, options.address)) facts.push("pictures");
    showWhatApplies(this.form, facts);
  }

  /** @param {Printer} printer @param {Job[]} jobs @returns {void} */
  update(printer, jobs) {
    this.printer = printer;
    const job = jobs.find(({ id }) => id === this.job?.id);
    if (!job) return;
    fill(this.section, { progress: progress(job, printer) });
    offer(this.section, { cancel: !job.finished });
    if (!job.length_mm || this.hasPicture) return;
    this.hasPicture = true;
    getPicture(`jobs/${job.id}/paper.png`, proof(job))
      .then((png) => showPaper(find("img", HTMLImageElement, this.section), printer, png))
      .catch(() => (this.hasPicture = Boolean(job.finished)));
  }

  /** @returns {Promise<string>} */
  async save() {
    const { name } = this.printer;
    const remedy = remedyFor(valuesOf(this.form), await get(`printers/${name}/configuration`), this.model());
    if (!remedy.model && !remedy.options) return remedy.words;
    const saved = await changePrinter(name, (keys) => {
      const options = { ...keys.options, ...remedy.options };
      // The sibling has other widths of text.
      if (remedy.model) delete options.columns;
      return { ...keys, model: remedy.model ?? keys.model, options };
    });
    this.onSaved(saved);
    return remedy.words;
  }
}
