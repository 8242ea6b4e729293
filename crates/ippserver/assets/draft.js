// One document that is about to print: a file or the typed text, with its own options and its preview.

import { getPreview, newKey } from "./api.js";
import { afterInput, control, copyOf, fill, find, offer, onButton, part, showWhatApplies, valuesOf } from "./dom.js";
import { say } from "./language.js";
import { plainly, refusedOption, wordFor, WRONG_VALUES } from "./messages.js";
import { cost, showOriginals, showPaper, showWarnings } from "./paper.js";
import { openViewer } from "./viewer.js";

/** @import { Preview, Printer } from "./api.js" */

/** What a field shows if neither the person nor the printer has set it. */
const BUILT_IN = { copies: "1", layout: "auto", markup: "none", "print-darkness": "0" };
/** The statuses by which the server says that the document or its options are at fault. */
const FINAL_STATUSES = [400, 413, 415, 422];
/** No option mends these faults of a file. */
const HOPELESS = ["empty", "unknownFormat", "otherPicture", "damaged", "tooLarge"];

/** The server draws one preview at a time. Asking for more at once would only use up the browser's connections. */
let lastPreview = Promise.resolve();

/** @param {File} file @returns {Promise<boolean>} */
export async function isReadable(file) {
  return file.slice(0, 1).arrayBuffer().then(() => true, () => false);
}

export class Draft {
  /** @param {File} file @param {boolean} isTyped @param {{changed: () => void, discarded: (draft: Draft) => void}} owner */
  constructor(file, isTyped, owner) {
    this.file = file;
    this.isTyped = isTyped;
    this.owner = owner;
    this.element = copyOf("#draft");
    this.form = find("form", HTMLFormElement, this.element);
    /** The fields that the person has set. The others follow the printer, and are not sent. @type {Set<string>} */
    this.chosen = new Set();
    /** Its `Idempotency-Key`. A changed draft is another job, and gets another. */
    this.key = newKey();
    /** @type {Printer | undefined} */
    this.printer = undefined;
    /** The preview that is shown. @type {Preview | undefined} */
    this.paper = undefined;
    this.isRefused = false;
    /** Whether it has changed since its preview was asked for. */
    this.isStale = true;
    this.request = new AbortController();
    this.drawing = Promise.resolve();

    const isMarkdown = !isTyped && (/\.(md|markdown)$/i.test(file.name) || file.type === "text/markdown");
    /** The server takes such a file for a table, unless the printer's own style is `none`. */
    this.isTable = /\.[ct]sv$/i.test(file.name);
    const isText = isTyped || isMarkdown || this.isTable || /\.(txt|log)$/i.test(file.name) || file.type.startsWith("text/");
    showWhatApplies(this.form, [isText ? "text" : "pages", isTyped ? "typed" : "file"]);
    if (isMarkdown) this.choose({ markup: "markdown" });
    fill(this.element, { name: isTyped ? say("yourText") : file.name });
    this.listen();
  }

