// Prints the test page, asks how it came out, and saves the remedy.

import { get, getFile, post, printOnce, proof } from "./api.js";
import { takesSevenBitPictures } from "./device.js";
import { fill, find, offer, onButton, part, sentence, showWhatApplies, valuesOf } from "./dom.js";
import { showPaper } from "./paper.js";
import { clearRefusal, inFieldNames, onSave } from "./refusals.js";
import { GARBAGE_ADVICE, remedyFor } from "./remedies.js";
import { askToChangeAll } from "./shared-port.js";

/** @import { Job, Model, Printer } from "./api.js" */
/** @import { ConnectionForm } from "./connection.js" */
/** @import { StoredKeys } from "./stored-keys.js" */

/** The latest test page: its job, the settings that it prints with, and the answers so far. @typedef {{id: number, created: string, settings: string, answers: Record<string, string>}} Trial */

/** The options that change how a test page comes out, or what its answers mean. */
const TESTED_OPTIONS = ["address", "charset", "dot-shape", "dots", "line-end", "packing", "text"];
const OUTDATED = "The settings have changed since the last test page. Print it again.";

/** @param {Printer} printer @returns {string} */
function testedSettings({ model, device, line, options }) {
  return JSON.stringify([model, device, line, TESTED_OPTIONS.map((name) => options[name])]);
}

/** @param {Job} job @param {Printer} printer @returns {string} */
function progress(job, printer) {
  if (job.state === "completed") return "The test page has been sent. Tear it off and compare it with this picture.";
  if (job.state === "canceled") return `The test page was cancelled.${job.started ? ` If it printed strange characters: ${GARBAGE_ADVICE}` : ""}`;
  if (job.finished) return `The test page could not print. ${sentence(inFieldNames(job.message))}`;
  const isMoving = !printer.reason && (printer.state === "printing" || printer.state === "idle");
  return isMoving ? "The test page is printing…" : `The test page waits. ${inFieldNames(printer.message)}`;
}

export class TestPage {
  /** @param {HTMLElement} section @param {StoredKeys} stored @param {ConnectionForm} connection */
  constructor(section, stored, connection) {
    this.section = section;
    this.form = find("form", HTMLFormElement, section);
    this.stored = stored;
    this.connection = connection;
    this.printer = stored.printer;
    this.storageKey = `test page of ${stored.printer.name}`;
    this.trial = this.recall();
    /** The trial's job, once the server has told of it. @type {Job | undefined} */
    this.job = undefined;
    this.hasPicture = false;
    this.isFollowing = false;
    for (const radio of this.form.querySelectorAll("input")) radio.checked = this.trial?.answers[radio.name] === radio.value;
    onButton(part("[data-action=print]", section), () => this.print());
    onButton(part("[data-action=cancel]", section), () => this.job && post(`jobs/${this.job.id}/cancel`, proof(this.job)));
    this.form.addEventListener("change", () => {
      this.show();
      this.remember(this.trial && { ...this.trial, answers: valuesOf(this.form) });
    });
    onSave(this.form, () => this.save());
    stored.listeners.push(() => this.update(stored.printer));
  }

  /** @returns {Trial | undefined} */
  recall() {
    try {
      return JSON.parse(sessionStorage.getItem(this.storageKey) ?? "null") ?? undefined;
    } catch {
      return undefined;
    }
  }

  /** Keeps the trial for this tab, so that its questions are still there after a reload. @param {Trial | undefined} trial @returns {void} */
  remember(trial) {
    this.trial = trial;
    if (!trial) this.job = undefined;
    try {
      sessionStorage.setItem(this.storageKey, JSON.stringify(trial ?? null));
    } catch {
      // Without storage, the questions last as long as the page.
    }
  }

  /** @returns {Model} */
  model() {
    const { models } = this.connection;
    return models.find(({ id }) => id === this.printer.model) ?? models[0];
  }

  /** @returns {Promise<void>} */
  async print() {
    if (this.connection.hasChanges()) throw new Error("first press “Save the connection”, so that the test page uses it");
    const path = `printers/${this.printer.name}`;
    const printer = await get(path);
    const job = await printOnce(`${path}/test-page`);
    this.remember({ id: job.id, created: job.created, settings: testedSettings(printer), answers: {} });
    [this.printer, this.job, this.hasPicture] = [printer, job, false];
    this.form.reset();
    clearRefusal(this.form);
    part(".outcome", this.form).textContent = "";
    part("img", this.section).hidden = true;
    this.show();
  }

  /** The questions are asked only about a page that was sent whole, with the settings that the printer has now. @returns {void} */
  show() {
    const { job, printer } = this;
    const isOutdated = Boolean(job?.finished) && this.trial?.settings !== testedSettings(printer);
    fill(this.section, { progress: isOutdated ? OUTDATED : job ? progress(job, printer) : "" });
    offer(this.section, { cancel: job !== undefined && !job.finished });
    part(".beside", this.section).hidden = job?.state !== "completed" || isOutdated;
    const { features } = this.model();
    const facts = valuesOf(this.form).page === "page" ? ["page", ...features] : [];
    if (!printer.line.includes("bits=7") || takesSevenBitPictures(features, printer.options.address)) facts.push("pictures");
    showWhatApplies(this.form, facts);
  }

  /** @param {Printer} printer @returns {void} */
  update(printer) {
    this.printer = printer;
    // A job that still waits is rendered again for new settings.
    const isWaiting = this.job?.state === "pending" || this.job?.state === "held";
    if (this.trial && isWaiting) this.remember({ ...this.trial, settings: testedSettings(printer) });
    this.show();
    const isSettled = this.job?.finished && (this.hasPicture || this.job.state !== "completed");
    if (!this.trial || isSettled || this.isFollowing) return;
    this.isFollowing = true;
    // A request that fails is made again at the next update.
    void this.follow(this.trial, printer).catch(() => {}).finally(() => (this.isFollowing = false));
  }

  /** Asks for the trial's job, and for its picture once it is sent. @param {Trial} trial @param {Printer} printer @returns {Promise<void>} */
  async follow(trial, printer) {
    /** @type {Job | undefined} */
    const job = await get(`jobs/${trial.id}`).catch((error) => (error.cause === 404 ? undefined : Promise.reject(error)));
    if (this.trial?.id !== trial.id) return;
    // A new job store gives out the same numbers again.
    if (job?.created !== trial.created) this.remember(undefined);
    else this.job = job;
    this.show();
    if (this.job?.state !== "completed") return;
    const png = await getFile(`jobs/${trial.id}/paper.png`, proof(this.job)).catch((error) => (error instanceof TypeError ? Promise.reject(error) : undefined));
    if (this.trial?.id !== trial.id) return;
    this.hasPicture = true;
    if (png) await showPaper(find("img", HTMLImageElement, this.section), printer, png);
  }

  /** @returns {Promise<string>} */
  async save() {
    const { keys } = this.stored;
    const remedy = remedyFor(valuesOf(this.form), keys, this.model());
    if (remedy.isTrouble) throw new Error(remedy.words);
    if (!remedy.model && !remedy.options) return remedy.words;
    const options = { ...keys.options, ...remedy.options };
    // The sibling has other widths of text.
    if (remedy.model) delete options.columns;
    const sharers = this.connection.printersOn(keys.device);
    if (remedy.model && sharers.length > 0 && !(await askToChangeAll(this.connection.form, ["model"], sharers))) return "";
    await this.stored.save({ ...keys, model: remedy.model ?? keys.model, options }, () => this.remember(undefined));
    part("[data-action=print]", this.section).focus();
    return remedy.words;
  }
}