  /** @returns {void} */
  listen() {
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", ({ target }) => {
      if (target instanceof Element) this.chosen.add(target.getAttribute("name") ?? "");
      this.noteChange();
    });
    afterInput(this.form, () => this.settle());
    onButton(this.element, ({ dataset: { action } }) => {
      if (action === "discard") this.owner.discarded(this);
      else if (action === "retry") this.draw();
      else return this.enlarge();
      return undefined;
    });
  }

  /** @returns {void} */
  noteChange() {
    this.key = newKey();
    this.isStale = true;
    this.owner.changed();
  }

  /** Sets fields as a person would. @param {Record<string, string>} options @returns {void} */
  choose(options) {
    for (const [name, value] of Object.entries(options)) {
      control(this.form, name).value = value;
      this.chosen.add(name);
    }
  }

  /** @returns {Record<string, string>} */
  options() {
    return Object.fromEntries(Object.entries(valuesOf(this.form)).filter(([name]) => this.chosen.has(name)));
  }

  /** @returns {Record<string, string>} */
  query() {
    return this.isTyped ? { ...this.options(), encoding: "utf-8" } : this.options();
  }

  /** Previews anew if the printer or its defaults have changed. @param {Printer | undefined} printer @returns {void} */
  follow(printer) {
    const settings = (/** @type {Printer=} */ one) => JSON.stringify([one?.name, one?.model, one?.options]);
    const hasChanged = settings(printer) !== settings(this.printer);
    this.printer = printer;
    if (!printer || !hasChanged) return;
    for (const [name, builtIn] of Object.entries(BUILT_IN)) {
      const [field, value] = [control(this.form, name), (printer.options[name] ?? builtIn).trim().toLowerCase()];
      if (field instanceof HTMLInputElement) field.placeholder = value;
      if (!this.chosen.has(name)) field.value = value;
    }
    const wantsTable = this.isTable && !this.chosen.has("markup") && printer.options.markup?.trim().toLowerCase() !== "none";
    if (wantsTable) control(this.form, "markup").value = "csv";
    control(this.form, "page-ranges").setAttribute("placeholder", printer.options["page-ranges"] ?? say("allPages"));
    this.draw();
  }

  /** Whether it can print, as far as is known. A refusal no longer counts once something has changed. @returns {boolean} */
  mayPrint() {
    return !this.isRefused || this.isStale || this.element.classList.contains("drawing");
  }

  /** Waits until the preview shows the draft as it is now. @returns {Promise<void>} */
  async settle() {
    let awaited;
    while (this.isStale || awaited !== this.drawing) {
      if (this.isStale) this.draw();
      awaited = this.drawing;
      await awaited;
    }
  }

  /** @returns {void} */
  draw() {
    this.request.abort();
    this.request = new AbortController();
    this.isStale = false;
    const [{ signal }, printer] = [this.request, this.printer];
    if (!printer) return;
    this.element.classList.add("drawing");
    fill(this.element, { cost: say("drawing") });
    this.drawing = lastPreview = lastPreview.then(async () => {
      try {
        await this.showPreview(printer, signal);
      } catch (error) {
        const cause = error instanceof TypeError && !(await isReadable(this.file)) ? new Error(say("unreadableFile"), { cause: 400 }) : error;
        if (!signal.aborted) this.showRefusal(cause);
      }
      if (signal.aborted) return;
      this.element.classList.remove("drawing");
      this.owner.changed();
    });
  }

  /** @param {Printer} printer @param {AbortSignal} signal @returns {Promise<void>} */
  async showPreview(printer, signal) {
    for (const field of this.form.querySelectorAll("input")) {
      // The browser reports letters in a number's field as no value at all, which would print the default.
      if (field.validity.badInput) throw new Error(`option \`${field.name}\`: not a number`, { cause: 400 });
    }
    const query = this.query();
    const paper = await getPreview(printer.name, { ...query, name: this.file.name, originals: "true" }, this.file, signal);
    if (paper.bytes === 0) throw new Error(paper.warnings.join("; ") || say("blank"), { cause: 422 });
    await showPaper(find(".roll img", HTMLImageElement, this.element), printer, paper.png);
    if (signal.aborted) return;
    const copies = Number(query.copies ?? printer.options.copies ?? 1);
    const pages = Math.ceil(paper.pages / copies);
    const amount = [pages === 1 ? say("onePage") : say("pageCount", { count: pages })];
    if (copies > 1) amount.push(say("copyCount", { count: copies }));
    fill(this.element, { cost: `${amount.join(", ")} · ${cost(paper)}` });
    this.show(paper, "");
  }

  /** @param {unknown} error @returns {void} */
  showRefusal(error) {
    const message = error instanceof Error ? error.message : "";
    const isFinal = error instanceof Error && FINAL_STATUSES.includes(Number(error.cause));
    const word = wordFor(message) ?? "";
    this.show(undefined, word === "noPage" ? "page-ranges" : refusedOption(message));
    this.form.hidden = HOPELESS.includes(word);
    fill(this.element, { cost: "", verdict: say(isFinal ? "cannotPrint" : "noPreview"), why: plainly(error) });
    offer(this.element, { retry: !isFinal });
    if (word === "locked") part("label:has([type=password])", this.form).hidden = false;
  }

  /** @param {Preview | undefined} paper Nothing, for a refusal. @param {string} wrongField @returns {void} */
  show(paper, wrongField) {
    [this.paper, this.isRefused] = [paper, !paper];
    this.form.hidden = false;
    part(".roll", this.element).hidden = !paper;
    part(".refusal", this.element).hidden = Boolean(paper);
    offer(this.element, { enlarge: Boolean(paper) });
    showOriginals(this.element, paper?.originals);
    showWarnings(this.element, paper?.warnings ?? []);
    for (const name of WRONG_VALUES.keys()) control(this.form, name).ariaInvalid = String(name === wrongField);
  }

  /** @returns {Promise<void>} */
  async enlarge() {
    const { paper, printer } = this;
    if (!paper || !printer) return;
    const title = this.isTyped ? say("yourText") : this.file.name;
    await openViewer({ title, printer, png: paper.png, warnings: paper.warnings }, async () => paper.originals);
  }

  /** @returns {void} */
  remove() {
    this.request.abort();
    this.printer = undefined;
    this.element.remove();
  }
}
